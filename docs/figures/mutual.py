"""The pictures of swfmutual, from a generated scene that is clothed in a photograph."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import tempfile

import numpy as np
import scipy.ndimage
from common import Picture, launch, photograph, save_panels
from numpy.typing import NDArray

HEIGHT, WIDTH = 240, 280

Frame = NDArray[np.uint8] | NDArray[np.uint16]


def mutual(options: str, frame: Frame, guide: Frame) -> Frame:
    """Each input is RGB, or depth in millimetres."""
    with tempfile.TemporaryDirectory() as folder:
        line = f"swfmutual name=m {options} ! filesink location={folder}/out"
        for pad, samples in [("sink", frame), ("guide", guide)]:
            samples.tofile(f"{folder}/{pad}")
            layout = "rgb" if samples.ndim == 3 else "gray16-le"
            line += f" filesrc location={folder}/{pad} ! rawvideoparse format={layout}"
            line += f" width={WIDTH} height={HEIGHT} ! m.{pad}"
        launch(line)
        return np.fromfile(f"{folder}/out", frame.dtype).reshape(frame.shape)


def shown(millimetres: Frame) -> Picture:
    """Near is bright, and no reading is black."""
    grey = np.where(millimetres, np.clip((2900.0 - millimetres) / 7, 0, 255), 0)
    return np.dstack([grey] * 3).astype(np.uint8)


rng = np.random.default_rng(1)
y, x = np.mgrid[:HEIGHT, :WIDTH]
radii = np.hypot(x - 185, y - 140) / 62
ball, box = radii < 1, (abs(x - 85 + (y - 110) / 8) < 52) & (abs(y - 110 - (x - 85) / 8) < 70)
depth = np.select([ball, box], [1500 - 250 * np.sqrt(abs(1 - radii**2)), 1800 + x], 2600 - 1.5 * y)

weave = 16 * np.sin(1.1 * x) * np.sin(1.1 * y)
mortar = (y % 24 < 2) | ((x + y // 24 * 24) % 48 < 2)
wall = (rng.normal(0, 7, x.shape) + 14 * mortar)[..., None] + [40, 70, 90]
fur = 70 + 0.75 * photograph("chelsea")[:HEIGHT, :WIDTH][::-1]
cloth = weave[..., None] + [200, 60, 50]
color = np.select([ball[..., None], box[..., None]], [cloth, fur], wall).astype(np.uint8)

# A camera's outlines are ragged, and a little to one side.
dy, dx = np.round(2 * scipy.ndimage.gaussian_filter(rng.normal(0, 7, (2, *x.shape)), (0, 2, 2))).astype(int)
ragged = depth[np.clip(y + dy, 0, HEIGHT - 1), np.clip(x + dx + 2, 0, WIDTH - 1)]
noisy = np.round(ragged + rng.normal(0, 30, depth.shape)).astype(np.uint16)
# A projector beside the camera leaves a shadow on one side of each object.
shadows = (np.roll(ball, 12, 1) & ~ball) | (np.roll(box, 7, 1) & ~box & ~ball)
holed = np.where(shadows | (rng.random(depth.shape) < 0.02), 0, noisy).astype(np.uint16)

save_panels("swfmutual.jpg", [[
    ("guide", color),
    ("sink: ragged, noisy depth with holes", shown(holed)),
    ("fill-holes=true", shown(mutual("fill-holes=true", holed, color))),
]])
aligned = np.round(depth + rng.normal(0, 50, depth.shape)).astype(np.uint16)
save_panels("swfmutual-swapped.jpg", [[
    ("guide", shown(aligned)),
    ("sink", color),
    ("radius=5 iterations=10", mutual("radius=5 iterations=10", color, aligned).astype(np.uint8)),
]])
