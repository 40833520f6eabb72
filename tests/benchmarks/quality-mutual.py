"""The quality of swfmutual, beside OpenCV's filters and librealsense's. It needs no clips.

librealsense is measured if $REALSENSE_PYTHON names an interpreter that has pyrealsense2 and NumPy.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import os
import pathlib
import subprocess
import tempfile
from typing import Callable, Iterator

import cv2
import numpy as np
import scipy.ndimage
import skimage.data
from raw_frames import Array, rms, run, to_bytes

# Takes frames of depth, their guides, and whether to fill holes.
Filter = Callable[[Array, Array, bool], Array]


def ours(options: str = "", is_guided: bool = True) -> Filter:
    return lambda frames, guides, fills: run(
        f"swfmutual {options} fill-holes={fills}", frames, guides if is_guided else None)


def realsense(frames: Array, _: Array, fills: bool) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        frames.tofile(f"{folder}/in")
        subprocess.run([
            os.environ["REALSENSE_PYTHON"], str(pathlib.Path(__file__).with_name("realsense.py")),
            str(frames.shape[2]), str(frames.shape[1]), f"{folder}/in", f"{folder}/out", *["fill"] * fills,
        ], check=True)
        return np.fromfile(f"{folder}/out", np.uint16).reshape(frames.shape)


def millimetres(depth: Array) -> Array:
    return np.asarray(np.round(depth), np.uint16)


def coarse_noise(rng: np.random.Generator, shape: tuple[int, ...], blur: float) -> Array:
    noise = cv2.GaussianBlur(rng.normal(size=shape), (0, 0), blur)
    return np.asarray(noise / noise.std())


def motorcycle() -> tuple[Array, Array, Array]:
    """Middlebury's: its colour, its disparity, and where that is known."""
    color, _, disparity = (picture[:, :740] for picture in skimage.data.stereo_motorcycle())
    known = np.isfinite(disparity)
    nearest = scipy.ndimage.distance_transform_edt(~known, return_indices=True)[1]
    return color, disparity[tuple(nearest)], known


def clothed_shapes(rng: np.random.Generator) -> tuple[Array, Array]:
    """The colour and the depth of three shapes and a wall, each in a photograph."""
    y, x = np.mgrid[:240, :320]
    shapes = [(abs(x - 85) < 55) & (abs(y - 75) < 45), np.hypot(x - 230, y - 80) < 50,
              (y < 220) & (abs(x - 160) < y - 140)]
    wall, *clothes = (getattr(skimage.data, name)()[40:280, 100:420]
                      for name in ("coffee", "chelsea", "astronaut", "rocket"))
    color = cv2.GaussianBlur(np.select([shape[..., None] for shape in shapes], clothes, wall), (0, 0), 0.7)
    depth = np.select(shapes, [1800 + x, 1500, 1200 + y], 2600 - 1.5 * y)
    return to_bytes(color + rng.normal(0, 2, color.shape)), depth


# A case yields its name, the figure of the input, and that of the filter's output.
Case = Iterator[tuple[str, float, float]]


def outlines(clean: Filter, rng: np.random.Generator) -> Case:
    """A pixel is wrong if its depth is off by 5%."""
    color, disparity, known = motorcycle()
    for scene, guide, truth, counts in [
        ("shapes", *clothed_shapes(rng), True), ("motorcycle", color, 192000 / (disparity + 31), known),
    ]:
        rough = np.round([2 * coarse_noise(rng, truth.shape, 2) for _ in range(2)])
        for fault, depth in [
            ("ragged by 2 pixels", scipy.ndimage.map_coordinates(
                truth, np.indices(truth.shape) + rough, order=0, mode="nearest")),
            ("shifted by 3", scipy.ndimage.shift(truth, (1, 3), order=0, mode="nearest")),
            ("fattened by 3", scipy.ndimage.minimum_filter(truth, 7)),
        ]:
            noisy = millimetres(depth + rng.normal(0, 5, truth.shape))[None]
            before, after = (((abs(frames[0] - truth) > 0.05 * truth) & counts).sum()
                             for frames in (noisy, clean(noisy, guide[None], False)))
            yield f"wrong pixels left, %: {scene}, {fault}", 100, 100 * after / before


def over_time(clean: Filter, rng: np.random.Generator) -> Case:
    """The noise is blurred by 4 pixels, and has a deviation of 10 mm at 2 m and grows with its square."""
    x = np.indices((240, 320))[1]
    board = np.array([(x - 20 - 4 * max(t - 16, 0)) // 60 == 0 for t in range(30)])
    everywhere = np.ones(x.shape, bool)
    for name, truth, where in [
        ("a still wall", np.full(board.shape, 2000), everywhere),
        ("a still wall from 1 to 4 m", np.tile(1000 + 9.4 * x, (30, 1, 1)), everywhere),
        ("the trail of a board that is 60 mm proud", 2000 - 60 * board, board[-4] & ~board[-1]),
    ]:
        frames = millimetres(truth + truth**2 / 4e5 * [coarse_noise(rng, x.shape, 4) for _ in board])
        guides = to_bytes(120 + 40 * (truth == 1940) + rng.normal(0, 2, board.shape))
        before, after = (rms((film[-1] - truth[-1])[where])
                         for film in (frames, clean(frames, guides, False)))
        yield f"RMSE at frame 30, mm: {name}", before, after


def thin_and_missing(clean: Filter, rng: np.random.Generator) -> Case:
    y, x = np.mgrid[:240, :320]
    pole, hole = x // 2 == 80, np.hypot(x - 160, y - 120) < 40
    for name, truth, where, fills in [
        ("a pole of 2 pixels", 2000 - 1000 * pole, pole, False),
        ("a hole of 80 pixels in a slanted wall", 1200 + 3 * x + 2 * y, hole, True),
    ]:
        frames = millimetres(np.where(where & fills, 0, truth + rng.normal(0, 5, x.shape)))[None]
        guides = to_bytes(100 + 10 * (where & (not fills)) + rng.normal(0, 2, x.shape))[None]
        before, after = (rms((film[0] - truth)[where]) for film in (frames, clean(frames, guides, fills)))
        yield f"RMSE, mm: {name}", before, after


def report_cases() -> None:
    filters = {"swfmutual": ours(), "with no guide": ours(is_guided=False)}
    if "REALSENSE_PYTHON" in os.environ:
        filters["librealsense"] = realsense
    print("| | input |", " | ".join(filters), "|\n" + "|---" * (2 + len(filters)) + "|")
    for case in (outlines, over_time, thin_and_missing):
        for row in zip(*(case(clean, np.random.default_rng(1)) for clean in filters.values())):
            print(f"| {row[0][0]} | {row[0][1]:.1f} |", *(f"{after:.1f} |" for _, _, after in row))


def report_white_noise(rng: np.random.Generator) -> None:
    color, disparity, known = motorcycle()
    truth = disparity * 255 / disparity[known].max()
    noisy = to_bytes(truth + rng.normal(0, 10, truth.shape))
    holes = scipy.ndimage.binary_dilation(rng.random(truth.shape) < 0.001, np.ones((11, 11)))
    holed = np.where(holes, 0, np.maximum(noisy, 1))

    def best_peer(guide: Array) -> Array:
        results = [cv2.ximgproc.guidedFilter(guide, noisy.astype(np.float32), r, e * 255**2)
                   for r in (1, 2, 3, 5) for e in (1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2)]
        return np.asarray(results[np.argmin([rms((result - truth)[known]) for result in results])])

    print("\n| the motorcycle's disparity under noise of σ = 10 levels | RMSE |\n|---|---|")
    for name, result in [
        ("input", noisy),
        ("cv::ximgproc::guidedFilter at its best, color guide", best_peer(color)),
        ("the same, guiding itself", best_peer(noisy)),
        ("swfmutual", ours()(noisy[None], color[None], False)[0]),
        ("with no guide", ours(is_guided=False)(noisy[None], color[None], False)[0]),
        ("window=centered", ours("window=centered")(noisy[None], color[None], False)[0]),
    ]:
        print(f"| {name} | {rms((result - truth)[known]):.2f} |")
    for name, result in [
        ("cv::inpaint (Telea)", cv2.inpaint(holed, holes.astype(np.uint8), 3, cv2.INPAINT_TELEA)),
        ("fill-holes=true", ours()(holed[None], color[None], True)[0]),
        ("the same with no guide", ours(is_guided=False)(holed[None], color[None], True)[0]),
    ]:
        print(f"| in holes of 11×11: {name} | {rms((result - truth)[known & holes]):.2f} |")


def report_printing(rng: np.random.Generator) -> None:
    """Texture that is printed onto a flat surface shows as error beyond that under a blank guide."""
    color = skimage.data.astronaut()
    slanted = np.indices(color.shape[:2])[1] / 4 + 64
    print("\n| RMSE of a flat, slanted surface | guided by a photograph | by a blank one |\n|---|---|---|")
    for sigma in (0, 10):
        depth = to_bytes(slanted + rng.normal(0, sigma, slanted.shape))
        guides = (color, np.zeros_like(color))
        for name, results in [
            ("swfmutual", [run("swfmutual", depth[None], guide[None])[0] for guide in guides]),
            ("cv::ximgproc::guidedFilter, r = 5, ε = 0.001",
             [cv2.ximgproc.guidedFilter(guide, depth, 5, 0.001 * 255**2) for guide in guides]),
        ]:
            print(f"| σ = {sigma}, {name} |", " | ".join(f"{rms(r - slanted):.2f}" for r in results), "|")


if __name__ == "__main__":
    cv2.setNumThreads(1)
    report_cases()
    for report in (report_white_noise, report_printing):
        report(np.random.default_rng(1))
