"""What the tests of whole programs share. Meson sets SWF_BUILD_DIR and GStreamer's paths."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import os
import pathlib
import random
import re
import shlex
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ["SWF_BUILD_DIR"])


class ProgramTest(unittest.TestCase):
    """Runs programs in an empty folder, with no display."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def attempt(self, *command):
        environment = {name: value for name, value in os.environ.items() if not name.endswith("DISPLAY")}
        environment.update(BUILD_DIR=str(BUILD), LC_ALL="C.UTF-8", G_DEBUG="fatal-warnings")
        return subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True, timeout=120
        )

    def output_of(self, *command):
        run = self.attempt(*command)
        self.assertEqual(run.returncode, 0, f"{command}\n{run.stdout}{run.stderr}")
        return run.stdout

    def assert_man_page_is_complete(self, program):
        page = (ROOT / f"tools/man/{program.name}.1").read_text().replace("\\-", "-")
        described = re.findall(r"^\.TP\n\.BI? (--\w+)", page, re.MULTILINE)
        offered = re.findall(r"^  (?:-h, )?(--\w+)", self.output_of(program, "--help"), re.MULTILINE)
        self.assertEqual(sorted(described), sorted(offered))
        self.assertRegex(self.output_of(program, "--version"), rf"\A{program.name} \d+\.\d+\.\d+\n\Z")

    def launch(self, line):
        return self.output_of("gst-launch-1.0", *shlex.split(line))

    def noisy_source(self, sigma):
        """The start of a launch line: six grey frames of 160x120 with noise."""
        rand = random.Random(1)
        samples = bytes(round(rand.gauss(128, sigma)) for _ in range(6 * 160 * 120))
        (self.folder / "noise.raw").write_bytes(samples)
        return "filesrc location=noise.raw ! rawvideoparse format=gray8 width=160 height=120 framerate=25/1"

    def make_clip(self, name):
        """The same as a file, with a sigma of 10."""
        self.launch(f"{self.noisy_source(10)} ! jpegenc quality=100 ! matroskamux ! filesink location=made")
        return (self.folder / "made").rename(self.folder / name)
