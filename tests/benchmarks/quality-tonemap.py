"""swftonemap's highlights, halo and flicker, in 8-bit levels of the I420 that it makes from HDR10.

Usage: quality-tonemap.py FOLDER

The scenes are generated ones, and every OpenEXR file in FOLDER.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import os
import pathlib
import shlex
import subprocess
import sys
import tempfile
from typing import Any, Iterable, Iterator

import numpy as np
import skimage.data
from numpy.typing import NDArray

Array = NDArray[Any]
KERNELS = ["guided", "weighted-guided", "box", "gaussian", "median", "bilateral"]
# The guided kernel reads up to twice the default radius away, and the half-size base a cell more.
REACH = 34


def to_pq(light: Array) -> Array:
    """From cd/m² to 10-bit luma."""
    power = np.clip(light / 10000, 0, 1) ** (2610 / 16384)
    signal = ((107 + 2413 * power) / (128 + 2392 * power)) ** (2523 / 32)
    return np.asarray(np.round(64 + 876 * signal), "<u2")


def tone_map(options: str, frames: Iterable[Array]) -> Array:
    """Takes grey frames of 10-bit luma, and gives their luma."""
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/in", "wb") as file:
            for frame in frames:
                height, width = frame.shape
                file.write(frame.tobytes() + np.full(frame.size // 2, 512, "<u2").tobytes())
        line = (f"filesrc location={folder}/in ! rawvideoparse format=i420-10le width={width} "
                f"height={height} framerate=30/1 colorimetry=bt2100-pq ! swftonemap {options} ! "
                f"filesink location={folder}/out")
        subprocess.run(["gst-launch-1.0", "-q", *shlex.split(line)], check=True)
        out = np.fromfile(f"{folder}/out", np.uint8).reshape(-1, height * 3 // 2, width)
        return out[:, :height].astype(np.int16)


def overshoot(options: str, window: Array) -> int:
    """How far any pixel lies from the level that its side has far from the edge."""
    out = tone_map(f"{options} dither=false", [to_pq(np.where(window, 2000, 2))])[0]
    return max(int(abs(out[side] - np.median(out[side])).max()) for side in (window, ~window))


def report_highlights() -> None:
    y, x = np.mgrid[:144, :256]
    textures = {f"waves of {period} pixels": np.cos(2 * np.pi * x / period) for period in (4, 8, 32)}
    textures |= {f"checks of {size}": (x // size + y // size) % 2 * 2 - 1 for size in (1, 2, 8)}
    scenes = [to_pq(np.where(x < 128, 2, 2000 + 600 * texture)) for texture in textures.values()]
    spans = [np.ptp(tone_map("dither=false", [scene])[0, :, 160:224]) for scene in scenes]
    print("| ±30% at 2000 cd/m², beside 2 |", " | ".join(textures), "| target |")
    print("|---" * (len(textures) + 2) + "|")
    print("| span, in levels |", " | ".join(map(str, spans)), "| at least 22 |\n")


def report_halo() -> None:
    y, x = np.mgrid[:360, :640]
    shapes = {
        "upright edge": x > 320,
        "corner": (x > 320) & (y > 120),
        "slanted edge": x + 0.4 * y > 400,
        "disc": np.hypot(x - 320, y - 180) < 130,
        "window with bars": (x > 280) & (x % 90 > 7) & (y % 90 > 7),
    }
    print("| overshoot on a step of 1000:1 |", " | ".join(shapes), "| target |")
    print("|---" * (len(shapes) + 2) + "|")
    for options in ["", *(f"kernel={kernel}" for kernel in KERNELS[1:]), "kernel=bilateral radius=5",
                    "window=centered", "window=centered kernel=box"]:
        figures = " | ".join(str(overshoot(options, shape)) for shape in shapes.values())
        print(f"| {options or 'defaults'} | {figures} | {'' if options else 1} |")


def scenes(folder: pathlib.Path) -> Iterator[tuple[str, Array]]:
    """Luminance in cd/m²."""
    os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"
    import cv2

    photograph = (skimage.data.camera() / 255) ** 2.2
    yield "photograph by day", 600 * photograph
    yield "photograph by night", 2 * photograph
    for path in sorted(folder.glob("*.exr")):
        light = 100 * cv2.imread(str(path), cv2.IMREAD_UNCHANGED)[..., :3] @ [0.0722, 0.7152, 0.2126]
        yield path.name, light[:len(light) // 2 * 2, :light.shape[1] // 8 * 8]


def report_flicker(folder: pathlib.Path) -> None:
    print(f"\n| largest change between frames, as a light of 1% of the picture blinks | beyond {REACH} "
          "pixels | target | nearer | nearer, share that moves by over 1 |\n|---|---|---|---|---|")
    for name, light in scenes(folder):
        dark = to_pq(light)
        y, x = np.indices(dark.shape)
        radius = np.sqrt(0.01 * dark.size / np.pi)
        distance = np.maximum(abs(x - dark.shape[1] // 3), abs(y - dark.shape[0] * 2 // 3))
        lamp = np.hypot(x - dark.shape[1] // 3, y - dark.shape[0] * 2 // 3) <= radius
        lit = np.where(lamp, to_pq(np.array(5000)), dark)
        out = tone_map("", (lit if frame // 5 % 2 else dark for frame in range(20)))
        change = abs(np.diff(out, axis=0)).max(axis=0)
        far = distance > radius + REACH
        near = change[~far & ~lamp]
        print(f"| {name} | {change[far].max()} | 1 | {near.max()} | {np.mean(near > 1):.0%} |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    report_highlights()
    report_halo()
    report_flicker(pathlib.Path(sys.argv[1]))
