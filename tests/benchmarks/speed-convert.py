"""swf-convert beside the same pipeline written by hand, and its memory on a short and a long file.

Usage: speed-convert.py CLIP
SPDX-License-Identifier: LGPL-2.1-or-later
"""

import os
import pathlib
import subprocess
import sys
import tempfile
import time

CONVERT = str(pathlib.Path(os.environ["GST_PLUGIN_PATH"]).parent / "tools/swf-convert")
BY_HAND = (
    "gst-launch-1.0 -q filesrc location=in.mp4 ! qtdemux name=in in.video_0 ! queue ! h264parse ! "
    "avdec_h264 ! queue ! swfdenoise ! queue ! "
    "x264enc pass=qual quantizer=17 vbv-buf-capacity=0 speed-preset=faster ! mp4mux name=out ! "
    "filesink location=out.mp4 in.audio_0 ! queue max-size-time=0 max-size-buffers=0 ! out."
)
ROUNDS = 3


def make_input(clip: str, size: str, n_frames: int, loops: int = 0) -> None:
    """The clip as H.264 with sound, played 1 + loops times."""
    ffmpeg = ["ffmpeg", "-v", "error", "-y"]
    encode = f"-f lavfi -i sine -shortest -s {size} -frames:v {n_frames} -preset ultrafast -crf 1"
    subprocess.run([*ffmpeg, "-i", clip, *encode.split(), "once.mp4"], check=True)
    subprocess.run([*ffmpeg, *f"-stream_loop {loops} -i once.mp4 -c copy in.mp4".split()], check=True)


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and the peak of resident memory in MB."""
    start = time.monotonic()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return time.monotonic() - start, usage.ru_maxrss / 1024


def main() -> None:
    clip = os.path.abspath(sys.argv[1])
    ours = [CONVERT, "--force", "in.mp4", "out.mp4"]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        make_input(clip, "1280x720", 50)
        rounds = [(measure(ours)[0], measure(BY_HAND.split())[0]) for _ in range(ROUNDS)]
        best, by_hand = (min(times) for times in zip(*rounds))
        print(f"1280x720: {best:.2f} s, by hand {by_hand:.2f} s, ratio {best / by_hand:.2f}", flush=True)
        for plays in (30, 300):
            make_input(clip, "160x120", 50, plays - 1)
            print(f"160x120, {50 * plays} frames: {measure(ours)[1]:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
