"""The quality of swfdetexture and swfmutual, beside OpenCV's filters. It needs no clips."""

import shlex
import subprocess
import tempfile
from typing import Any, Iterator, Optional

import cv2
import numpy as np
import scipy.ndimage
import skimage.data
from numpy.typing import NDArray

Array = NDArray[Any]
PAPER = "radius=5 epsilon=0.005 iterations=10 lambda=100 sigma-range=0"
TRIM = "swfsmooth kernel=bilateral window=centered radius=5 sigma-space=4 sigma-range=0.1"


def source(path: str, frames: Array) -> str:
    """Saves grey or RGB frames, and returns the part of a launch line that reads them."""
    frames.tofile(path)
    height, width = frames.shape[1:3]
    layout = "rgb" if frames.ndim == 4 else "gray8" if frames.itemsize == 1 else "gray16-le"
    return f"filesrc location={path} ! rawvideoparse format={layout} width={width} height={height}"


def run(element: str, frames: Array, guides: Optional[Array] = None) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        line = f"{element} name=e ! filesink location={folder}/out"
        line += f" {source(f'{folder}/in', frames)} ! e.sink"
        if guides is not None:
            line += f" {source(f'{folder}/guide', guides)} ! e.guide"
        subprocess.run(["gst-launch-1.0", "-q", *shlex.split(line)], check=True)
        return np.fromfile(f"{folder}/out", frames.dtype).reshape(frames.shape)


def to_bytes(picture: Array) -> Array:
    return np.asarray(np.clip(np.round(picture), 0, 255), np.uint8)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values, dtype=float))))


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


def report_depth(rng: np.random.Generator) -> None:
    """On Middlebury's motorcycle, at the pixels whose disparity is known."""
    color, _, disparity = (picture[:, :740] for picture in skimage.data.stereo_motorcycle())
    known = np.isfinite(disparity)
    nearest = scipy.ndimage.distance_transform_edt(~known, return_indices=True)[1]
    truth = disparity[tuple(nearest)] * 255 / disparity[known].max()
    noise = rng.normal(0, 10, truth.shape)
    noisy = to_bytes(truth + noise)

    def error(result: Array) -> float:
        return rms((result - truth)[known])

    def best_peer(guide: Array) -> float:
        return min(error(cv2.ximgproc.guidedFilter(guide, noisy.astype(np.float32), r, e * 255**2))
                   for r in (1, 2, 3, 5) for e in (1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2))

    def ours(options: str, depth: Array = noisy) -> Array:
        return np.asarray(run(f"swfmutual {options}", depth[None], color[None])[0], float)

    peer = best_peer(color)
    millimetres = np.round(1000 + 10 * (truth + noise)).astype(np.uint16)
    print("\n| depth under noise of σ = 10 | RMSE | ratio | target |\n|---|---|---|---|")
    for name, score, target in [
        ("input", error(noisy), ""),
        ("cv::ximgproc::guidedFilter at its best, color guide", peer, ""),
        ("the same, grey guide", best_peer(cv2.cvtColor(color, cv2.COLOR_RGB2GRAY)), ""),
        ("the same, guiding itself", best_peer(noisy), ""),
        ("swfmutual", error(ours("")), "0.7"),
        ("swfmutual, in millimetres", error((ours("", millimetres) - 1000) / 10), "0.7"),
        ("swfmutual iterations=10", error(ours("iterations=10")), ""),
        ("swfmutual window=centered", error(ours("window=centered")), ""),
        ("swfmutual with no guide", error(run("swfmutual", noisy[None])[0]), ""),
    ]:
        print(f"| {name} | {score:.2f} | {score / peer:.2f} | {target} |")

    holes = scipy.ndimage.binary_dilation(rng.random(truth.shape) < 0.001, np.ones((11, 11)))
    holed = np.where(holes, 0, np.maximum(noisy, 1))
    print("\n| the same, with holes of 11×11 | RMSE in the holes | mean error there |\n|---|---|---|")
    for name, filled in [
        ("cv::inpaint (Telea)", cv2.inpaint(holed, holes.astype(np.uint8), 3, cv2.INPAINT_TELEA)),
        ("swfmutual fill-holes=true", ours("fill-holes=true", holed)),
        ("the same with no guide", run("swfmutual fill-holes=true", holed[None])[0]),
    ]:
        errors = (filled - truth)[known & holes]
        print(f"| {name} | {rms(errors):.2f} | {abs(errors).mean():.2f} |")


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
    for report in (report_texture, report_shimmer, report_depth, report_printing):
        report(np.random.default_rng(1))
