"""swf-convert, with the codecs of GStreamer's base and good plugins. tests/formats tries the others.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import os
import pty
import random
import re
import signal
import statistics
import struct
import subprocess
import unittest
import zlib

from support import BUILD, ProgramTest

CONVERT = BUILD / "tools/swf-convert"
COPY = ("--filter", "identity")


def y4m(frames, fields="W32 H24 F25:1 Ip A1:1 Cmono XCOLORRANGE=FULL"):
    return f"YUV4MPEG2 {fields}\n".encode() + b"".join(b"FRAME\n" + frame for frame in frames)


def noise(n_frames, size=32 * 24):
    rand = random.Random(1)
    return [bytes(round(rand.gauss(128, 10)) for _ in range(size)) for _ in range(n_frames)]


def png(width, height, depth, colour_type, rows, **chunks):
    parts = [("IHDR", struct.pack(">IIBBBBB", width, height, depth, colour_type, 0, 0, 0)), *chunks.items()]
    parts += [("IDAT", zlib.compress(b"".join(b"\0" + row for row in rows))), ("IEND", b"")]
    bodies = [name.encode() + data for name, data in parts]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body)) for body in bodies
    )


def png_chunks(file):
    chunks, at = {}, 8
    while at < len(file):
        size, name = struct.unpack_from(">I4s", file, at)
        chunks[name.decode()] = chunks.get(name.decode(), b"") + file[at + 8:at + 8 + size]
        at += 12 + size
    return chunks


def png_rows(file):
    """The rows with their filters undone, as in the PNG specification's section 9."""
    chunks = png_chunks(file)
    width, height, depth, colour_type = struct.unpack_from(">IIBB", chunks["IHDR"])
    step = depth // 8 * {0: 1, 2: 3, 6: 4}[colour_type]
    data, above, rows = iter(zlib.decompress(chunks["IDAT"])), bytes(step * (width + 1)), []
    for _ in range(height):
        kind, row = next(data), bytearray(step)
        for x in range(step * width):
            a, b, c = row[x], above[x + step], above[x]
            paeth = min(a, b, c, key=lambda value: abs(a + b - c - value))
            row.append((next(data) + (0, a, b, (a + b) // 2, paeth)[kind]) % 256)
        above = row
        rows.append(bytes(row[step:]))
    return rows


def exif(orientation):
    return b"MM\0*" + struct.pack(">IHHHIHHI", 8, 1, 0x112, 3, 1, orientation, 0, 0)


class ConvertTest(ProgramTest):
    def write(self, name, contents):
        (self.folder / name).write_bytes(contents)

    def convert(self, *arguments):
        """Returns the output's bytes."""
        run = self.attempt(CONVERT, *arguments)
        self.assertEqual((run.returncode, run.stderr), (0, ""))
        return (self.folder / arguments[-1]).read_bytes()

    def assert_refuses(self, arguments, reason, prefix=()):
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        run = self.attempt(*prefix, CONVERT, *arguments)
        self.assertEqual(run.returncode, 1, run.stderr)
        self.assertRegex(run.stderr, rf"\Aswf-convert: [^\n]*{reason}[^\n]*\n\Z")
        self.assertEqual({path: path.read_bytes() for path in self.folder.iterdir()}, before)

    def make_film(self, name, muxer="matroskamux", video="vp8enc deadline=1", sound="opusenc"):
        self.launch(
            f"videotestsrc num-buffers=30 pattern=snow ! video/x-raw,format=I420,width=64,height=48 ! "
            f"{video} ! {muxer} name=mux ! filesink location={name} "
            f"audiotestsrc num-buffers=43 ! {sound} ! mux."
        )


class Video(ConvertTest):
    def packets(self, name, pad):
        self.launch(f"filesrc location={name} ! matroskademux name=d d.{pad} ! filesink location=packets")
        return (self.folder / "packets").read_bytes()

    def test_by_default_every_frame_is_denoised(self):
        self.write("in.y4m", y4m(noise(5, 160 * 120), "W160 H120 F25:1 Cmono"))
        frames = self.convert("in.y4m", "out.y4m").split(b"FRAME\n")[1:]
        self.assertEqual([statistics.pstdev(frame) < 5 for frame in frames], [True] * 5)

    def test_y4m_passes_a_pipe_unchanged_in_every_layout(self):
        sizes = {"420mpeg2": 37, "420jpeg": 37, "422": 45, "444": 63, "411": 33, "420p10": 74, "mono16": 42}
        for layout, size in sizes.items():
            with self.subTest(layout):
                frames = [bytes((i + n) % 4 for i in range(size)) for n in range(3)]
                stream = y4m(frames, f"W7 H3 F30000:1001 Ip A16:11 C{layout} XCOLORRANGE=FULL")
                command = [CONVERT, *COPY, "-", "-"]
                run = subprocess.run(command, input=stream, capture_output=True, timeout=120)
                self.assertEqual((run.stderr, run.stdout), (b"", stream))

    def test_compare_puts_each_frame_beside_its_own_result(self):
        frames = noise(4)
        self.write("in.y4m", y4m(frames))
        flip = "queue ! videoflip video-direction=vert"
        result = self.convert("--compare", "--filter", flip, "in.y4m", "o.y4m")
        rows = [[frame[y * 32:y * 32 + 32] for y in range(24)] for frame in frames]
        expected = [b"".join(left + right for left, right in zip(frame, frame[::-1])) for frame in rows]
        self.assertEqual(result.split(b"FRAME\n")[1:], expected)

    def test_sound_is_copied_and_no_frame_is_lost(self):
        self.make_film("in.mkv")
        self.convert("in.mkv", "out.webm")
        self.assertEqual(self.packets("out.webm", "audio_0"), self.packets("in.mkv", "audio_0"))
        run = self.attempt(CONVERT, "out.webm", "out.y4m")
        self.assertEqual(run.stderr, "swf-convert: left out the sound: .y4m cannot hold it\n")
        self.assertEqual((self.folder / "out.y4m").read_bytes().count(b"FRAME\n"), 30)

    def test_the_encoder_gives_up_the_last_frames_of_a_costly_picture(self):
        self.make_film("in.mkv")
        self.convert(*COPY, "in.mkv", "out.webm")
        self.attempt(CONVERT, *COPY, "out.webm", "out.y4m")
        self.assertEqual((self.folder / "out.y4m").read_bytes().count(b"FRAME\n"), 30)

    def test_quality_trades_size(self):
        self.write("in.y4m", y4m(noise(3)))
        sizes = [len(self.convert(*COPY, "--quality", q, "in.y4m", f"{q}.webm")) for q in ("0", "75", "100")]
        self.assertTrue(sizes[0] < sizes[1] < sizes[2], sizes)

    def test_file_names_are_not_launch_text(self):
        self.make_film("made")
        os.rename(self.folder / "made", self.folder / "-it's \"a\" ! %20 \udcff.mkv")
        self.convert("--", "-it's \"a\" ! %20 \udcff.mkv", "x ! fakesink %d é.WEBM")

    def test_progress_shows_on_a_terminal(self):
        self.write("in.y4m", y4m(noise(20)))
        reader, terminal = pty.openpty()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, terminal)
        command = [CONVERT, "--filter", "identity sleep-time=50000", "in.y4m", "out.y4m"]
        subprocess.run(command, cwd=self.folder, stderr=terminal, check=True, timeout=120)
        shown = b""
        while b"wrote 20 frames" not in shown:
            shown += os.read(reader, 4096)
        self.assertRegex(shown, rb"\d+ frames, [\d.]+ fps, [\d.]+x real time, \d+%, 0:0\d:\d\d left")

    def test_help_and_the_man_page_name_the_same_options(self):
        self.assert_man_page_is_complete(CONVERT)


class Pictures(ConvertTest):
    def test_png_keeps_its_depth_its_alpha_and_its_colour_tags(self):
        rand = random.Random(1)
        for depth, colour_type, step in ((8, 0, 1), (16, 0, 2), (8, 2, 3), (8, 6, 4), (16, 2, 6), (16, 6, 8)):
            with self.subTest(depth=depth, colour_type=colour_type):
                rows = [rand.randbytes(7 * step) for _ in range(5)]
                self.write("in.png", png(7, 5, depth, colour_type, rows, gAMA=struct.pack(">I", 55555)))
                result = self.convert(*COPY, "--force", "in.png", "out.png")
                self.assertEqual(png_rows(result), rows)
                self.assertEqual(png_chunks(result)["gAMA"], struct.pack(">I", 55555))

    def test_exif_orientation_is_applied_once(self):
        upright = {
            1: "abc def", 2: "cba fed", 3: "fed cba", 4: "def abc",
            5: "ad be cf", 6: "da eb fc", 7: "fc eb da", 8: "cf be ad",
        }
        for orientation, rows in upright.items():
            with self.subTest(orientation):
                self.write("in.png", png(3, 2, 8, 0, [b"abc", b"def"], eXIf=exif(orientation)))
                result = self.convert(*COPY, "--force", "in.png", "out.png")
                self.assertEqual(png_rows(result), rows.encode().split())
                self.assertEqual(png_chunks(result)["eXIf"], exif(1))

    def test_a_turned_jpeg_comes_out_upright_with_its_exif(self):
        self.write("in.png", png(32, 16, 8, 2, [bytes([200, 40, 40] * 16 + [40, 40, 200] * 16)] * 16))
        plain = self.convert(*COPY, "in.png", "plain.jpg")
        segment = b"\xff\xe1" + struct.pack(">H", 8 + len(exif(6))) + b"Exif\0\0" + exif(6)
        self.write("in.jpg", plain[:2] + segment + plain[2:])
        self.assertIn(b"Exif\0\0" + exif(1), self.convert("in.jpg", "out.jpg"))
        rows = png_rows(self.convert(*COPY, "out.jpg", "out.png"))
        for got, expected in zip(rows[0][:3] + rows[31][:3], (200, 40, 40, 40, 40, 200)):
            self.assertAlmostEqual(got, expected, delta=3)

    def test_what_jpeg_cannot_hold_is_named(self):
        self.write("in.png", png(2, 2, 16, 6, [bytes(range(16))] * 2))
        run = self.attempt(CONVERT, "in.png", "out.jpg")
        omissions = re.findall("left out ([^:]*)", run.stderr)
        self.assertEqual(omissions, ["8 of 16 bits a sample", "transparency"])


class Failures(ConvertTest):
    def setUp(self):
        super().setUp()
        self.write("in.y4m", y4m(noise(3)))

    def test_only_force_overwrites_and_never_the_input(self):
        self.write("out.y4m", b"earlier")
        os.link(self.folder / "in.y4m", self.folder / "hard.y4m")
        os.symlink("in.y4m", self.folder / "soft.y4m")
        self.assert_refuses(["in.y4m", "out.y4m"], "add --force")
        for name in ("in.y4m", "hard.y4m", "soft.y4m"):
            self.assert_refuses(["--force", "in.y4m", name], "it is the input")
        self.assert_refuses(["--force", "-", "in.y4m"], "it is the input", ["sh", "-c", '"$0" "$@" <in.y4m'])
        self.assertIn(b"FRAME", self.convert("--force", "in.y4m", "out.y4m"))

    def test_bad_arguments_get_one_line(self):
        for arguments, reason in (
            (["in.y4m"], "one INPUT and one OUTPUT"),
            (["absent.mp4", "out.webm"], "absent.mp4: No such file"),
            (["in.y4m", "out.doc"], "must end in one of .mp4"),
            (["in.y4m", "absent/out.webm"], "cannot write absent/out.webm"),
            (["in.y4m", "out.png"], "in.y4m is a video"),
            (["--quality", "101", "in.y4m", "out.webm"], "from 0 to 100"),
            (["--filter", "swfabsent", "in.y4m", "out.webm"], 'no element "swfabsent"'),
            (["--filter", "jpegenc", "in.y4m", "out.webm"], "must give raw video"),
            (["--filter", "video/x-raw,width=9", "in.y4m", "out.webm"], "cannot agree on a format"),
            (["--filter", "swfmutual", "in.y4m", "out.webm"], "nothing feeds"),
        ):
            with self.subTest(reason):
                self.assert_refuses(arguments, reason)

    def test_a_cut_file_is_refused(self):
        self.make_film("in.mkv")
        self.make_film("in.mov", "qtmux faststart=true", "jpegenc", "identity")
        self.make_film("in.avi", "avimux", "jpegenc", "identity")
        self.write("in.png", png(32, 24, 8, 0, noise(24, 32)))
        self.convert("in.png", "in.jpg")
        for name in ("in.mkv", "in.mov", "in.avi", "in.y4m", "in.png", "in.jpg"):
            with self.subTest(name):
                whole = (self.folder / name).read_bytes()
                self.write(name, whole[:len(whole) * 9 // 10])
                self.assert_refuses([name, "out.webm"], "cut short")

    def test_a_missing_decoder_is_named(self):
        self.make_film("in.mkv", video="theoraenc")
        without = ["env", "GST_PLUGIN_FEATURE_RANK=theoradec:NONE"]
        self.assert_refuses(["in.mkv", "out.webm"], "no decoder for Theora", without)

    def test_a_failed_write_gets_one_line(self):
        self.write("in.png", png(64, 64, 8, 0, noise(64, 64)))
        small = ["sh", "-c", 'ulimit -f 1 && exec "$0" "$@"']
        for names in (["in.y4m", "o.webm"], ["in.y4m", "o.y4m"], ["in.png", "o.png"], ["in.png", "o.jpg"]):
            self.assert_refuses([*COPY, *names], f"cannot write {names[1]}: File too large", small)
        self.assert_refuses(["in.y4m", "-"], "No space left", ["sh", "-c", 'exec "$0" "$@" >/dev/full'])

    def test_a_signal_leaves_no_file(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            command = [CONVERT, "-", "out.webm"]
            with subprocess.Popen(command, cwd=self.folder, stdin=subprocess.PIPE) as process:
                # This is more than a pipe holds, so the conversion is under way when it returns.
                process.stdin.write(y4m(noise(1) * 200))
                process.stdin.flush()
                process.send_signal(number)
                self.assertEqual(process.wait(120), -number)
            self.assertEqual(os.listdir(self.folder), ["in.y4m"])


if __name__ == "__main__":
    unittest.main()
