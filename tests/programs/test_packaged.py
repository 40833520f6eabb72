"""The installed Debian packages work on a real photograph. .ci/packages runs this, with no sources in reach.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import shlex
import shutil
import statistics
import unittest

import desktop
from support import ROOT

desktop.CAMERA = "/usr/bin/swf-camera"
WIDTH, HEIGHT = 160, 120
SHRINK = f"videoconvert ! videoscale ! video/x-raw,format=I420,width={WIDTH},height={HEIGHT}"


def roughness(luma):
    return statistics.mean(abs(a - b) for a, b in zip(luma, luma[1:]))


class Packaged(desktop.DesktopTest):
    def setUp(self):
        super().setUp()
        shutil.copy(ROOT / "docs/images/swfsmooth.jpg", self.folder / "whole.jpg")
        self.launch(f"filesrc location=whole.jpg ! jpegdec ! {SHRINK} ! jpegenc ! filesink location=in.jpg")
        self.before = self.luma_of("filesrc location=in.jpg ! jpegdec")

    def luma_of(self, source):
        self.launch(f"{source} ! videoconvert ! video/x-raw,format=I420 ! filesink location=raw")
        return (self.folder / "raw").read_bytes()[:WIDTH * HEIGHT]

    def assert_is_the_photograph_smoothed(self, luma):
        self.assertGreater(statistics.correlation(luma, self.before), 0.8)
        self.assertLess(roughness(luma), 0.9 * roughness(self.before))

    def test_a_launch_line_finds_the_plugin_and_its_presets(self):
        self.assertRegex(self.output_of("gst-inspect-1.0", "swf"), r"Filename +(/usr)?/lib/")
        line = "filesrc location=in.jpg ! jpegdec ! swfsmooth @preset=paper-smoothing"
        self.assert_is_the_photograph_smoothed(self.luma_of(line))

    def test_swf_convert(self):
        self.output_of("/usr/bin/swf-convert", "--filter", "swfsmooth", "in.jpg", "out.jpg")
        self.assert_is_the_photograph_smoothed(self.luma_of("filesrc location=out.jpg ! jpegdec"))

    def test_swf_camera(self):
        size = f"width={WIDTH},height={HEIGHT}"
        source = "filesrc location=in.jpg ! jpegdec ! videoconvert ! imagefreeze is-live=true"
        self.plug_in(caps=f"format=I420,{size}", source=source)
        self.start_camera("--filter", "swfsmooth")
        seen = self.folder / "seen"
        seen.touch()
        self.start(*shlex.split(
            f"gst-launch-1.0 -q pipewiresrc target-object=swf-camera ! video/x-raw,format=I420,{size} ! "
            "filesink buffer-mode=unbuffered location=seen"
        ))

        def last_luma_unless_black():
            frames, frame_size = seen.read_bytes(), WIDTH * HEIGHT * 3 // 2
            start = (len(frames) // frame_size - 1) * frame_size
            luma = frames[start:start + WIDTH * HEIGHT] if start >= 0 else b""
            return len(set(luma)) > 1 and luma

        self.assert_is_the_photograph_smoothed(self.wait_until(last_luma_unless_black, "a picture"))

    def test_a_program_builds_and_runs_with_libswf(self):
        flags = shlex.split(self.output_of("pkg-config", "--cflags", "--libs", "swf"))
        self.output_of("cc", ROOT / "examples/library.c", *flags)
        self.assertIn("after", self.output_of("./a.out"))


if __name__ == "__main__":
    unittest.main()
