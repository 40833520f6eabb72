"""The pictures of docs/kernels.md: each kernel with side windows, above the same with centred ones."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import numpy as np

from common import Picture, filtered, photograph, save_panels

# The paper's settings for smoothing.
SMOOTHING = {
    "box": "radius=7",
    "gaussian": "radius=7 sigma-space=4",
    "median": "radius=7",
    "bilateral": "radius=7 sigma-space=7 sigma-range=0.3",
    "guided": "radius=7 epsilon=0.1",
    "weighted-guided": "radius=7 epsilon=0.1",
}
ROWS, COLUMNS = slice(90, 230), slice(170, 310)


def panel(picture: Picture, kernel: str, window: str) -> tuple[str, Picture]:
    result = filtered(f"swfsmooth kernel={kernel} window={window} {SMOOTHING[kernel]}", [picture])
    return f"{kernel}, {window}", result[ROWS, COLUMNS]


def save_comparison(name: str, picture: Picture, kernels: list[str]) -> None:
    save_panels(name, [
        [("input", picture[ROWS, COLUMNS])] + [panel(picture, kernel, window) for kernel in kernels]
        for window in ("side", "centered")
    ], zoom=2)


def with_impulses(picture: Picture, share: float) -> Picture:
    draw = np.random.default_rng(1).random((*picture.shape[:2], 1))
    return np.where(draw < share, 255 * (draw < share / 2), picture).astype(np.uint8)


camera = photograph("camera")

save_comparison("kernels-plain.jpg", camera, ["box", "gaussian", "median"])
save_comparison("kernels-edge-aware.jpg", camera, ["bilateral", "guided", "weighted-guided"])
save_panels("kernels-impulses.jpg", [[
    (label, filtered(elements, [with_impulses(camera, 0.04)])[ROWS, COLUMNS])
    for label, elements in [
        ("input", "identity"),
        ("box, side", "swfsmooth kernel=box radius=2"),
        ("median, side", "swfsmooth kernel=median radius=2"),
        ("bilateral, side", "swfsmooth kernel=bilateral radius=2"),
    ]
]], zoom=2)
