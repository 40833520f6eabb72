"""swflowlight on dark photographs, beside gamma and CLAHE, each alone and before hqdn3d.

Usage: quality-lowlight.py FOLDER

FOLDER/dark/low holds dark PNG files, and FOLDER/dark/reference well-lit ones of the same names. Each
picture is filtered alone. Each peer has the one setting that does best over them all.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import pathlib
import sys
from typing import Callable, Sequence

import cv2
import numpy as np

import raw_frames
from denoising import Samples, picture_psnr, read_pictures, rgb_peer, similarity, start, verdict

Lifter = Callable[[Samples], Samples]


def gamma(value: float) -> Lifter:
    """On each of R, G and B, which keeps more colour than on luma alone."""
    table = raw_frames.to_bytes(255 * (np.arange(256) / 255) ** (1 / value))
    return lambda picture: np.asarray(table[picture])


def clahe(limit: float) -> Lifter:
    """On the value of HSV, which keeps hue and saturation."""

    def lift(picture: Samples) -> Samples:
        hsv = cv2.cvtColor(picture, cv2.COLOR_RGB2HSV)
        hsv[..., 2] = cv2.createCLAHE(limit, (4, 4)).apply(np.ascontiguousarray(hsv[..., 2]))
        return np.asarray(cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB))

    return lift


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    start()
    paths = sorted(pathlib.Path(sys.argv[1], "dark/low").glob("*.png"))
    if not paths:
        print(f"There is no picture in {sys.argv[1]}/dark/low.")
        return
    darks = read_pictures(paths)
    references = read_pictures([path.parents[1] / "reference" / path.name for path in paths])

    def mean_psnr(results: Samples) -> float:
        return float(np.mean([picture_psnr(*pair) for pair in zip(results, references)]))

    def print_best(name: str, candidates: Sequence[Samples]) -> tuple[Samples, float]:
        best = max(candidates, key=mean_psnr)
        structure = float(np.mean([similarity(*pair) for pair in zip(best, references)]))
        print(f"| {name} | {mean_psnr(best):.2f} | {structure:.3f} |", flush=True)
        return best, structure

    print("| dark photographs | PSNR, dB | SSIM |\n|---|---|---|")
    print_best("input", [darks])
    for name, lifters in ("gamma", map(gamma, (2.5, 3, 3.5, 4))), ("CLAHE", map(clahe, (5, 10, 20, 40))):
        lifted, _ = print_best(name, [np.stack([lift(dark) for dark in darks]) for lift in lifters])
        denoised = [rgb_peer(f"hqdn3d={s}:{s}:0.01:0.01", lifted) for s in (8, 16, 32)]
        print_best(f"{name}, then hqdn3d", denoised)
    ours = np.vstack([raw_frames.run("swflowlight", dark[None]) for dark in darks])
    _, structure = print_best("**swflowlight**", [ours])
    print(f"| target | {verdict('19.6', mean_psnr(ours) >= 19.6)} | {verdict('0.82', structure >= 0.82)} |")


if __name__ == "__main__":
    main()
