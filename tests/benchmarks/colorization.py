"""What the benchmarks of swfcolorize share: footage, strokes, the element and its equations."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import pathlib
import subprocess
import sys
import time
from typing import Any, Optional

import gi
import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import NDArray

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

RADIUS = 3
VIDEO_SUFFIXES = {".264", ".avi", ".mkv", ".mov", ".mp4", ".webm", ".y4m"}

Samples = NDArray[np.uint8]
Reals = NDArray[np.float64]


def find_clips(folder: str) -> list[pathlib.Path]:
    paths = sorted(path for path in pathlib.Path(folder).glob("*") if path.suffix in VIDEO_SUFFIXES)
    if not paths:
        sys.exit(f"{sys.argv[0]}: no video in {folder}")
    return paths


def load(path: pathlib.Path, width: int, height: int, n_frames: int) -> Samples:
    """Full-range Y, Cb and Cr, indexed by frame, plane, row and column."""
    data = subprocess.run([
        "ffmpeg", "-nostdin", "-v", "error", "-i", str(path), "-vsync", "0", "-frames:v", str(n_frames),
        "-vf", f"scale={width}:{height}:out_range=full,format=yuvj444p", "-f", "rawvideo", "-",
    ], stdout=subprocess.PIPE, check=True).stdout
    return np.frombuffer(data, np.uint8).reshape(-1, 3, height, width)


def layer_of(frame: Samples, marked: NDArray[np.bool_]) -> Samples:
    """An AYUV layer that has the frame's own colour where it is marked."""
    return np.dstack([255 * marked, *frame]).astype(np.uint8)


def dashes(frame: Samples) -> Samples:
    """A layer with 16 × 12 dashes, across and down in turn, which cover 2% of the frame."""
    y, x = np.indices(frame.shape[1:]) / (np.array(frame.shape[1:]) / (12, 16))[:, None, None]
    is_down = (x // 1 + y // 1) % 2 == 1
    along, across = np.where(is_down, (y, x), (x, y)) % 1
    return layer_of(frame, (abs(along - 0.5) < 0.2) & (across >= 0.475) & (across < 0.525))


class Colorizer:
    """The element on one thread, unless the properties say otherwise. Widths are multiples of 4."""

    def __init__(self, width: int, height: int, properties: str = "") -> None:
        Gst.init(None)
        size = f"width={width},height={height},framerate=30/1"
        full_range = "colorimetry=1:3:5:1"
        self.pipeline: Any = Gst.parse_launch(
            f"swfcolorize name=c n-threads=1 {properties} ! video/x-raw,format=Y444 ! "
            "appsink name=out sync=false "
            f"appsrc name=in format=time caps=video/x-raw,format=GRAY8,{size} ! c.sink "
            f"appsrc name=marks format=time caps=video/x-raw,format=AYUV,{full_range},{size} ! c.marks")
        self.pipeline.set_state(Gst.State.PLAYING)
        self.index = 0
        self.seconds = 0.0

    def __del__(self) -> None:
        self.pipeline.set_state(Gst.State.NULL)

    def buffer(self, samples: Samples) -> Any:
        buffer = Gst.Buffer.new_wrapped(samples.tobytes())
        buffer.pts = self.index * Gst.SECOND // 30
        return buffer

    def process(self, luma: Samples, layer: Optional[Samples] = None) -> Samples:
        """Returns Cb and Cr, and leaves the time that the frame took in `seconds`."""
        source, marks, sink = (self.pipeline.get_by_name(name) for name in ["in", "marks", "out"])
        # An empty layer would cost time, and silence would make the element wait.
        if layer is None:
            gap = Gst.Event.new_gap(self.index * Gst.SECOND // 30, Gst.SECOND // 30)
            marks.get_static_pad("src").push_event(gap)
        else:
            marks.emit("push-buffer", self.buffer(layer))
        frame = self.buffer(luma)
        start = time.perf_counter()
        source.emit("push-buffer", frame)
        out = sink.emit("try-pull-sample", 60 * Gst.SECOND).get_buffer()
        self.seconds = time.perf_counter() - start
        self.index += 1
        return np.frombuffer(out.extract_dup(0, out.get_size()), np.uint8).reshape(3, *luma.shape)[1:]


def find_weights(luma: Samples, dy: NDArray[np.int64], dx: NDArray[np.int64]) -> Reals:
    """The weight that each pixel gives to each offset, as docs/elements/swfcolorize.md states it."""
    height, width = luma.shape
    padded, inside = np.pad(luma.astype(float), RADIUS, "edge"), np.pad(np.ones(luma.shape), RADIUS)

    def shifted(plane: Reals, down: int, across: int) -> Reals:
        return plane[RADIUS + down:, RADIUS + across:][:height, :width]

    differences = np.array([shifted(padded, *offset) - luma for offset in zip(dy, dx)])
    sides = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]
    windows = [(dy * down >= 0) & (dx * across >= 0) for down, across in sides]
    distances = np.array([
        abs(differences[window].mean(0)) + 1000 * (1 - shifted(inside, *side))
        for window, side in zip(windows, sides)])
    shares = np.maximum(1 - (distances - distances.min(0)) / 2, 0)
    variance = np.average([differences[window].var(0) for window in windows], 0, shares)
    weights = np.exp(-differences**2 / np.maximum(0.6 * variance, 1))
    for k, offset in enumerate(zip(dy, dx)):
        weights[k] *= np.maximum(shares[[window[k] for window in windows]].max(0), 0.1)
        weights[k] += (np.abs(offset).max() == 1) * 0.05 / (1 + differences[k] ** 2)
        weights[k] *= shifted(inside, *offset) * any(offset)
    return np.asarray(weights / weights.sum(0))


def dissect(pixels: NDArray[np.int64]) -> NDArray[np.int64]:
    """Orders a rectangle by nested dissection, which leaves less fill than SuperLU's own orderings."""
    if pixels.shape[0] < pixels.shape[1]:
        pixels = pixels.T
    if len(pixels) <= 2 * RADIUS + 2:
        return pixels.ravel()
    before, between, after = np.split(pixels, (len(pixels) - RADIUS) // 2 + np.array([0, RADIUS]))
    return np.concatenate([dissect(before), dissect(after), between.ravel()])


def solve_directly(luma: Samples, layer: Samples) -> tuple[Reals, float]:
    """Cb and Cr by SuperLU, and the seconds that factoring and solving took."""
    dy, dx = np.indices((2 * RADIUS + 1,) * 2).reshape(2, -1) - RADIUS
    weights = find_weights(luma, dy, dx).reshape(len(dy), -1)
    # Weights too small to show would only slow the peer down.
    offsets, pixels = np.nonzero(weights > 1e-12)
    neighbours = pixels + (dy * luma.shape[1] + dx)[offsets]
    order = dissect(np.arange(luma.size).reshape(luma.shape))
    is_marked = layer[..., 0].ravel()[order] > 0
    free, marked = order[~is_marked], order[is_marked]
    matrix = scipy.sparse.csr_matrix((weights[offsets, pixels], (pixels, neighbours)), (luma.size,) * 2)[free]
    chroma = layer[..., 2:].reshape(-1, 2).astype(float)
    system = (scipy.sparse.identity(len(free)) - matrix[:, free]).tocsc()
    right = matrix[:, marked] @ chroma[marked]

    # The diagonal dominates, so there is no need to pivot.
    start = time.perf_counter()
    factors = scipy.sparse.linalg.splu(system, "NATURAL", 0, options={"SymmetricMode": True})
    chroma[free] = factors.solve(right)
    return chroma.T.reshape(2, *luma.shape), time.perf_counter() - start
