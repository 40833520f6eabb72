"""What the benchmarks that draw share: timing an element, and saving a plot into the manual.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import os
import pathlib
import re
import sys
import time
from typing import Any, Iterable

import gi
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

IMAGES = pathlib.Path(__file__).resolve().parents[2] / "docs/images"
os.environ.setdefault("SWF_CPU", "avx2")


def run_element(element: str, caps: str, frames: Iterable[bytes]) -> tuple[list[bytes], list[float]]:
    """The output frames, and the milliseconds that each spent between the pads, on one thread."""
    Gst.init(None)
    pipeline = Gst.parse_launch(
        f"appsrc name=in caps={caps},framerate=30/1 ! {element} name=e n-threads=1 ! "
        "appsink name=out sync=false"
    )
    stamps: list[float] = []

    def stamp(*_: Any) -> Any:
        stamps.append(1000 * time.perf_counter())
        return Gst.PadProbeReturn.OK

    for pad in pipeline.get_by_name("e").pads:
        pad.add_probe(Gst.PadProbeType.BUFFER, stamp)
    pipeline.set_state(Gst.State.PLAYING)
    results = []
    for frame in frames:
        pipeline.get_by_name("in").emit("push-buffer", Gst.Buffer.new_wrapped(frame))
        sample = pipeline.get_by_name("out").emit("try-pull-sample", 60 * Gst.SECOND)
        if sample is None:
            sys.exit(f"{element} gave no frame for {caps}")
        results.append(sample.get_buffer().extract_dup(0, len(frame)))
    pipeline.set_state(Gst.State.NULL)
    return results, [end - start for start, end in zip(stamps[::2], stamps[1::2])]


def new_plot(title: str, x_label: str, y_label: str) -> Any:
    processor = re.search(r"model name\s*: (.*)", pathlib.Path("/proc/cpuinfo").read_text())
    machine = f"{processor[1] if processor else 'unknown processor'}, SWF_CPU={os.environ['SWF_CPU']}"
    axes = Figure(figsize=(8, 4.5), layout="constrained").subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(f"{title}\none thread, {machine}", fontsize=10)
    axes.grid(alpha=0.3)
    return axes


def save(axes: Any, name: str) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.figure.savefig(IMAGES / name, dpi=100, metadata={"Software": None})
    print(f"\nThe plot is docs/images/{name}.")
