"""Denoising quality: swfdenoise, told nothing, beside FFmpeg's filters at their best settings.

Usage: quality-denoise.py FOLDER [NOISE]

FOLDER holds clean clips. If it has the five standard ones, those are used; otherwise every video in
it. NOISE is 5, 10, 20 or camera, and the default is all four.
"""

import dataclasses
import pathlib
import subprocess
import sys
import tempfile
from typing import Callable, Optional, Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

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
NOISES = ["5", "10", "20", "camera"]
QUANTIZER = 26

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


def add_noise(clean: Video, noise: str, random: np.random.Generator) -> Video:
    """Camera noise is blurred, grows with luma, and has been through JPEG."""
    noisy = dataclasses.replace(clean, samples=clean.samples.copy())
    for plane in noisy.planes():
        for picture, luma in zip(plane, clean.planes()[0]):
            grain = random.standard_normal(picture.shape, np.float32)
            if noise == "camera":
                grain = cv2.GaussianBlur(grain, (3, 3), 0.5)
                step = luma.shape[1] // picture.shape[1]
                grain *= np.sqrt(16 + 0.5 * luma[::step, ::step]) / grain.std()
            else:
                grain *= float(noise)
            picture[:] = np.clip(np.rint(picture + grain), 0, 255)
            if noise == "camera":
                jpeg = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 85])[1]
                picture[:] = cv2.imdecode(jpeg, cv2.IMREAD_GRAYSCALE)
    return noisy


def through_ffmpeg(video: Video, *output: str) -> bytes:
    size = f"{video.width}x{video.height}"
    source = ["-f", "rawvideo", "-pix_fmt", "yuv420p", "-s", size, "-i", "-"]
    command = ["ffmpeg", "-v", "error", "-filter_threads", "1", *source, "-threads", "1", *output, "-"]
    return run(command, video.samples.tobytes())


def peer(filters: str) -> Filter:
    return lambda video: video.with_bytes(through_ffmpeg(video, "-vf", filters, "-f", "rawvideo"))


def element(*properties: str) -> Filter:
    def denoise(video: Video) -> Video:
        with tempfile.TemporaryDirectory() as folder:
            video.samples.tofile(f"{folder}/in")
            run([
                "gst-launch-1.0", "-q", "filesrc", f"location={folder}/in", "!",
                "rawvideoparse", "format=i420", f"width={video.width}", f"height={video.height}", "!",
                "swfdenoise", *properties, "!", "filesink", f"location={folder}/out",
            ])
            return video.with_bytes(pathlib.Path(folder, "out").read_bytes())

    return denoise


def psnr(result: Video, clean: Video, chroma: bool) -> float:
    area = clean.width * clean.height
    part = slice(area, None) if chroma else slice(area)
    errors = result.samples[:, part].astype(np.float32) - clean.samples[:, part]
    return float(np.mean(10 * np.log10(255**2 / np.mean(errors**2, axis=1))))


def ssim(result: Video, clean: Video) -> float:
    """Of luma, in Gaussian windows of deviation 1.5 (Wang et al. 2004)."""

    def mean(picture: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.asarray(cv2.GaussianBlur(picture, (11, 11), 1.5))

    scores = []
    low, high = (0.01 * 255) ** 2, (0.03 * 255) ** 2
    for a, b in zip(result.planes()[0].astype(np.float32), clean.planes()[0].astype(np.float32)):
        mean_a, mean_b = mean(a), mean(b)
        product, squares = mean_a * mean_b, mean_a**2 + mean_b**2
        structure = (2 * (mean(a * b) - product) + high) / (mean(a * a + b * b) - squares + high)
        scores.append(np.mean((2 * product + low) / (squares + low) * structure))
    return float(np.mean(scores))


def encoded_size(video: Video) -> int:
    return len(through_ffmpeg(video, "-c:v", "libx264", "-preset", "veryfast", "-qp", str(QUANTIZER), "-f", "h264"))


@dataclasses.dataclass
class Trial:
    cleans: list[Video]
    noisy: list[Video]

    def mean_psnr(self, results: list[Video], chroma: bool) -> float:
        return float(np.mean([psnr(*pair, chroma) for pair in zip(results, self.cleans)]))

    def print_row(self, name: str, settings: Sequence[Filter]) -> None:
        """Luma and chroma each get the best of the settings. The other figures are of luma's."""
        runs = [[setting(video) for video in self.noisy] for setting in settings]
        best = max(runs, key=lambda results: self.mean_psnr(results, False))
        chroma = max(self.mean_psnr(results, True) for results in runs)
        similarity = np.mean([ssim(*pair) for pair in zip(best, self.cleans)])
        saved = np.mean([1 - encoded_size(a) / encoded_size(b) for a, b in zip(best, self.noisy)])
        print(
            f"| {name} | {self.mean_psnr(best, False):.2f} | {chroma:.2f} | {similarity:.4f} | {saved:.0%} |",
            flush=True,
        )


def compare(cleans: list[Video], noise: str) -> None:
    random = np.random.default_rng(1)
    trial = Trial(cleans, [add_noise(clean, noise, random) for clean in cleans])
    sigma = 10 if noise == "camera" else float(noise)
    title = "Camera noise" if noise == "camera" else f"White noise, σ = {noise}"
    print(f"\n| {title} | luma PSNR | chroma PSNR | SSIM | bitrate saved (x264, QP {QUANTIZER}) |")
    print("|---|---|---|---|---|")
    trial.print_row("unfiltered", [lambda video: video])
    trial.print_row("hqdn3d, at its best", [
        peer("hqdn3d={0}:{0}:{1}:{1}".format(space * sigma, time * sigma))
        for space in (0.1, 1, 2, 3, 4.5) for time in (1, 2, 3, 4.5)
    ])
    trial.print_row("nlmeans, at its best", [
        peer(f"nlmeans=s={share * sigma}:p=5:r=11") for share in (0.55, 0.62, 0.7)
    ])
    trial.print_row("**swfdenoise**", [element()])
    trial.print_row("swfdenoise motion=false", [element("motion=false")])
    trial.print_row("swfdenoise temporal=false", [element("temporal=false")])


def main() -> None:
    if len(sys.argv) not in (2, 3) or not set(sys.argv[2:]) <= set(NOISES):
        sys.exit(__doc__)
    cv2.setNumThreads(1)
    cleans = load_clips(pathlib.Path(sys.argv[1]))
    for noise in sys.argv[2:] or NOISES:
        compare(cleans, noise)


if __name__ == "__main__":
    main()
