"""swfdenoise on the noise of real cameras, beside FFmpeg's filters at their best settings.

Usage: quality-real-noise.py FOLDER

It reads whichever of these FOLDER has, as PNG files:

  noise/burst   numbered frames of a still scene, and reference.png, the mean of many more
  noise/stills  pairs NAME_real.png and NAME_mean.png
  noise/cctv    numbered frames with no reference, and patches.txt, whose lines give the left, top and
                size of squares that are flat; without it, those of docs/performance.md's clip are used

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import pathlib
import sys
from typing import Callable

import numpy as np

import raw_frames
from denoising import Samples, picture_psnr, read_pictures, rgb_peer, start, verdict

CHART_PATCHES = [(628 + 96 * column - 4 * row, 360 + 91 * row, 48) for row in range(4) for column in range(6)]
PAN_WINDOW = 480
DISC = 200

Score = Callable[[Samples], float]


def pan(frames: Samples) -> Samples:
    """A window that moves over the frames by whole pixels, so that the noise stays as it was."""
    tops = [round(40 + 38 * np.sin(t / 5)) for t in range(len(frames))]
    return np.stack([frames[t, top:, 6 * t:][:PAN_WINDOW, :PAN_WINDOW] for t, top in enumerate(tops)])


def cross(frames: Samples) -> Samples:
    """A disc from each frame's last corner, turned over, which crosses the picture."""
    y, x = np.indices((DISC, DISC)) - (DISC - 1) / 2
    inside = np.hypot(x, y) < DISC / 2
    result = frames.copy()
    for t, frame in enumerate(frames):
        place = result[t, 40 + 5 * t:, 20 + 17 * t:][:DISC, :DISC]
        place[inside] = frame[::-1, ::-1][:DISC, :DISC][inside]
    return result


def print_row(name: str, frames: Samples, score: Score, target: float, *, alone: bool = False,
              loudness: float = 1) -> None:
    """A negative target is the most of a score where less is better."""
    best = min if target < 0 else max
    times = (0.01,) if alone else (15, 40)
    hqdn3d = best(
        score(rgb_peer("hqdn3d={0}:{0}:{1}:{1}".format(space * loudness, time * loudness), frames))
        for space in (2, 6, 14) for time in times
    )
    nlmeans = best(score(rgb_peer(f"nlmeans=s={s * loudness}:p=5:r=11", frames)) for s in (3.5, 5))
    ours = score(raw_frames.run(f"swfdenoise temporal={not alone}", frames))
    aim = verdict(f"{abs(target)}", best(ours, abs(target)) == ours)
    print(f"| {name} | {score(frames):.2f} | {hqdn3d:.2f} | {nlmeans:.2f} | {ours:.2f} | {aim} |", flush=True)


def psnr_from(references: Samples, first: int) -> Score:
    return lambda frames: float(np.mean(list(map(picture_psnr, frames[first:], references[first:]))))


def compare_burst(folder: pathlib.Path) -> None:
    frames = read_pictures(sorted(folder.glob("[0-9]*.png"))[:20])
    references = read_pictures([folder / "reference.png"]).repeat(len(frames), 0)
    print_row("burst, still, dB", frames, psnr_from(references, len(frames) // 2), 38.8)
    if frames.shape[1] < 560 or frames.shape[2] < 600:
        print("| burst, pan and crossing | the frames are smaller than 600×560 | | | | |")
        return
    for name, move in ("pan", pan), ("crossing", cross):
        print_row(f"burst, {name}, dB", move(frames), psnr_from(move(references), len(frames) // 2), 38.0)


def compare_stills(folder: pathlib.Path) -> None:
    paths = sorted(folder.glob("*_real.png"))
    references = read_pictures([path.with_name(path.name.replace("_real.", "_mean.")) for path in paths])
    print_row("single pictures, dB", read_pictures(paths), psnr_from(references, 0), 37.3, alone=True)


def compare_cctv(folder: pathlib.Path) -> None:
    listed = folder / "patches.txt"
    patches = np.loadtxt(listed, int, ndmin=2).tolist() if listed.exists() else CHART_PATCHES

    def levels_left(frames: Samples) -> float:
        squares = [frames[-1, top:top + size, left:left + size] for left, top, size in patches]
        return float(np.sqrt(np.mean([square.var((0, 1)) for square in squares])))

    frames = read_pictures(sorted(folder.glob("[0-9]*.png")))
    print_row("security camera, levels left", frames, levels_left, -5.0, loudness=2)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    start()
    print("| real noise | input | hqdn3d | nlmeans | swfdenoise | target |\n|---|---|---|---|---|---|")
    for name, compare in ("burst", compare_burst), ("stills", compare_stills), ("cctv", compare_cctv):
        folder = pathlib.Path(sys.argv[1], "noise", name)
        if folder.is_dir():
            compare(folder)
        else:
            print(f"| {name} | there is no {folder} | | | | |")


if __name__ == "__main__":
    main()
