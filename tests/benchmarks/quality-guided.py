"""The quality of swfdetexture, beside OpenCV's filters. It needs no clips."""
# SPDX-License-Identifier: LGPL-2.1-or-later

from typing import Iterator

import cv2
import numpy as np
import skimage.data
from raw_frames import Array, rms, run, to_bytes

PAPER = "radius=5 epsilon=0.005 iterations=10 lambda=100 sigma-range=0"
TRIM = "swfsmooth kernel=bilateral window=centered radius=5 sigma-space=4 sigma-range=0.1"


def textured_shapes(rng: np.random.Generator) -> Iterator[tuple[str, Array, Array]]:
    """The name of each texture, the clean shapes, and the shapes under it."""
    y, x = np.mgrid[:240, :320]
    clean = np.full(x.shape, 80.0)
    clean[30:120, 30:140] = 180
    clean[np.hypot(x - 230, y - 80) < 50] = 140
    clean[(y < 220) & (abs(x - 160) < y - 140)] = 200
    for name, texture in {
        "grain, σ = 8": rng.normal(0, 8, x.shape),
        "grain, σ = 15": rng.normal(0, 15, x.shape),
        "weave, ±20": 20 * np.sin(1.1 * x) * np.sin(1.1 * y),
        "stripes, ±15": 15 * np.sin(0.9 * x + 0.5 * y),
        "checks of 3 pixels, ±25": 25 * ((x // 3 + y // 3) % 2 * 2 - 1),
    }.items():
        yield name, clean, to_bytes(clean + texture)
    faint = 100 + clean / 4
    yield "steps of only 15 to 30, grain of σ = 4", faint, to_bytes(faint + rng.normal(0, 4, x.shape))


def report_texture(rng: np.random.Generator) -> None:
    print("| PSNR to the clean shapes | input | swfdetexture | centered | centered, then bilateral "
          "| paper | paper, centered | cv::ximgproc::rollingGuidanceFilter |\n" + "|---" * 8 + "|")
    for name, clean, picture in textured_shapes(rng):
        ours = [run(f"swfdetexture {options} window={window}", picture[None])[0]
                for options in ("", PAPER) for window in ("side", "centered")]
        ours.insert(2, run(TRIM, ours[1][None])[0])
        peer = cv2.ximgproc.rollingGuidanceFilter(picture, d=11, numOfIter=10)
        scores = [20 * np.log10(255 / rms(result - clean)) for result in (picture, *ours, peer)]
        print(f"| {name} |", " | ".join(f"{score:.1f}" for score in scores), "|")


def report_shimmer(rng: np.random.Generator) -> None:
    print("\n| change between frames of a still scene, RMS (largest) | input | swfdetexture |"
          "\n|---|---|---|")
    for sigma in (1, 2, 4):
        frames = to_bytes(skimage.data.camera() + rng.normal(0, sigma, (10, 512, 512)))
        changes = [np.diff(clip.astype(int), axis=0) for clip in (frames, run("swfdetexture", frames))]
        print(f"| σ = {sigma} |", " | ".join(f"{rms(c):.2f} ({abs(c).max()})" for c in changes), "|")


if __name__ == "__main__":
    cv2.setNumThreads(1)
    for report in (report_texture, report_shimmer):
        report(np.random.default_rng(1))
