"""The picture of swfdenoise: a hand-held shot of a photograph, as a camera gives it in dim light."""

import numpy as np
from scipy import ndimage

from common import Picture, filtered, photograph, save_panels

N_FRAMES = 15


def film(scene: Picture, index: int, random: np.random.Generator) -> Picture:
    """The view drifts by fractions of a pixel. Noise grows with brightness, and is slightly blurred."""
    view = ndimage.shift(scene.astype(float), (0.4 * index, -0.7 * index, 0), mode="nearest").clip(0, 255)
    grain = ndimage.gaussian_filter(random.standard_normal(view.shape), (0.45, 0.45, 0.5))
    return np.asarray(np.rint(view + grain / grain.std() * np.sqrt(80 + 1.2 * view)).clip(0, 255), np.uint8)


astronaut = photograph("astronaut")
generator = np.random.default_rng(1)
frames = [film(astronaut, index, generator) for index in range(N_FRAMES)]

save_panels("swfdenoise.jpg", [[
    (label, filtered(elements, frames)[16:356, 10:430])
    for label, elements in [("input", "identity"), ("swfdenoise", "swfdenoise")]
]])
