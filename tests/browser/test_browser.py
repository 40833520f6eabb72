"""swf-camera on a whole desktop: read by Chromium through the camera portal, and shown in a window.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import http.server
import json
import os
import pathlib
import queue
import signal
import statistics
import subprocess
import threading
import unittest

from desktop import PATIENCE_SECONDS, DesktopTest

PAGE = pathlib.Path(__file__).with_name("page.html").read_bytes()
CHROMIUM = [
    "chromium", "--enable-features=WebRtcPipeWireCamera", "--use-fake-ui-for-media-stream", "--disable-gpu",
    "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
    "--disable-sync", "--password-store=basic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]
FILTER = ("--filter", "swfdenoise")


class Handler(http.server.BaseHTTPRequestHandler):
    def answer(self, body):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self):
        self.answer(PAGE if "camera=" in self.path else b"<title>Closed</title>")

    def do_POST(self):
        self.server.results.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.answer(self.server.next_pages.get().encode())

    def log_message(self, *arguments):
        pass


class Desktop(DesktopTest):
    def open_browser(self, page):
        self.server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.results, self.server.next_pages = queue.Queue(), queue.Queue()
        threading.Thread(target=self.server.serve_forever, daemon=True).start()
        self.addCleanup(self.server.server_close)
        self.addCleanup(self.server.shutdown)
        profile = pathlib.Path(os.environ["XDG_RUNTIME_DIR"], "chromium")
        address = f"http://127.0.0.1:{self.server.server_port}{page}"
        command = [*CHROMIUM, f"--user-data-dir={profile}", address]
        browser = self.start(*command, stderr=subprocess.DEVNULL, start_new_session=True)
        self.addCleanup(os.killpg, browser.pid, signal.SIGKILL)
        return browser

    def result(self):
        result = self.server.results.get(timeout=PATIENCE_SECONDS)
        self.assertNotIn("error", result, self.log.read_text())
        return result

    def test_chromium_gets_cleaner_frames_and_the_camera_stops_with_the_page(self):
        self.plug_in(caps="format=YUY2,width=640,height=480")
        self.start_camera(*FILTER, "--name", "Cleaned")
        browser = self.open_browser("/?camera=The_webcam&width=640&height=480")
        source = self.result()
        self.assertGreater(source["deviation"], 8)

        for size in ([640, 480], [640, 360]):
            self.server.next_pages.put("/?camera=Cleaned&width={}&height={}".format(*size))
            cleaned = self.result()
            print(f"\nThe source: {source}\nswf-camera: {cleaned}")
            self.assertEqual(cleaned["size"], size)
            self.assertLess(cleaned["deviation"], source["deviation"] / 3)
            self.assertAlmostEqual(cleaned["mean"], source["mean"], delta=15)
            self.assertEqual(self.node_state("webcam"), "running")

        self.n_heard = len(self.log.read_text())
        self.server.next_pages.put("/closed")
        self.expect("camera off")
        self.wait_until(lambda: self.node_state("webcam") != "running", "the camera to stop")
        self.assertIsNone(browser.poll())

    def test_the_preview_shows_before_beside_after(self):
        self.plug_in()
        camera = self.start_camera(*FILTER, "--preview")
        self.wait_until(lambda: "camera on" in self.log.read_text(), "the camera")

        def is_shown():
            """With no window manager, the window lies in the screen's corner."""
            line = "gst-launch-1.0 -q ximagesrc num-buffers=1 endx=639 endy=239 ! videoconvert"
            screen = subprocess.check_output(f"{line} ! video/x-raw,format=GRAY8 ! fdsink".split())
            row = screen[60 * 640:61 * 640]
            left, right = (statistics.pstdev(row[at:at + 300]) for at in (10, 330))
            return left > 6 and right < left / 3 and row[400] > 80

        self.wait_until(is_shown, "the window")
        self.assertEqual(self.stop(camera), 0)


if __name__ == "__main__":
    unittest.main()
