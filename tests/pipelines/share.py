# SPDX-License-Identifier: LGPL-2.1-or-later
"""crisp266-share on X11, and its command line. wayland.py has it on a compositor."""
import signal
import ssl
import subprocess

from support import PATIENCE, PIPELINES, ProgramTest, free_ports, run_as_tap
from viewer import ENDED, PATIENT, SHARE, Viewer, link_of


class Share(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        if not SHARE.exists():
            self.skipTest("crisp266-share is not built")
        self.environment.pop("DISPLAY", None)

    def share_desktop(self, *options: str, **environment: str) -> "subprocess.Popen[bytes]":
        return self.start(PIPELINES / "with-desktop", "320x200", SHARE, *options, PATIENT,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **environment)

    def test_viewer_sees_the_screen_and_is_told_of_ctrl_c(self) -> None:
        sharer = self.share_desktop(GST_PLUGIN_PATH="", GST_REGISTRY=str(self.scratch / "registry"))
        link = link_of(sharer)
        self.assertRegex(link, r"^http://127\.0\.0\.1:\d+/#\w{32}$")
        viewer = Viewer(self, link)
        self.assertEqual(len(viewer.first_picture(320, 200)), 320 * 200 * 3)
        sharer.send_signal(signal.SIGINT)
        self.assertEqual(viewer.farewell(), ENDED)
        output, remarks = sharer.communicate(timeout=PATIENCE)
        self.assertEqual((sharer.returncode, output), (0, b""))
        self.assertRegex(remarks, rb"Viewer \d+ at 127\.0\.0\.1\S* has joined")

    def test_options_reach_the_pipeline(self) -> None:
        port, certificate, key = free_ports(1), self.scratch / "a \\certificate", self.scratch / "key ! x"
        self.run_program("openssl", "req", "-x509", "-newkey", "ed25519", "-noenc", "-subj", "/CN=test", "-addext",
                         "subjectAltName=IP:127.0.0.2", "-out", certificate, "-keyout", key)
        sharer = self.share_desktop("--address=127.0.0.2", f"--port={port}", f"--tls-certificate={certificate}",
                                    f"--tls-key={key}", "--framerate=7", "token=chosen",
                                    GST_DEBUG="GST_EVENT:4", GST_DEBUG_FILE=str(self.scratch / "log"))
        link = link_of(sharer)
        self.assertEqual(link, f"https://127.0.0.2:{port}/#chosen")
        Viewer(self, link, ssl.create_default_context(cafile=certificate)).first_picture(320, 200)
        sharer.terminate()
        self.assertEqual(sharer.wait(PATIENCE), 0)
        self.assertIn("framerate=(fraction)7/1", (self.scratch / "log").read_text())

    def test_bad_options_are_named(self) -> None:
        for option, words in (("--port=70000", "port must be a number from 0 to 65535"),
                              ("--bitrate=-1", "bitrate must be a number"),
                              ("--framerate=fast", "--framerate must be a number"),
                              ("speed-preset=warp", 'speed-preset cannot be "warp"'),
                              ("url=x", "is no PROPERTY=VALUE"),
                              ("--colour", "--colour")):
            self.assertIn(words, self.run_program(SHARE, option, status=1, DISPLAY="unused"))

    def test_missing_screen_is_named(self) -> None:
        self.assertIn("neither WAYLAND_DISPLAY nor DISPLAY", self.run_program(SHARE, status=1))


if __name__ == "__main__":
    run_as_tap(Share)
