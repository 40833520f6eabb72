"""swf-camera, between PipeWire nodes that stand in for cameras and viewers. tests/browser has Chromium.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import os
import pathlib
import shlex
import shutil
import signal
import statistics
import subprocess
import time
import unittest

from desktop import CAMERA, NOISE, DesktopTest
from support import BUILD

DENOISE = ("--filter", "swfdenoise")
MOCKS = BUILD / "tests/programs/mocks"
SOURCE = f"{NOISE} ! video/x-raw,format=I420,width=64,height=48,framerate=10/1"


class Viewer:
    """Reads the node into a file."""

    def __init__(self, test, name="seen", format="YUY2", width=320, height=240):
        self.test, self.path = test, test.folder / name
        self.path.write_bytes(b"")
        self.step = 2 if format == "YUY2" else 1
        self.n_pixels = width * height
        self.size = self.n_pixels * (4 if format == "YUY2" else 3) // 2
        line = (
            f"gst-launch-1.0 -q pipewiresrc target-object=swf-camera ! video/x-raw,format={format},"
            f"width={width},height={height} ! filesink sync=true buffer-mode=unbuffered location={name}"
        )
        self.process = test.start(*shlex.split(line))

    def n_frames(self):
        return self.path.stat().st_size // self.size

    def next_luma(self, skip=2):
        index = self.n_frames() + skip
        self.test.wait_until(lambda: self.n_frames() > index, "frames")
        with self.path.open("rb") as file:
            file.seek(index * self.size)
            return file.read(self.n_pixels * self.step)[::self.step * 7]

    def assert_sees_clean_grey(self):
        self.test.wait_until(lambda: statistics.mean(self.next_luma(0)) > 80, "a picture")
        self.test.assertLess(statistics.pstdev(self.next_luma()), 4)

    def leave(self):
        self.test.stop(self.process)


class Camera(DesktopTest):
    def test_the_camera_runs_only_while_someone_watches(self):
        self.plug_in()
        camera = self.start_camera(*DENOISE)
        self.assertNotEqual(self.node_state("webcam"), "running")

        first, second = Viewer(self, "first"), Viewer(self, "second")
        first.assert_sees_clean_grey()
        second.assert_sees_clean_grey()
        first.process.kill()
        second.assert_sees_clean_grey()
        self.assertEqual(self.node_state("webcam"), "running")
        second.leave()
        self.expect("camera off")
        self.wait_until(lambda: self.node_state("webcam") != "running", "the camera to stop")

        def ticks():
            return sum(map(int, pathlib.Path(f"/proc/{camera.pid}/stat").read_text().split()[13:15]))

        before = ticks()
        time.sleep(1)
        self.assertLessEqual(ticks() - before, 1)

        for format in ("I420", "NV12"):
            viewer = Viewer(self, format, format, 320, 180)
            viewer.assert_sees_clean_grey()
            viewer.leave()
            self.expect("camera off")
        self.assertEqual(self.stop(camera), 0)

    def test_by_default_a_dark_room_is_brightened(self):
        dark_bars = "videotestsrc is-live=true pattern=smpte75 ! videobalance contrast=0.15 saturation=0.15"
        self.plug_in(source=dark_bars)
        self.start_camera()
        viewer = Viewer(self)
        self.wait_until(lambda: statistics.mean(viewer.next_luma(0)) > 70, "a bright picture")

    def test_it_lists_the_best_camera_first_and_never_itself(self):
        self.plug_in("infrared", "format=GRAY8,width=320,height=240", "videotestsrc is-live=true")
        self.plug_in()
        self.start_camera(*DENOISE, "--device", "INFRA")
        lines = self.output_of(CAMERA, "--list").splitlines()
        self.assertEqual(lines[::3], ["The_webcam (the default)", "The_infrared"])
        self.assertEqual(lines[1:3], ["  --device webcam", "  sizes 320x240 320x180"])
        Viewer(self)
        self.expect("camera on: The_infrared")

    def test_a_viewer_sees_black_while_the_camera_is_unplugged(self):
        webcam = self.plug_in()
        self.start_camera(*DENOISE)
        viewer = Viewer(self)
        viewer.assert_sees_clean_grey()
        self.stop(webcam)
        self.expect("no camera is plugged in")
        self.assertEqual(set(viewer.next_luma()), {16})
        self.plug_in()
        viewer.assert_sees_clean_grey()

    def test_it_waits_for_a_busy_camera(self):
        (self.folder / "busy").touch()
        shutil.copy(os.environ["GST_REGISTRY_1_0"], self.folder / "registry.bin")
        mocked = ["env", f"GST_PLUGIN_PATH_1_0={MOCKS}", "GST_REGISTRY_1_0=registry.bin"]
        self.start_camera(*DENOISE, "--source", f"{SOURCE} ! busycamera", prefix=mocked)
        viewer = Viewer(self, width=64, height=48)
        self.expect("is in use by another program")
        (self.folder / "busy").unlink()
        viewer.assert_sees_clean_grey()

    def test_jpeg_is_decoded_and_cropped_to_the_size(self):
        self.start_camera(*DENOISE, "--source", f"{SOURCE} ! jpegenc quality=98", "--size", "36x36")
        Viewer(self, width=36, height=36).assert_sees_clean_grey()

    def test_a_camera_that_gives_only_mjpeg_is_decoded(self):
        self.plug_in(caps="format=I420,width=320,height=240", encoder="jpegenc quality=98 !")
        self.start_camera(*DENOISE)
        Viewer(self).assert_sees_clean_grey()
        self.expect("320x240 MJPEG")

    def test_a_slow_machine_gets_cheaper_settings(self):
        self.start_camera("--source", SOURCE, "--filter", "swfdenoise ! identity sleep-time=120000")
        Viewer(self, width=64, height=48)
        for news in ("no motion search", "each frame alone", "frames are dropped"):
            self.expect(news)

    def test_a_loopback_device_is_fed_only_while_it_is_open(self):
        device = self.folder / "video10"
        device.touch()
        mocked = ["env", f"LD_PRELOAD={MOCKS / 'loopback.preload'}"]
        self.start_camera(*DENOISE, "--source", SOURCE, "--loopback", device, prefix=mocked)
        black = bytes([16, 128]) * 64 * 48
        self.assertEqual(device.stat().st_size, len(black))
        with device.open("rb") as reader:
            self.wait_until(lambda: device.stat().st_size >= 5 * len(black), "frames")
            luma = reader.read(5 * len(black))[-len(black)::2]
        self.assertTrue(statistics.mean(luma) > 80 and statistics.pstdev(luma) < 4)
        self.expect("camera off")
        self.assertEqual(device.read_bytes()[-len(black):], black)

    def test_bad_arguments_get_one_line(self):
        (self.folder / "plain").touch()
        for options, reason in (
            (["--size", "641x480"], "two even numbers"),
            (["--filter", "swfabsent"], 'no element "swfabsent"'),
            (["--source", "absentsrc"], 'no element "absentsrc"'),
            (["--source", SOURCE, "--loopback", "absent"], "modprobe v4l2loopback"),
            (["--source", SOURCE, "--loopback", "plain"], "no v4l2loopback device"),
            (["--preview"], "needs a display"),
            (["--list"], "no camera"),
        ):
            with self.subTest(reason):
                run = self.attempt(CAMERA, *DENOISE, *options)
                self.assertEqual(run.returncode, 1)
                self.assertRegex(run.stderr, rf"\Aswf-camera: [^\n]*{reason}[^\n]*\n\Z")
        run = self.attempt("env", "PIPEWIRE_REMOTE=absent", CAMERA, *DENOISE, "--source", SOURCE)
        self.assertEqual((run.returncode, "PipeWire does not run" in run.stderr), (1, True))

    def test_help_and_the_man_page_name_the_same_options(self):
        self.assert_man_page_is_complete(CAMERA)


class Restart(DesktopTest):
    """This ends the desktop's own PipeWire, so it comes last."""

    def test_it_survives_a_restart_of_pipewire(self):
        webcam = self.plug_in()
        self.start_camera(*DENOISE)
        viewer = Viewer(self)
        viewer.assert_sees_clean_grey()
        os.kill(int(pathlib.Path(os.environ["XDG_RUNTIME_DIR"], "pipewire.pid").read_text()), signal.SIGTERM)
        self.expect("PipeWire has stopped")
        viewer.process.kill()
        webcam.kill()

        self.start("pipewire")
        self.expect("PipeWire is back")
        self.start("wireplumber", stderr=subprocess.DEVNULL)
        self.plug_in()
        Viewer(self, "again").assert_sees_clean_grey()


if __name__ == "__main__":
    unittest.main()
