"""What swf-camera adds to a camera's delay and to the wait for its first frame, and what it costs.

Usage: speed-camera.py CLIP [OPTION...], with swf-camera's options. It starts a private desktop, in
which a PipeWire node plays the clip with each frame's number in a row of black and white blocks.
SPDX-License-Identifier: LGPL-2.1-or-later
"""

import itertools
import os
import pathlib
import statistics
import subprocess
import sys
import threading
import time
from typing import IO

CAMERA = pathlib.Path(os.environ["GST_PLUGIN_PATH"]).parent / "tools/swf-camera"
DESKTOP = pathlib.Path(__file__).resolve().parents[1] / "support/desktop.sh"
FPS, N_BITS, MARK_ROWS, N_FRAMES = 30, 8, 32, 60


def launch(line: str) -> "subprocess.Popen[bytes]":
    command = f"gst-launch-1.0 -q {line}".split()
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def play(frames: list[bytes], width: int, pipe: IO[bytes], sent: dict[int, float]) -> None:
    start = time.monotonic()
    for count, frame in enumerate(itertools.cycle(frames)):
        number = count % 2**N_BITS
        pixels = [bytes([16 + 219 * (number >> bit & 1), 128]) for bit in range(N_BITS)]
        row = b"".join(pixel * (width // N_BITS) for pixel in pixels)
        time.sleep(max(0, start + count / FPS - time.monotonic()))
        try:
            pipe.write(row * MARK_ROWS + frame[len(row) * MARK_ROWS:])
            pipe.flush()
        except BrokenPipeError:
            return
        sent[number] = time.monotonic()


def watch(node: str, width: int, height: int, sent: dict[int, float]) -> tuple[float, float, float]:
    """The seconds to the first frame, the median delay, and the frames a second."""
    start = time.monotonic()
    viewer = launch(
        f"pipewiresrc target-object={node} ! video/x-raw,format=YUY2,width={width},height={height} ! "
        f"videocrop top=8 bottom={height - 9} ! fdsink sync=false"
    )
    assert viewer.stdout
    arrivals, delays = [], []
    for _ in range(N_FRAMES):
        blocks = viewer.stdout.read(2 * width)[width // N_BITS::2 * width // N_BITS]
        arrivals.append(time.monotonic())
        delays.append(arrivals[-1] - sent.get(sum((luma > 128) << bit for bit, luma in enumerate(blocks)), 0))
    viewer.kill()
    viewer.wait()
    return arrivals[0] - start, statistics.median(delays), (N_FRAMES - 1) / (arrivals[-1] - arrivals[0])


def processor_seconds(pid: int) -> float:
    threads = pathlib.Path(f"/proc/{pid}").glob("task/*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def measure(clip: str, width: int, height: int) -> None:
    size = 2 * width * height
    decode = f"-frames:v 30 -s {width}x{height} -pix_fmt yuyv422 -f rawvideo -"
    video = subprocess.check_output(["ffmpeg", "-v", "error", "-i", clip, *decode.split()])
    frames = [video[at:at + size] for at in range(0, len(video), size)]
    webcam = launch(
        f"fdsrc blocksize={size} ! rawvideoparse format=yuy2 width={width} height={height} "
        f"framerate={FPS}/1 ! identity drop-allocation=true ! pipewiresink mode=provide sync=false "
        "stream-properties=p,media.class=Video/Source,node.name=webcam"
    )
    sent: dict[int, float] = {}
    frames += frames[::-1]
    threading.Thread(target=play, args=(frames, width, webcam.stdin, sent), daemon=True).start()
    time.sleep(1)
    camera = subprocess.Popen([CAMERA, *sys.argv[2:]])
    direct = watch("webcam", width, height, sent)
    before = processor_seconds(camera.pid)
    time.sleep(2)
    idle = (processor_seconds(camera.pid) - before) / 2
    cleaned = watch("swf-camera", width, height, sent)
    print(
        f"{width}x{height}: first frame +{cleaned[0] - direct[0]:.2f} s, delay "
        f"+{1000 * (cleaned[1] - direct[1]):.1f} ms, {cleaned[2]:.1f} fps, idle {idle:.2%} of a core"
    )
    for process in (camera, webcam):
        process.terminate()
        process.wait()


def main() -> None:
    if "SWF_IN_DESKTOP" not in os.environ:
        os.environ["SWF_IN_DESKTOP"] = "1"
        os.execv(DESKTOP, [str(DESKTOP), "--headless", sys.executable, *sys.argv])
    for width, height in ((640, 480), (1280, 720)):
        measure(sys.argv[1], width, height)


if __name__ == "__main__":
    main()
