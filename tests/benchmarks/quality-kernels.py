"""How much of the picture each kernel keeps: SSIM to the input, side windows beside centred ones.

Usage: quality-kernels.py FOLDER

Takes the luma of the first frame of every video in FOLDER, and prints the mean over them. The settings
are the paper's for smoothing.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import pathlib
import subprocess
import sys
import tempfile

import numpy as np
from numpy.typing import NDArray
from skimage.metrics import structural_similarity

VIDEO_SUFFIXES = {".264", ".avi", ".mkv", ".mov", ".mp4", ".webm", ".y4m"}
KERNELS = {
    "box": "",
    "gaussian": "sigma-space=4",
    "median": "",
    "bilateral": "sigma-space=7 sigma-range=0.3",
    "guided": "epsilon=0.1",
    "weighted-guided": "epsilon=0.1",
}

Picture = NDArray[np.uint8]


def first_frame(path: pathlib.Path) -> Picture:
    """The width is cut to a multiple of 4, so that GStreamer pads no row."""
    data = subprocess.run([
        "ffmpeg", "-nostdin", "-v", "error", "-i", str(path.resolve()), "-frames:v", "1",
        "-vf", "format=gray,crop=iw-mod(iw\\,4):ih", "-c:v", "pgm", "-f", "image2pipe", "-",
    ], stdout=subprocess.PIPE, check=True).stdout
    _, size, _, samples = data.split(b"\n", 3)
    return np.frombuffer(samples, np.uint8).reshape(-1, int(size.split()[0]))


def smooth(picture: Picture, options: str) -> Picture:
    height, width = picture.shape
    with tempfile.TemporaryDirectory() as folder:
        picture.tofile(f"{folder}/in")
        subprocess.run([
            "gst-launch-1.0", "-q", "filesrc", f"location={folder}/in", "!",
            "rawvideoparse", "format=gray8", f"width={width}", f"height={height}", "!",
            "swfsmooth", *options.split(), "!", "filesink", f"location={folder}/out",
        ], check=True)
        return np.fromfile(f"{folder}/out", np.uint8).reshape(picture.shape)


def similarities(pictures: list[Picture], options: str) -> NDArray[np.float64]:
    """SSIM as Wang et al. (2004) define it, with a Gaussian window."""
    return np.array([
        structural_similarity(picture, smooth(picture, options), data_range=255, gaussian_weights=True,
                              use_sample_covariance=False)
        for picture in pictures
    ])


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    clips = sorted(path for path in pathlib.Path(sys.argv[1]).glob("*") if path.suffix in VIDEO_SUFFIXES)
    if not clips:
        sys.exit(f"{sys.argv[1]} holds no video ({', '.join(sorted(VIDEO_SUFFIXES))})")
    pictures = [first_frame(path) for path in clips]

    print("| kernel, `radius=7` | settings | SSIM, side | SSIM, centred | clips where side is higher |")
    print("|---|---|---|---|---|")
    for kernel, settings in KERNELS.items():
        side, centered = (
            similarities(pictures, f"kernel={kernel} radius=7 window={window} {settings}")
            for window in ("side", "centered")
        )
        print(f"| {kernel} | {f'`{settings}`' if settings else ''} | {side.mean():.3f} | "
              f"{centered.mean():.3f} | {np.sum(side > centered)} of {len(clips)} |", flush=True)


if __name__ == "__main__":
    main()
