"""The manual is true: its property tables, its links, and every launch line in it or in gst/."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import re
import sys
import unittest

from support import ROOT, ProgramTest

sys.path.append(str(ROOT / "scripts"))
import property_tables  # noqa: E402

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
HDR = "video/x-raw,format=I420_10LE,colorimetry=bt2100-pq"

# What stands in for cameras, files and screens, in order. A decodebin passes raw video on.
STAND_INS = [
    (r"v4l2src(?: \S+=\S+)* ! (image/jpeg\S*)", r"videotestsrc num-buffers=3 ! jpegenc ! \1"),
    (r"v4l2src(?: \S+=\S+)*", "videotestsrc num-buffers=3"),
    (r"filesrc location=\S+\.png", "videotestsrc num-buffers=1 ! pngenc"),
    (r"filesrc location=\S+\.jpg", "videotestsrc num-buffers=1 ! jpegenc"),
    (r"filesrc location=hdr\S+", f"videotestsrc num-buffers=3 ! {HDR}"),
    (r"filesrc location=\S+", "videotestsrc num-buffers=3 ! video/x-raw,format=I420"),
    (r"videotestsrc(?! num-buffers)", "videotestsrc num-buffers=3"),
    (r"(?:autovideosink|v4l2sink)(?: \S+=\S+)*", "fakesink"),
]


def launch_lines(path):
    text = re.sub(r"\\\n(?: \*)?", "", path.read_text(encoding="utf-8"))
    return [" ".join(line.split()) for line in re.findall(r"^[ *]*gst-launch-1\.0 (.*)", text, re.MULTILINE)]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


class Manual(ProgramTest):
    def test_property_tables_equal_the_plugins(self):
        names = property_tables.element_names()
        self.assertEqual(names, sorted(page.stem for page in property_tables.PAGES.iterdir()))
        for name in names:
            with self.subTest(name):
                page = (property_tables.PAGES / f"{name}.md").read_text(encoding="utf-8")
                self.assertEqual(
                    property_tables.TABLE.findall(page),
                    [property_tables.table(name)],
                    "run scripts/property_tables.py",
                )

    def test_the_native_formats_are_the_plugins(self):
        table = re.search(r"native formats \|\n.*?\n\n", (ROOT / "docs/elements.md").read_text("utf-8"), re.S)
        source = re.search(r"native_formats\[\].*?;", (ROOT / "gst/base/gstswfformats.c").read_text(), re.S)
        listed = ", ".join(re.findall(r"\| ([\w, ]+) \|$", table[0], re.MULTILINE)).split(", ")
        self.assertCountEqual(listed, re.findall(r'"(\w+)"', source[0]))

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
                with self.subTest(page=page.name, path=path, anchor=anchor):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))

    def test_every_element_has_a_launch_line_on_its_page_and_in_its_source(self):
        for name in property_tables.element_names():
            for path in (property_tables.PAGES / f"{name}.md", ROOT / f"gst/elements/gst{name}.c"):
                self.assertIn(name, " ".join(launch_lines(path)), path)

    def test_launch_lines_run_to_their_end(self):
        lines = {line for path in [*PAGES, *ROOT.glob("gst/**/*.c")] for line in launch_lines(path)}
        for line in sorted(lines):
            with self.subTest(line):
                for pattern, stand_in in STAND_INS:
                    line = re.sub(pattern, stand_in, line)
                run = self.attempt("sh", "-c", f"exec gst-launch-1.0 {line}")
                self.assertEqual(run.returncode, 0, f"{line}\n{run.stderr}")
                self.assertNotIn("WARNING", run.stdout + run.stderr)
                self.assertIn("Got EOS", run.stdout)


if __name__ == "__main__":
    unittest.main()
