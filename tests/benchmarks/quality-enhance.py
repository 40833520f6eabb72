"""What swfenhance does to soft edges and to texture, beside FFmpeg's sharpeners. It needs no clips.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import shlex
import subprocess
import tempfile
from typing import Any

import numpy as np
import scipy.ndimage
import scipy.special
import skimage.data
from numpy.typing import NDArray

Array = NDArray[Any]
FILTERS = ["swfenhance", "swfenhance monotone=false", "swfenhance window=centered", "unsharp", "cas=0.8"]
PHOTOGRAPHS = ["camera", "grass", "gravel", "brick", "coffee", "chelsea", "astronaut"]
DARK, BRIGHT = 90, 165


def sharpen(name: str, frames: Array) -> Array:
    """Runs an element of ours, or a filter of FFmpeg's, over grey frames."""
    height, width = frames.shape[1:]
    with tempfile.TemporaryDirectory() as folder:
        frames.astype(np.uint8).tofile(f"{folder}/in")
        raw = "-f rawvideo -pix_fmt gray"
        line = (f"gst-launch-1.0 -q filesrc location={folder}/in ! rawvideoparse format=gray8 width={width} "
                f"height={height} ! {name} ! filesink location={folder}/out" if name.startswith("swf") else
                f"ffmpeg -v error {raw} -s {width}x{height} -i {folder}/in -vf {name} {raw} {folder}/out")
        subprocess.run(shlex.split(line), check=True)
        return np.fromfile(f"{folder}/out", np.uint8).reshape(frames.shape).astype(float)


def soft_edges() -> Array:
    """Edges of several widths and angles, each of which rises to the right."""
    y, x = np.mgrid[-48:48, -48:48]
    shares = [scipy.special.ndtr((x * np.cos(angle) + y * np.sin(angle)) / blur)
              for blur in (0.5, 1, 2, 4, 8) for angle in np.radians([0, 10, 30, 45, 70])]
    return np.asarray(np.round(DARK + (BRIGHT - DARK) * np.stack(shares)))


def texture_gain(name: str, photograph: str) -> float:
    """The factor on what a Gaussian blur of σ = 2 would take out of the picture's green."""
    picture = np.atleast_3d(getattr(skimage.data, photograph)())
    green = picture[:, : picture.shape[1] // 4 * 4, picture.shape[2] // 2].astype(float)
    before, after = (p - scipy.ndimage.gaussian_filter(p, 2) for p in (green, sharpen(name, green[None])[0]))
    return float(np.sum(before * after) / np.sum(before * before))


def main() -> None:
    print("| filter | reversal on an edge | overshoot | gain of texture |\n|---|---|---|---|")
    for name in FILTERS:
        edges = sharpen(name, soft_edges())[:, 16:-16, 16:-16]
        reversal = (np.maximum.accumulate(edges, axis=2) - edges).max()
        overshoot = max(edges.max() - BRIGHT, DARK - edges.min())
        gain = np.mean([texture_gain(name, photograph) for photograph in PHOTOGRAPHS])
        print(f"| {name} | {reversal:.0f} | {overshoot:.0f} | {gain:.2f} |")


main()
