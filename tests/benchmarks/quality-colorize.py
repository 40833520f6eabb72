"""Colorization quality: leakage, distance from a direct solve, and colour on real footage.

Usage: quality-colorize.py FOLDER [leakage|exactness|footage|damage]

FOLDER holds clips in colour. Each is made grey, and gets dashes of its own colour on its first frame.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import io
import pathlib
import sys

import numpy as np
import scipy.ndimage
from colorization import Colorizer, Samples, dashes, find_clips, layer_of, load, solve_directly
from PIL import Image

WINDOWS = ["side", "centered"]
N_FRAMES = 19


def leakage(window: str, step: int, noise: float, blur: float) -> float:
    """How far pixels have gone toward the wrong one of two colours, in percent, over three shapes."""
    y, x = np.indices((120, 160)) - np.array([60, 80])[:, None, None]
    marked = (abs(x) < 12) & (abs(y) < 2) | (abs(abs(x) - 72) < 2) & (abs(y) < 40)
    random, colorizer = np.random.default_rng(1), Colorizer(160, 120, f"window={window}")
    shares = []
    for shape in [np.hypot(x, y) < 40, np.maximum(abs(x), abs(y)) < 36, abs(x + 12 * np.sin(y / 9)) < 36]:
        luma = scipy.ndimage.gaussian_filter(120.0 + step * shape, blur) + random.normal(0, noise, x.shape)
        frame = np.round([luma, 78 + 100 * shape, 178 - 100 * shape]).astype(np.uint8)
        shares.append(abs(colorizer.process(frame[0], layer_of(frame, marked)) - 1.0 * frame[1:]).mean())
    return float(np.mean(shares))


def print_leakage(_: list[pathlib.Path]) -> None:
    print("| edge, in levels | noise σ | blur σ | leakage, side | centered | target |")
    print("|---|---|---|---|---|---|")
    for scene in [(3, 0, 0), (4, 1, 0), (8, 1, 0), (8, 2, 0), (16, 4, 0), (8, 1, 1), (16, 2, 1), (16, 1, 2)]:
        side, centered = (leakage(window, *scene) for window in WINDOWS)
        print("| {} | {} | {} |".format(*scene),
              f"{side:.1f}% | {centered:.1f}% | less{'' if side < centered else ', missed'} |")


def print_exactness(clips: list[pathlib.Path]) -> None:
    print("| 128×96 | largest distance from SuperLU's solution, with rounding | target |\n|---|---|---|")
    for clip in clips:
        frame = load(clip, 128, 96, 1)[0]
        layer = dashes(frame)
        distance = abs(Colorizer(128, 96).process(frame[0], layer) - solve_directly(frame[0], layer)[0]).max()
        print(f"| {clip.name} | {distance:.2f} levels | 1{'' if distance <= 1 else ', missed'} |")


def psnr(chroma: Samples, frame: Samples) -> float:
    return float(10 * np.log10(255**2 / np.mean((chroma - 1.0 * frame[1:]) ** 2)))


def print_footage(clips: list[pathlib.Path]) -> None:
    print("| chroma PSNR in dB, 480×360 | marked frame | with centered windows |",
          f"carried to frame {N_FRAMES} | left in place |\n|---|---|---|---|---|")
    for clip in clips:
        frames = load(clip, 480, 360, N_FRAMES)
        side, centered = (Colorizer(480, 360, f"window={window}") for window in WINDOWS)
        first, plain = (colorizer.process(frames[0, 0], dashes(frames[0])) for colorizer in (side, centered))
        last = first
        for frame in frames[1:]:
            last = side.process(frame[0])
        pairs = [(first, frames[0]), (plain, frames[0]), (last, frames[-1]), (first, frames[-1])]
        print(f"| {clip.name} |", *(f"{psnr(*pair):.1f} |" for pair in pairs))


def damage(layer: Samples, luma: Samples) -> dict[str, Image.Image]:
    """The strokes of a layer in opaque pictures, as users save them."""
    def flatten(ground: Samples) -> Image.Image:
        bare = np.dstack([ground, *[np.full_like(luma, 128)] * 2])
        return Image.fromarray(np.where(layer[..., :1] > 0, layer[..., 1:], bare), "YCbCr")

    def jpeg(quality: int) -> Image.Image:
        file = io.BytesIO()
        flatten(luma).save(file, "JPEG", quality=quality)
        return Image.open(file)

    return {
        "copy": flatten(luma), "white sheet": flatten(np.full_like(luma, 255)),
        "JPEG 85": jpeg(85), "JPEG 60": jpeg(60), "dithered": flatten(luma).convert("RGB").convert("P"),
    }


def print_damage(clips: list[pathlib.Path]) -> None:
    """Dashes of 2 pixels, in strong colors as users paint them."""
    for index, clip in enumerate(clips):
        luma = load(clip, 480, 360, 1)[0, 0]
        y, x = np.indices(luma.shape)
        hue = 2 * np.pi * (x // 120 + 4 * (y // 120)) * 5 / 12
        paint = np.round([128 + 0 * x, 128 + 45 * np.cos(hue), 128 + 45 * np.sin(hue)]).astype(np.uint8)
        layer = layer_of(paint, (abs(x % 120 - 60) < 40) & ((y + x % 120 // 4) % 120 // 2 == 35))
        clean = Colorizer(480, 360).process(luma, layer) - 128.0
        pictures, cells = damage(layer, luma), []
        for picture in pictures.values():
            opaque = np.dstack([np.full_like(luma, 255), np.asarray(picture.convert("RGB").convert("YCbCr"))])
            chroma = Colorizer(480, 360).process(luma, opaque) - 128.0
            cells.append(f"{100 * (chroma * clean).sum() / (clean * clean).sum():.0f}%")
        if index == 0:
            print("| color kept of a clean layer's |", " | ".join(pictures), "|\n|---" + "|---" * 5 + "|")
        print(f"| {clip.name} |", " | ".join(cells), "|")


def main() -> None:
    tables = {"leakage": print_leakage, "exactness": print_exactness, "footage": print_footage,
              "damage": print_damage}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(tables):
        sys.exit(__doc__)
    for name in sys.argv[2:] or tables:
        tables[name](find_clips(sys.argv[1]))
        print()


if __name__ == "__main__":
    main()
