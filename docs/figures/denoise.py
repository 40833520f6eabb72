"""The pictures of swfdenoise and swflowlight: hand-held shots of photographs, by a simulated camera."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import sys

import numpy as np
from scipy import ndimage

from common import ROOT, Picture, filtered, photograph, save_panels

sys.path.append(str(ROOT / "tests/benchmarks"))
import camera  # noqa: E402

N_FRAMES = 15


def film(scene: Picture, electrons: float, light: float) -> list[Picture]:
    """The view drifts by fractions of a pixel. `light` is the share of what the scene needs."""
    random = np.random.default_rng(1)
    views = [ndimage.shift(scene, (0.4 * i, -0.7 * i, 0), order=1, mode="nearest") for i in range(N_FRAMES)]
    mosaics = [light * camera.expose(view) for view in views]
    return [camera.develop(camera.add_noise(mosaic, electrons, random)) for mosaic in mosaics]


grainy = film(photograph("astronaut"), camera.DARK_ROOM, 1)
save_panels("swfdenoise.jpg", [[
    (label, filtered(elements, grainy)[16:356, 10:430])
    for label, elements in [("input", "identity"), ("swfdenoise", "swfdenoise")]
]])

dark = film(photograph("coffee"), 10000, 0.012)
save_panels("swflowlight.jpg", [[
    (label, filtered(elements, dark)[20:380, 110:490])
    for label, elements in [
        ("input", "identity"),
        ("gamma", "videoconvert ! gamma gamma=2.4"),
        ("swflowlight", "swflowlight"),
    ]
]])
