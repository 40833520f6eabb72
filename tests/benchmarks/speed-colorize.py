"""swfcolorize beside a sparse direct solve, which is SciPy's SuperLU.

Usage: speed-colorize.py CLIP [PATTERN]

Only rows whose label matches the regular expression PATTERN are measured. The direct solve of 640×480
takes a minute or two and several GB, and runs once.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import ctypes
import functools
import os
import pathlib
import re
import sys
from typing import Callable

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from colorization import Colorizer, Samples, dashes, load, solve_directly  # noqa: E402

Size = tuple[int, int]
Figure = tuple[str, Callable[[], float]]

SMALL, VGA, HD = (320, 240), (640, 480), (1920, 1080)
N_FRAMES = 9
MEASURES = [("marked frame", "ms"), ("later frames", "ms"), ("memory", "MB")]


@functools.cache
def frames(size: Size) -> Samples:
    return load(pathlib.Path(sys.argv[1]), *size, N_FRAMES)


class Heap(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in "a b c d mapped e f used g h".split()]


def heap_megabytes() -> float:
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = Heap
    heap = mallinfo2()
    return float(heap.mapped + heap.used) / 1e6


@functools.cache
def play(size: Size, properties: str = "") -> tuple[float, float, float]:
    """Milliseconds for the marked frame and for each later one, and megabytes; the best of a few."""
    clip, runs = frames(size), []
    layer = dashes(clip[0])
    for _ in range(1 if size == HD else 3):
        before = heap_megabytes()
        colorizer, times = Colorizer(*size, properties), []
        for index, frame in enumerate(clip):
            colorizer.process(frame[0], None if index else layer)
            times.append(1000 * colorizer.seconds)
        runs.append((times[0], sum(times[1:]) / len(times[1:]), heap_megabytes() - before))
        del colorizer
    marked, later, megabytes = (min(run[i] for run in runs) for i in range(3))
    return marked, later, megabytes


@functools.cache
def direct(size: Size) -> float:
    return 1000 * solve_directly(frames(size)[0, 0], dashes(frames(size)[0]))[1]


def compare(label: str, ours: Callable[[], float], beside: Figure, target: float = 0,
            unit: str = "ms") -> None:
    if not re.search(sys.argv[2] if len(sys.argv) > 2 else "", label):
        return
    our_figure, their_figure = ours(), beside[1]()
    ratio = our_figure / their_figure
    verdict = f"{target:g}{', missed' if ratio > target else ''}" if target else ""
    print(f"| {label} | {our_figure:.1f} {unit} | {beside[0]} | {their_figure:.1f} {unit} | {ratio:.3g} |",
          f"{verdict} |", flush=True)


def main() -> None:
    if len(sys.argv) < 2 or not os.path.isfile(sys.argv[1]):
        sys.exit(__doc__)
    marked: Figure = ("our marked frame", lambda: play(VGA)[0])
    print("| case | ours | beside | its figure | ratio | target |\n|---|---|---|---|---|---|")
    compare("640×480, beside a direct solve", marked[1], ("SuperLU", lambda: direct(VGA)), 0.05)
    compare("320×240, beside a direct solve", lambda: play(SMALL)[0], ("SuperLU", lambda: direct(SMALL)))
    compare("640×480, later frames", lambda: play(VGA)[1], marked, 0.2)
    for properties in ["n-threads=2", "window=centered"]:
        compare(f"640×480, marked frame, {properties}", lambda: play(VGA, properties)[0], marked)
    for size in [SMALL, HD]:
        scale = size[0] * size[1] / (VGA[0] * VGA[1])
        for index, (name, unit) in enumerate(MEASURES):
            compare(f"{size[0]}×{size[1]}, {name}", lambda: play(size)[index],
                    (f"{scale:g} × our 640×480", lambda: scale * play(VGA)[index]), unit=unit)
    compare("1920×1080, memory limit", lambda: play(HD)[2], ("the limit", lambda: 512), 1, "MB")


if __name__ == "__main__":
    main()
