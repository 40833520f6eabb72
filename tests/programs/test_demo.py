"""examples/demo.sh. Given a file it would install every decoder, so those cases run its program."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import os
import re
import statistics
import unittest

from support import BUILD, ROOT, ProgramTest

SCRIPT = ROOT / "examples/demo.sh"
PROGRAM = BUILD / "examples/swf-demo"


class Demo(ProgramTest):
    def decode(self, path):
        """The width, the height and the number of frames of a WebM file."""
        os.link(path, self.folder / "result")
        log = self.launch("-v filesrc location=result ! matroskademux ! vp8dec ! fakesink silent=false")
        width, height = re.search(r"video/x-raw.*width=\(int\)(\d+), height=\(int\)(\d+)", log).groups()
        return int(width), int(height), log.count("chain   *******")

    def assert_refuses(self, program, arguments, reason):
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        run = self.attempt(program, *arguments)
        self.assertNotEqual(run.returncode, 0)
        self.assertRegex(run.stderr, rf"\Ademo\.sh: [^\n]*{reason}[^\n]*\n\Z")
        self.assertEqual({path: path.read_bytes() for path in self.folder.iterdir()}, before)

    def test_with_no_display_the_generated_scene_goes_to_a_file(self):
        output = self.output_of(SCRIPT)
        self.assertIn(f"Wrote {self.folder.resolve()}/swf-demo.webm", output)
        n_frames = int(re.search(r"(\d+) frames at \d+ fps", output)[1])
        self.assertEqual(self.decode(self.folder / "swf-demo.webm")[2], n_frames)

    def test_paths_may_hold_spaces_and_quotes(self):
        self.output_of(PROGRAM, self.make_clip("it's \"a\" clip ! %20 é.mkv"), "the 'result' \"!\".webm")
        self.assertEqual(self.decode(self.folder / "the 'result' \"!\".webm"), (320, 120, 6))

    def test_a_picture_becomes_a_short_video(self):
        self.launch(
            "videotestsrc num-buffers=1 ! video/x-raw,width=90,height=50 ! pngenc ! filesink location=in.png"
        )
        self.output_of(PROGRAM, "in.png", "out.webm")
        self.assertEqual(self.decode(self.folder / "out.webm"), (180, 50, 60))

    def test_the_filter_can_be_chosen_and_the_scene_darkened(self):
        def brightness(*options):
            # A queue hangs if the stream is cut while it holds an allocation query, as it may at the start.
            short = "identity eos-after=12 ! videoflip video-direction=horiz"
            output = self.output_of(SCRIPT, *options, "--filter", short, "", "o.webm")
            self.assertIn(f"{short} alone", output)
            self.launch("filesrc location=o.webm ! decodebin ! videoconvert ! video/x-raw,format=GRAY8 ! "
                        "filesink location=grey")
            return statistics.mean((self.folder / "grey").read_bytes()[::101])

        self.assertLess(brightness("--dark"), brightness() * 0.6)

    def test_a_missing_input_gets_one_line(self):
        self.assert_refuses(SCRIPT, ["absent.mp4"], "absent.mp4 does not exist")

    def test_an_undecodable_input_gets_one_line_and_spares_the_output(self):
        (self.folder / "out.webm").write_text("an earlier result")
        for contents in (b"", b"plain text\n" * 100, bytes(range(256)) * 20):
            (self.folder / "in.mp4").write_bytes(contents)
            self.assert_refuses(PROGRAM, ["in.mp4", "out.webm"], "cannot decode in.mp4")

    def test_the_input_is_not_overwritten_under_any_name(self):
        os.link(self.make_clip("in.webm"), self.folder / "hard.webm")
        os.symlink("in.webm", self.folder / "soft.webm")
        for output in ("in.webm", "./in.webm", "hard.webm", "soft.webm"):
            self.assert_refuses(PROGRAM, ["in.webm", output], "it is the input")

    def test_an_output_in_a_missing_folder_gets_one_line(self):
        self.assert_refuses(PROGRAM, ["", "absent/out.webm"], "cannot write absent/out.webm")


if __name__ == "__main__":
    unittest.main()
