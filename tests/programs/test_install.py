"""What `meson install` leaves is whole, works by itself, and exports only the public symbols."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import re
import shlex
import unittest

from support import BUILD, ROOT, ProgramTest


class Install(ProgramTest):
    def setUp(self):
        super().setUp()
        self.output_of("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", self.folder)

    def installed(self, name):
        (path,) = self.folder.rglob(name)
        return path

    def exports(self, name):
        return set(self.output_of("nm", "-D", "--defined-only", self.installed(name)).split()[2::3])

    def test_the_library_exports_its_header_and_no_more(self):
        declared = re.findall(r"^SWF_API [^(]*?(swf_\w+) \(", self.installed("*.h").read_text("utf-8"), re.M)
        self.assertEqual(self.exports("libswf.so"), set(declared))

    def test_the_header_has_the_projects_version_and_the_soname_is_fixed(self):
        header = self.installed("swf.h").read_text("utf-8")
        numbers = re.findall(r"^#define SWF_VERSION_\w+ (\d+)", header, re.M)
        self.assertIn(f"Version: {'.'.join(numbers)}\n", self.installed("swf.pc").read_text())
        self.assertIn("soname: [libswf.so.1]", self.output_of("readelf", "-d", self.installed("libswf.so")))

    def test_the_plugin_exports_its_entry_points_and_no_more(self):
        self.assertEqual(self.exports("libgstswf.so"), {"gst_plugin_swf_get_desc", "gst_plugin_swf_register"})

    def test_a_program_builds_with_pkg_config(self):
        description = self.installed("swf.pc")
        prefix = self.installed("swf.h").parents[2]
        description.write_text(re.sub(r"^prefix=.*", f"prefix={prefix}", description.read_text(), flags=re.M))
        flags = shlex.split(self.output_of("pkg-config", "--cflags", "--libs", description))
        self.output_of("cc", ROOT / "examples/library.c", *flags, f"-Wl,-rpath,{description.parents[1]}")
        self.assertIn("after", self.output_of("./a.out"))

    def test_the_plugin_runs_and_finds_its_presets(self):
        paths = [
            f"GST_PLUGIN_PATH_1_0={self.installed('libgstswf.so').parent}",
            f"GST_PRESET_PATH={self.installed('presets')}",
            "GST_REGISTRY_1_0=registry.bin",
        ]
        description = self.output_of("env", *paths, "gst-inspect-1.0", "swfenhance")
        self.assertIn(str(self.installed("libgstswf.so")), description)
        self.assertRegex(description, r'Presets:\s+"paper"')
        line = "videotestsrc num-buffers=2 ! swfdenoise ! fakesink"
        self.output_of("env", *paths, "gst-launch-1.0", *line.split())

    def test_the_programs_run_without_the_plugin_and_have_man_pages(self):
        (self.folder / "in.y4m").write_bytes(b"YUV4MPEG2 W2 H2 Cmono\nFRAME\nabcd")
        for program in self.folder.rglob("bin/*"):
            self.assertIn(program.name, self.output_of(program, "--version"))
            self.assertEqual(self.installed(f"{program.name}.1").parent.name, "man1")
        for program in self.folder.rglob("swf-convert"):
            alone = ["env", "GST_PLUGIN_PATH_1_0=", "GST_REGISTRY_1_0=registry.bin"]
            self.assertIn("FRAME", self.output_of(*alone, program, "in.y4m", "-"))


if __name__ == "__main__":
    unittest.main()
