"""Each example program does what its opening comment says."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import re
import sys
import unittest

from support import BUILD, ROOT, ProgramTest

EXAMPLES = BUILD / "examples"


class Examples(ProgramTest):
    def test_library_removes_noise_and_keeps_the_step(self):
        lines = self.output_of(EXAMPLES / "library").splitlines()
        before, after = ([int(word) for word in line.split()[1:]] for line in lines)
        clean = [50] * 8 + [200] * 8
        self.assertEqual({abs(a - b) for a, b in zip(before, clean)}, {6})
        self.assertLessEqual(max(abs(a - b) for a, b in zip(after[2:-2], clean[2:-2])), 1)

    def test_appsink_gets_every_frame_back_cleaner(self):
        errors = re.findall(r"error (\S+) before, (\S+) after", self.output_of(EXAMPLES / "appsrc-appsink"))
        self.assertEqual(len(errors), 10)
        for before, after in errors:
            self.assertLess(float(after), float(before) / 2)

    def test_properties_change_while_playing(self):
        output = self.output_of(EXAMPLES / "live-properties", "fakesink")
        self.assertEqual(re.findall(r"radius (\d+)", output), ["1", "2", "4", "8", "16"])

    def test_playbin_runs_its_video_filter(self):
        output = self.output_of(EXAMPLES / "playbin", self.make_clip("noise.mkv"), "fakesink")
        self.assertAlmostEqual(float(output.split()[-1]), 10, delta=2)

    def test_playbin_reports_a_missing_file(self):
        run = self.attempt(EXAMPLES / "playbin", "absent.mkv", "fakesink")
        self.assertEqual(run.returncode, 1)
        self.assertIn("not found", run.stderr)

    def test_the_static_plugin_needs_no_file(self):
        output = self.output_of(
            "env", "GST_PLUGIN_PATH_1_0=", "GST_REGISTRY_1_0=registry.bin", EXAMPLES / "static-plugin"
        )
        self.assertEqual(output, "swfdenoise ran until eos\n")

    def test_python_reads_the_noise_level(self):
        output = self.output_of(sys.executable, ROOT / "examples/noise-level.py", self.noisy_source(6))
        self.assertEqual([5 < float(line.split()[-1]) < 7 for line in output.splitlines()], [True] * 6)


if __name__ == "__main__":
    unittest.main()
