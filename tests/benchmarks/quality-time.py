"""Draws quality against time for swfdenoise and FFmpeg's denoisers, on one clip under white noise.

Usage: quality-time.py FOLDER

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import pathlib
import resource
import statistics
import sys

import numpy as np
import plotting
from denoising import STANDARD_CLIPS, Video, load, load_clips, peer, psnr

CLIP = "flower-720p.264"
SIGMA = 10
OURS = ["swfdenoise", "swfdenoise motion=false", "swfdenoise temporal=false"]
# Each is shown at the best of its settings.
PEERS = {
    "hqdn3d": [f"hqdn3d={space}:{space}:{time}:{time}" for space in (1, 10, 20, 30) for time in (10, 20, 30)],
    "nlmeans": [f"nlmeans=s={strength}:p=5:r=11" for strength in (5.5, 6.2, 7)],
}


def run_ours(element: str, noisy: Video) -> tuple[Video, float]:
    caps = f"video/x-raw,format=I420,width={noisy.width},height={noisy.height}"
    frames, times = plotting.run_element(element, caps, (frame.tobytes() for frame in noisy.samples))
    return noisy.with_bytes(b"".join(frames)), statistics.median(times)


def run_ffmpeg(filters: str, noisy: Video) -> tuple[Video, float]:
    """The time is that of the whole process, for each frame."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    result = peer(filters)(noisy)
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    return result, 1000 * seconds / len(noisy.samples)


def time_peer(filters: str, noisy: Video, once: float) -> float:
    """A quick filter runs many times in one process, so that starting FFmpeg hardly counts."""
    repeats = max(1, int(100 / once))
    return (run_ffmpeg(",".join([filters] * repeats), noisy)[1] - run_ffmpeg("null", noisy)[1]) / repeats


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    path = pathlib.Path(sys.argv[1]) / CLIP
    clean = load(path, *STANDARD_CLIPS[CLIP]) if path.exists() else load_clips(path.parent)[0]
    grain = np.random.default_rng(1).normal(0, SIGMA, clean.samples.shape)
    noisy = clean.with_bytes(np.clip(np.rint(clean.samples + grain), 0, 255).astype(np.uint8).tobytes())

    points = {}
    for element in OURS:
        result, ms = run_ours(element, noisy)
        points[element] = ms, psnr(result, clean, False)
    for name, settings in PEERS.items():
        runs = {filters: run_ffmpeg(filters, noisy) for filters in settings}
        best = max(runs, key=lambda filters: psnr(runs[filters][0], clean, False))
        points[name] = time_peer(best, noisy, runs[best][1]), psnr(runs[best][0], clean, False)

    title = f"{clean.width}×{clean.height} I420 with white noise of σ = {SIGMA}"
    title += f", which leaves {psnr(noisy, clean, False):.1f} dB"
    axes = plotting.new_plot(title, "ms for a frame", "luma PSNR, dB")
    print("| | ms | luma PSNR, dB |\n|---|---|---|")
    for name, (ms, score) in points.items():
        print(f"| {name} | {ms:.1f} | {score:.1f} |")
        axes.semilogx(ms, score, "C0o" if name in OURS else "C7s")
        axes.annotate(name, (ms, score), (7, -3), textcoords="offset points")
    axes.margins(0.2, 0.1)
    axes.set_xticks([ms for ms in (1, 2, 5, 10, 20, 50, 100) if axes.get_xlim()[0] < ms < axes.get_xlim()[1]])
    plotting.save(axes, "quality-by-time.png")


if __name__ == "__main__":
    main()
