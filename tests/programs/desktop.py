"""What the tests of swf-camera share. They run inside tests/support/desktop.sh.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import json
import re
import shlex
import subprocess
import time

from support import BUILD, ProgramTest

CAMERA = BUILD / "tools/swf-camera"
# Grey with uniform noise, whose standard deviation is 9 levels.
NOISE = "videotestsrc is-live=true pattern=snow ! videobalance contrast=0.14 brightness=0.4"
PATIENCE_SECONDS = 90


class DesktopTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.log = self.folder / "camera.log"
        self.log.touch()
        self.n_heard = 0

    def start(self, *command, **options):
        process = subprocess.Popen(command, cwd=self.folder, **options)
        self.addCleanup(self.stop, process)
        return process

    def stop(self, process):
        process.terminate()
        try:
            return process.wait(10)
        finally:
            process.kill()

    def wait_until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (result := condition()):
            self.assertLess(time.monotonic(), deadline, f"waited for {what}\n{self.log.read_text()}")
            time.sleep(0.05)
        return result

    def expect(self, pattern):
        """Waits until swf-camera says this, after what was expected before."""
        match = self.wait_until(lambda: re.search(pattern, self.log.read_text()[self.n_heard:]), pattern)
        self.n_heard += match.end()

    def node_state(self, name):
        """None if there is no such node."""
        text = subprocess.run(["pw-dump"], capture_output=True, text=True, timeout=60).stdout
        # Changes that come meanwhile follow as further arrays.
        objects = json.JSONDecoder().raw_decode(text)[0] if text else []
        infos = [entry.get("info") or {} for entry in objects if entry.get("type", "").endswith(":Node")]
        return next((info["state"] for info in infos if info.get("props", {}).get("node.name") == name), None)

    def plug_in(self, name="webcam", caps="format=YUY2,width=320,height=240", source=NOISE, encoder=""):
        """Starts a PipeWire node that stands in for a real camera."""
        line = (
            f"gst-launch-1.0 -q {source} ! video/x-raw,{caps},framerate=10/1 ! {encoder} "
            "identity drop-allocation=true ! pipewiresink mode=provide stream-properties=p,"
            f"media.class=Video/Source,media.role=Camera,node.name={name},node.description=The_{name}"
        )
        process = self.start(*shlex.split(line), stderr=subprocess.DEVNULL)
        self.wait_until(lambda: self.node_state(name), name)
        return process

    def start_camera(self, *options, prefix=()):
        with self.log.open("a") as log:
            process = self.start(*prefix, "env", "G_DEBUG=fatal-criticals", CAMERA, *options, stderr=log)
        self.expect("ready")
        self.wait_until(lambda: self.node_state("swf-camera"), "the node")
        return process
