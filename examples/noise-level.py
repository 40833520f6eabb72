#!/usr/bin/python3
"""Prints how noisy a source is, frame by frame. Usage: noise-level.py [SOURCE]

SOURCE is the start of a launch line; the default is a few seconds from the camera.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402


def main() -> None:
    Gst.init(None)
    source = sys.argv[1] if len(sys.argv) > 1 else "v4l2src num-buffers=100 ! decodebin"
    try:
        pipeline = Gst.parse_launch(f"{source} ! swfdenoise name=filter ! fakesink")
    except GLib.Error as error:
        sys.exit(error.message)
    denoiser = pipeline.get_by_name("filter")

    def report(_pad: Gst.Pad, _info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
        print(f"noise level {denoiser.get_property('noise-level'):.1f}")
        return Gst.PadProbeReturn.OK

    denoiser.get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, report)
    pipeline.set_state(Gst.State.PLAYING)
    bus = pipeline.get_bus()
    end = bus.timed_pop_filtered(Gst.CLOCK_TIME_NONE, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    if end.type == Gst.MessageType.ERROR:
        sys.exit(end.parse_error()[0].message)


if __name__ == "__main__":
    main()
