"""The pictures of swfcolorize: a photograph made grey and colored again, and a weak edge."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import io
import tempfile

import numpy as np
from common import Picture, launch, photograph, save_panels
from PIL import Image, ImageDraw

# Each is a line through some points, and gets the photograph's median color along it.
COFFEE_STROKES = [
    [(20, 30), (120, 20)], [(160, 55), (80, 125), (55, 210), (85, 315), (180, 385)],
    [(440, 70), (495, 160), (495, 260), (420, 375)], [(520, 20), (580, 60)],
    [(240, 150), (290, 165), (340, 150)],
    [(215, 55), (290, 35), (360, 55)], [(185, 125), (215, 175), (270, 195)], [(392, 95), (385, 145)],
    [(235, 105), (290, 90), (345, 105)], [(240, 225), (290, 240), (340, 220)], [(150, 150), (105, 220)],
    [(110, 270), (160, 330)], [(260, 360), (330, 365), (400, 330)], [(430, 160), (455, 240)],
    [(200, 260), (205, 285)], [(345, 275), (375, 270)],
]


def colorized(gray: Picture, layer: Picture, properties: str = "") -> Picture:
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(gray).save(f"{folder}/gray.png")
        Image.fromarray(layer).save(f"{folder}/marks.png")
        launch(
            f"swfcolorize name=c {properties} ! pngenc ! filesink location={folder}/out.png "
            f"filesrc location={folder}/gray.png ! pngdec ! c.sink "
            f"filesrc location={folder}/marks.png ! pngdec ! c.marks"
        )
        return np.asarray(Image.open(f"{folder}/out.png").convert("RGB"))


def overlaid(gray: Picture, layer: Picture) -> Picture:
    return np.where(layer[..., 3:] > 0, layer[..., :3], gray)


def as_gray(luma: object) -> Picture:
    return np.dstack([np.round(np.asarray(luma)).astype(np.uint8)] * 3)


def save_damaged_marks(gray: Picture, layer: Picture) -> None:
    copy, jpeg = Image.fromarray(overlaid(gray, layer)), io.BytesIO()
    copy.save(jpeg, "JPEG", quality=75)
    marks = [
        ("JPEG at quality 75", np.asarray(Image.open(jpeg))),
        ("a white sheet", overlaid(np.full_like(gray, 255), layer)),
        ("dithered to 216 colors", np.asarray(copy.convert("P").convert("RGB"))),
    ]
    save_panels("swfcolorize-marks.jpg", [marks, [("", colorized(gray, picture)) for _, picture in marks]])


def save_photograph() -> None:
    original = photograph("coffee")
    gray, layer = as_gray(original @ [0.2126, 0.7152, 0.0722]), np.zeros((400, 600, 4), np.uint8)
    for points in COFFEE_STROKES:
        mask = Image.new("1", (600, 400))
        ImageDraw.Draw(mask).line(points, 1, 5, "curve")
        layer[np.asarray(mask)] = [*np.median(original[np.asarray(mask)], 0), 255]
    panels = [("marks", overlaid(gray, layer)), ("swfcolorize", colorized(gray, layer))]
    save_panels("swfcolorize.jpg", [panels])
    save_damaged_marks(gray[::2, ::2], layer[::2, ::2])


def save_weak_edge() -> None:
    y, x = np.indices((200, 280)) - np.array([100, 140])[:, None, None]
    disc = np.hypot(x, y) < 64
    gray = as_gray(130 + 7 * disc + np.random.default_rng(1).normal(0, 1, x.shape))
    layer = np.zeros((200, 280, 4), np.uint8)
    layer[(abs(x) < 20) & (abs(y) < 3)] = [230, 115, 60, 255]
    layer[(abs(abs(x) - 120) < 3) & (abs(y) < 60)] = [60, 140, 230, 255]
    results = [(choice, colorized(gray, layer, choice)) for choice in ["window=side", "window=centered"]]
    save_panels("swfcolorize-windows.jpg", [[("marks", overlaid(gray, layer)), *results]])


save_photograph()
save_weak_edge()
