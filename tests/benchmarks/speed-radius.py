"""Draws time against radius for swfsmooth's kernels, beside OpenCV's centred filters.

Usage: speed-radius.py CLIP

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import functools
import subprocess
import sys
import timeit
from typing import Any, Callable, Optional

import cv2
import numpy as np
import plotting

WIDTH, HEIGHT, N_FRAMES = 1920, 1080, 4
RADII = [1, 3, 7, 16, 32, 64]
# Beyond these, the bilateral filters take seconds.
BILATERAL_RADII = RADII[:3]

Peer = Callable[[Any, int], Any]
PEERS: dict[str, Optional[Peer]] = {
    "box": lambda picture, r: cv2.blur(picture, (2 * r + 1,) * 2),
    "gaussian": lambda picture, r: cv2.GaussianBlur(picture, (2 * r + 1,) * 2, r),
    "median": lambda picture, r: cv2.medianBlur(picture, 2 * r + 1),
    "bilateral": lambda picture, r: cv2.bilateralFilter(picture, 2 * r + 1, 0.3 * 255, r),
    "guided": None,
}


def time_ours(frames: Any, kernel: str, radius: int) -> float:
    """Sigma grows with the radius, or the far taps would be left out."""
    element = f"swfsmooth kernel={kernel} radius={radius} sigma-space={radius} sigma-range=0.3"
    caps = f"video/x-raw,format=GRAY8,width={WIDTH},height={HEIGHT}"
    return min(plotting.run_element(element, caps, (frame.tobytes() for frame in frames))[1])


def time_peer(frames: Any, peer: Peer, radius: int) -> float:
    return 1000 * min(timeit.timeit(functools.partial(peer, frame, radius), number=1) for frame in frames)


def draw_curve(axes: Any, label: str, measure: Callable[[int], float], style: str) -> None:
    radii = BILATERAL_RADII if "bilateral" in label else RADII
    times = [measure(radius) for radius in radii]
    axes.loglog(radii, times, style, label=label, markersize=4)
    print(f"| {label} | " + " | ".join(f"{ms:.1f}" for ms in times) + " |", flush=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    cv2.setNumThreads(1)
    data = subprocess.check_output([
        "ffmpeg", "-nostdin", "-v", "error", "-i", sys.argv[1], "-frames:v", str(N_FRAMES),
        "-vf", f"scale={WIDTH}:{HEIGHT},format=gray", "-f", "rawvideo", "-",
    ])
    frames = np.frombuffer(data, np.uint8).reshape(-1, HEIGHT, WIDTH)
    axes = plotting.new_plot(f"swfsmooth on {WIDTH}×{HEIGHT} GRAY8", "radius", "ms for a frame")
    print("| ms, by radius | " + " | ".join(map(str, RADII)) + " |\n" + "|---" * (len(RADII) + 1) + "|")
    for color, (kernel, peer) in enumerate(PEERS.items()):
        draw_curve(axes, kernel, functools.partial(time_ours, frames, kernel), f"C{color}o-")
        if peer:
            draw_curve(axes, f"OpenCV, {kernel}", functools.partial(time_peer, frames, peer), f"C{color}:")
    axes.set_xticks(RADII)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    plotting.save(axes, "time-by-radius.png")


if __name__ == "__main__":
    main()
