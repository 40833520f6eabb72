"""What the benchmarks of denoising share: clips, peers, the elements, and scores.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import dataclasses
import pathlib
import subprocess
import sys
from typing import Callable, Optional, Sequence

import cv2
import gi
import numpy as np
from numpy.typing import NDArray

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

N_FRAMES = 19
# The width that each is scaled to, and its first frame.
STANDARD_CLIPS = {
    "mobile-cif.264": (352, 0),
    "foreman-cif.264": (352, 0),
    "webcam-720p.264": (640, 0),
    "flower-720p.264": (640, 60),
    "bikes.mp4": (640, 40),
}
VIDEO_SUFFIXES = {".264", ".avi", ".mkv", ".mov", ".mp4", ".webm", ".y4m"}

Samples = NDArray[np.uint8]


@dataclasses.dataclass(frozen=True)
class Video:
    """I420 frames, one in each row of `samples`."""

    samples: Samples
    width: int
    height: int

    def planes(self) -> list[Samples]:
        """Y, Cb and Cr, each indexed by frame, row and column."""
        area = self.width * self.height
        parts = np.split(self.samples, [area, area * 5 // 4], axis=1)
        return [part.reshape(len(part), -1, self.width >> (i > 0)) for i, part in enumerate(parts)]

    def cropped(self, width: int, height: int) -> "Video":
        parts = [plane[:, :height >> (i > 0), :width >> (i > 0)] for i, plane in enumerate(self.planes())]
        return Video(np.hstack([part.reshape(len(part), -1) for part in parts]), width, height)

    def frames(self, which: slice) -> "Video":
        return dataclasses.replace(self, samples=self.samples[which])

    def with_bytes(self, data: bytes) -> "Video":
        samples = np.frombuffer(data, np.uint8).reshape(self.samples.shape)
        return dataclasses.replace(self, samples=samples)


Filter = Callable[[Video], Video]


def run(command: Sequence[str], data: Optional[bytes] = None) -> bytes:
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def load(path: pathlib.Path, width: int, start: int) -> Video:
    data = run([
        "ffmpeg", "-nostdin", "-v", "error", "-i", str(path), "-vsync", "0", "-frames:v", str(N_FRAMES),
        "-vf", f"trim=start_frame={start},scale={width}:-2:flags=area,format=yuv420p",
        "-f", "yuv4mpegpipe", "-",
    ])
    header, body = data.split(b"\n", 1)
    height = int(header.split()[2][1:])
    marker = len(b"FRAME\n")
    frames = np.frombuffer(body, np.uint8).reshape(-1, marker + width * height * 3 // 2)
    return Video(frames[:, marker:].copy(), width, height)


def load_clips(folder: pathlib.Path) -> list[Video]:
    if all((folder / name).exists() for name in STANDARD_CLIPS):
        return [load(folder / name, *place) for name, place in STANDARD_CLIPS.items()]
    paths = sorted(path for path in folder.glob("*") if path.suffix in VIDEO_SUFFIXES)
    if not paths:
        sys.exit(f"quality-denoise.py: no video in {folder}")
    return [load(path, 640, 0) for path in paths]


def through_ffmpeg(video: Video, *output: str) -> bytes:
    size = f"{video.width}x{video.height}"
    source = ["-f", "rawvideo", "-pix_fmt", "yuv420p", "-s", size, "-i", "-"]
    command = ["ffmpeg", "-v", "error", "-filter_threads", "1", *source, "-threads", "1", *output, "-"]
    return run(command, video.samples.tobytes())


def peer(filters: str) -> Filter:
    return lambda video: video.with_bytes(through_ffmpeg(video, "-vf", filters, "-f", "rawvideo"))


def through_element(video: Video, properties: str = "") -> tuple[Video, list[float]]:
    """The result, and the noise level that was reported for each frame."""
    caps = f"video/x-raw,format=I420,width={video.width},height={video.height},framerate=30/1"
    pipeline = Gst.parse_launch(
        f"appsrc name=in caps={caps} ! swfdenoise name=filter {properties} ! appsink name=out sync=false"
    )
    pipeline.set_state(Gst.State.PLAYING)
    frames, levels = [], []
    for frame in video.samples:
        pipeline.get_by_name("in").emit("push-buffer", Gst.Buffer.new_wrapped(frame.tobytes()))
        sample = pipeline.get_by_name("out").emit("try-pull-sample", 60 * Gst.SECOND)
        if sample is None:
            sys.exit(f"quality-denoise.py: swfdenoise gave no frame for {caps}")
        frames.append(sample.get_buffer().extract_dup(0, frame.size))
        levels.append(pipeline.get_by_name("filter").get_property("noise-level"))
    pipeline.set_state(Gst.State.NULL)
    return video.with_bytes(b"".join(frames)), levels


def element(properties: str = "") -> Filter:
    return lambda video: through_element(video, properties)[0]


def psnr(result: Video, clean: Video, chroma: bool) -> float:
    area = clean.width * clean.height
    part = slice(area, None) if chroma else slice(area)
    errors = result.samples[:, part].astype(np.float32) - clean.samples[:, part]
    return float(np.mean(10 * np.log10(255**2 / np.mean(errors**2, axis=1))))


def picture_psnr(result: Samples, reference: Samples) -> float:
    return float(10 * np.log10(255**2 / np.mean((result.astype(np.float32) - reference) ** 2)))


def similarity(result: Samples, reference: Samples) -> float:
    """SSIM over all channels, in Gaussian windows of deviation 1.5 (Wang et al. 2004)."""

    def mean(picture: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.asarray(cv2.GaussianBlur(picture, (11, 11), 1.5))

    a, b = result.astype(np.float32), reference.astype(np.float32)
    low, high = (0.01 * 255) ** 2, (0.03 * 255) ** 2
    mean_a, mean_b = mean(a), mean(b)
    product, squares = mean_a * mean_b, mean_a**2 + mean_b**2
    structure = (2 * (mean(a * b) - product) + high) / (mean(a * a + b * b) - squares + high)
    return float(np.mean((2 * product + low) / (squares + low) * structure))


def read_pictures(paths: Sequence[pathlib.Path]) -> Samples:
    """RGB pictures of one size."""
    return np.stack([cv2.imread(str(path))[..., ::-1] for path in paths])


def rgb_peer(filters: str, frames: Samples) -> Samples:
    """RGB frames after FFmpeg's filters, which run in full-range 4:4:4."""
    raw = ["-f", "rawvideo", "-pix_fmt", "rgb24"]
    source = [*raw, "-s", f"{frames.shape[2]}x{frames.shape[1]}", "-i", "-"]
    command = ["ffmpeg", "-v", "error", *source, "-vf", f"format=yuvj444p,{filters}", *raw, "-"]
    return np.frombuffer(run(command, frames.tobytes()), np.uint8).reshape(frames.shape)


def verdict(target: str, met: bool) -> str:
    return target if met else f"{target}, missed"


def start() -> None:
    Gst.init(None)
    if not Gst.ElementFactory.find("swfdenoise"):
        sys.exit("swfdenoise was not found; set GST_PLUGIN_PATH to build/gst")
    cv2.setNumThreads(1)
