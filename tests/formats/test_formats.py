"""swf-convert on the files that phones, cameras and discs make. FFmpeg makes them, and reads the results.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import json
import shlex
import unittest

from support import BUILD, ProgramTest

CONVERT = BUILD / "tools/swf-convert"
DEMO = BUILD / "examples/swf-demo"
VIDEO = "-f lavfi -i testsrc2=s=128x96:r=10:d=1"
SOUND = "-f lavfi -i sine=d=1"
HLG = "-pix_fmt yuv420p10le -color_trc arib-std-b67 -color_primaries bt2020 -colorspace bt2020nc"
COLOUR = ("pix_fmt", "color_range", "color_space", "color_transfer", "color_primaries")
SOUND_SUMS = "-select_streams a -show_data_hash md5 -show_entries packet=data_hash -of default=nw=1"
CUES = "1\n00:00:00,100 --> 00:00:00,500\nA & B\n\n2\n00:00:00,600 --> 00:00:00,900\nC\n\n"


class Formats(ProgramTest):
    def ffmpeg(self, line):
        return self.output_of("ffmpeg", "-v", "error", "-nostdin", "-y", *shlex.split(line))

    def convert(self, line):
        """Returns what it left out."""
        run = self.attempt(CONVERT, "--force", *shlex.split(line))
        self.assertEqual(run.returncode, 0, run.stderr)
        return run.stderr.replace("swf-convert: left out ", "").splitlines()

    def probe(self, name, *options):
        return json.loads(self.output_of("ffprobe", "-v", "error", "-of", "json", *options, name))

    def streams(self, name):
        return self.probe(name, "-count_frames", "-show_streams")["streams"]

    def video(self, name, *keys):
        return [self.streams(name)[0].get(key) for key in keys]

    def times(self, name):
        return [round(float(frame["pts_time"]), 2) for frame in self.probe(name, "-show_frames")["frames"]]

    def assert_looks_like(self, result, original, graph="[0][1]"):
        """As a player shows them, to 35 dB."""
        log = self.ffmpeg(f"-i {result} -i {original} -lavfi {graph}psnr=f=- -an -f null -")
        self.assertGreater(min(float(line.split("psnr_avg:")[1].split()[0]) for line in log.splitlines()), 35)

    def make_phone_video(self):
        self.ffmpeg(f"{VIDEO} {SOUND} {HLG} -c:v libx265 -preset ultrafast flat.mov")
        self.ffmpeg("-i flat.mov -c copy -metadata:s:v rotate=90 -timecode 01:00:00:00 in.mov")

    def test_a_phone_video_keeps_frames_sound_rotation_depth_and_colour(self):
        self.make_phone_video()
        self.assertRegex(*self.convert("--filter identity in.mov out.mp4"), "time code")
        self.assertEqual(self.video("out.mp4", *COLOUR), self.video("in.mov", *COLOUR))
        self.assertEqual(self.video("out.mp4", "width", "height", "nb_read_frames"), [96, 128, "10"])
        self.assert_looks_like("out.mp4", "in.mov")
        before, after = (
            self.output_of("ffprobe", *SOUND_SUMS.split(), name).split() for name in ("in.mov", "out.mp4")
        )
        # The demuxer drops what the edit list hides, which is up to a packet at each end.
        self.assertIn(" ".join(before[1:-1]), " ".join(after))

    def test_sdr_and_the_demo_map_hdr(self):
        self.make_phone_video()
        self.convert("--sdr --compare --filter identity in.mov out.mp4")
        self.assertEqual(self.video("out.mp4", *COLOUR), ["yuv420p", "tv", "bt709", "bt709", "bt709"])
        self.assert_looks_like("out.mp4", "out.mp4", "[0]crop=96:128:0:0[a];[1]crop=96:128:96:0[b];[a][b]")
        self.output_of(DEMO, "in.mov", "out.webm")
        self.assertEqual(self.video("out.webm", "width", "color_transfer"), [192, "bt709"])

    def test_wide_pal_keeps_its_pixel_shape_and_field_order(self):
        self.ffmpeg(f"{VIDEO} {SOUND} -t 0.2 -target pal-dvd -aspect 16:9 -flags +ilme+ildct -top 1 in.mpg")
        self.convert("in.mpg out.mp4")
        keys = ("width", "sample_aspect_ratio", "field_order", "nb_read_frames")
        self.assertEqual(self.video("out.mp4", *keys), [720, "64:45", "tt", "5"])
        self.assertEqual(self.streams("out.mp4")[1]["codec_name"], "ac3")
        self.output_of(DEMO, "in.mpg", "out.webm")
        self.assertEqual(self.video("out.webm", "width", "sample_aspect_ratio"), [1440, "64:45"])

    def test_tracks_keep_their_order_their_language_and_their_text(self):
        (self.folder / "in.srt").write_text(CUES)
        self.ffmpeg(
            f"{VIDEO} {SOUND} -i in.srt -map 0 -map 1 -map 1 -map 2 -c:a:0 ac3 -c:a:1 flac -c:s srt "
            "-metadata:s:a:0 language=ita in.mkv"
        )
        for name, codecs, omissions in (
            ("out.mkv", ["h264", "ac3", "flac", "subrip"], []),
            ("out.mp4", ["h264", "ac3", "aac", "mov_text"], []),
            ("out.webm", ["vp9", "opus", "opus"], ["subtitles: .webm cannot hold them"]),
        ):
            with self.subTest(name):
                self.assertEqual(self.convert(f"in.mkv {name}"), omissions)
                streams = self.streams(name)
                self.assertEqual([stream["codec_name"] for stream in streams], codecs)
                self.assertEqual(streams[1]["tags"]["language"], "ita")
                if not omissions:
                    cues = self.ffmpeg(f"-i {name} -f srt -")
                    self.assertRegex(cues, r"(?s)00,1\d\d -->.*A & B.*00,6\d\d -->.*C")

    def test_a_long_gap_in_the_sound_does_not_stall_it(self):
        self.ffmpeg(
            "-f lavfi -i testsrc2=s=64x48:r=10:d=40 -f lavfi -i sine=d=40 "
            "-af aselect=lt(t\\\\,1)+gt(t\\\\,39) -c:v ffv1 -c:a ac3 in.mkv"
        )
        self.convert("--filter identity in.mkv out.mp4")
        self.assertEqual(self.video("out.mp4", "nb_read_frames"), ["400"])

    def test_a_gif_keeps_each_frame_at_its_time(self):
        self.ffmpeg(f"{VIDEO} -vf select=not(eq(n\\\\,3)) -vsync vfr in.gif")
        self.convert("in.gif out.mkv")
        self.assertEqual(self.times("out.mkv"), [0, 0.1, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
        self.output_of(DEMO, "in.gif", "out.webm")
        self.assertEqual(self.times("out.webm"), self.times("out.mkv"))

    def test_bare_streams_get_times(self):
        for name in ("in.h264", "in.mjpeg"):
            with self.subTest(name):
                self.ffmpeg(f"{VIDEO} {name}")
                self.convert(f"{name} out.mp4")
                times = self.times("out.mp4")
                steps = {round(later - earlier, 2) for earlier, later in zip(times, times[1:])}
                self.assertEqual((len(times), len(steps)), (10, 1))

    def test_other_pictures_come_back_the_same(self):
        for extension in ("bmp", "tiff", "webp"):
            with self.subTest(extension):
                self.ffmpeg(f"{VIDEO} -frames 1 -vf format=rgb24 -lossless 1 in.{extension}")
                self.convert(f"--filter identity --quality 100 in.{extension} out.{extension}")
                sums = [self.ffmpeg(f"-i {end}.{extension} -pix_fmt rgb24 -f md5 -") for end in ("in", "out")]
                self.assertEqual(*sums)

    def test_deep_grey_and_odd_sizes_survive(self):
        self.ffmpeg(f"{VIDEO} -pix_fmt gray16le -c:v ffv1 deep.mkv")
        self.convert("--filter identity deep.mkv out.mkv")
        self.assertEqual(self.ffmpeg("-i out.mkv -f md5 -"), self.ffmpeg("-i deep.mkv -f md5 -"))
        self.ffmpeg(f"{VIDEO} -s 65x33 odd.y4m")
        self.convert("odd.y4m out.mp4")
        self.assertEqual(self.video("out.mp4", "width", "height"), [65, 33])

    def test_it_fits_between_two_ffmpeg_commands(self):
        self.ffmpeg(f"{VIDEO} {HLG} -c:v ffv1 in.mkv")
        line = f"ffmpeg -i in.mkv -f yuv4mpegpipe -strict -1 - | '{CONVERT}' - -"
        self.output_of("bash", "-o", "pipefail", "-c", f"{line} | ffmpeg -i - -c:v ffv1 out.mkv")
        self.assertEqual(self.video("out.mkv", "pix_fmt", "nb_read_frames"), ["yuv420p10le", "10"])
        self.assert_looks_like("out.mkv", "in.mkv")


if __name__ == "__main__":
    unittest.main()
