# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs each script and example in pipelines/, on loopback."""
import json
import re
import shutil
import struct
from typing import Any

from support import (BUILD, HEIGHT, PIPELINES, WIDTH, ProgramTest, frames_in, free_ports, into_file, pattern,
                     run_as_tap)

LOSSLESS = "rate-control=lossless"
LISTENING = "0A"


def is_listening(port: int) -> bool:
    """Connecting to find out would use up the receiver's one connection."""
    with open("/proc/net/tcp", encoding="ascii") as table:
        return any(row[1].endswith(f":{port:04X}") and row[3] == LISTENING for row in map(str.split, table))


class Scripts(ProgramTest):
    def test_mirror_x11(self) -> None:
        captured, shown = self.scratch / "captured", self.scratch / "shown"
        source = f"ximagesrc use-damage=false num-buffers=8 ! tee name=t ! {into_file(captured)} async=false t."
        self.run_program(PIPELINES / "with-desktop", f"{WIDTH}x{HEIGHT}", PIPELINES / "mirror-x11",
                         SOURCE=source, ENCODER=LOSSLESS, SINK=into_file(shown))
        self.assertEqual(len(frames_in(shown)), 8)
        self.assert_same_frames(frames_in(shown), frames_in(captured))

    def pipewire_ports(self) -> dict[str, Any]:
        objects = json.loads(self.run_program("pw-dump"))
        return {item["info"]["direction"]: item for item in objects if item["type"].endswith(":Port")}

    def test_mirror_pipewire(self) -> None:
        if not shutil.which("pipewire") or not self.has_element("pipewiresrc"):
            self.skipTest("PipeWire is not installed")
        shown = self.scratch / "shown"
        self.environment.update(PIPEWIRE_RUNTIME_DIR=str(self.scratch), PIPEWIRE_REMOTE="pipewire-0",
                                PIPEWIRE_DEBUG="0", DISABLE_RTKIT="1")
        self.start("pipewire")
        self.wait_until("our PipeWire runs", (self.scratch / "pipewire-0").exists)
        self.start("gst-launch-1.0", *f"{pattern(live=True)} ! pipewiresink mode=provide".split())
        self.wait_until("the pattern is offered", lambda: "output" in self.pipewire_ports())
        node = self.pipewire_ports()["output"]["info"]["props"]["node.id"]
        self.start(PIPELINES / "mirror-pipewire", str(node), ENCODER=LOSSLESS, SINK=into_file(shown))

        # On a desktop the session manager makes this link.
        self.wait_until("the script is a node", lambda: "input" in self.pipewire_ports())
        self.run_program("pw-link", *(str(self.pipewire_ports()[end]["id"]) for end in ("output", "input")))
        self.wait_until("frames are shown", lambda: len(set(frames_in(shown))) >= 5)
        self.assertTrue(set(frames_in(shown)) <= set(self.pattern_frames(WIDTH)))

    def test_record_and_play(self) -> None:
        recording, shown = self.scratch / "a recording.266", self.scratch / "shown"
        self.run_program(PIPELINES / "record", recording, SOURCE=pattern(10), ENCODER=LOSSLESS)
        self.run_program(PIPELINES / "play", recording, SINK=into_file(shown))
        self.assert_same_frames(frames_in(shown), self.pattern_frames(10))

    def test_interrupted_recording_is_whole(self) -> None:
        recording, shown = self.scratch / "recording.266", self.scratch / "shown"
        recorder = self.start(PIPELINES / "record", recording, SOURCE=f"videotestsrc is-live=true pattern=snow "
                              f"! video/x-raw,format=BGRx,width={WIDTH},height={HEIGHT}")
        self.wait_until("the file grows", lambda: recording.exists() and recording.stat().st_size)
        self.interrupt(recorder)
        self.assertNotIn("WARNING", self.run_program(PIPELINES / "play", recording, SINK=into_file(shown)))
        self.assertTrue(frames_in(shown))

    def test_containers_without_h266parse_are_explained(self) -> None:
        message = self.run_program(PIPELINES / "record", self.scratch / "recording.mp4", status=1,
                                   GST_PLUGIN_SYSTEM_PATH_1_0="", GST_REGISTRY=str(self.scratch / "registry"))
        self.assertIn("need GStreamer 1.26", message)

    def test_rtp_receiver_that_joins_late_gets_a_keyframe_by_rtcp(self) -> None:
        port, sent, shown = str(free_ports(3)), self.scratch / "sent", self.scratch / "shown"
        self.start(PIPELINES / "send-rtp", PORT=port, ENCODER=LOSSLESS,
                   SOURCE=f"{pattern(live=True)} ! tee name=t ! {into_file(sent)} async=false t.")
        self.wait_until("the only unasked keyframe is gone", lambda: len(frames_in(sent)) >= 10)
        self.start(PIPELINES / "receive-rtp", PORT=port, SINK=into_file(shown))
        self.wait_until("frames are shown", lambda: len(frames_in(shown)) >= 10)
        received = frames_in(shown)[0]
        self.assertTrue(received in frames_in(sent))

    def test_tcp(self) -> None:
        port, shown = free_ports(1), self.scratch / "shown"
        receiver = self.start(PIPELINES / "receive-tcp", PORT=str(port), SINK=into_file(shown))
        self.wait_until("the receiver listens", lambda: is_listening(port))
        self.run_program(PIPELINES / "send-tcp", PORT=str(port), SOURCE=pattern(20), ENCODER=LOSSLESS)
        self.assertEqual(receiver.wait(60), 0)
        self.assert_same_frames(frames_in(shown), self.pattern_frames(20))

    def test_embedding_example(self) -> None:
        source = f"videotestsrc pattern=ball ! video/x-raw,format=BGRx,width={WIDTH},height={HEIGHT}"
        output = self.run_program(BUILD / "pipelines/crisp266-embed-example", source)
        palette = [int(area) for area in re.findall(r"palette +(\d+)", output)]
        self.assertIn("total: 90 frames, 1 keyframes", output)
        self.assertEqual(palette[15:30], [0] * 15)
        self.assertGreater(min(palette[30:45]), 0)
        self.assertRegex(output, r"frame 39 .* qp 12")

    def test_library_example(self) -> None:
        self.assertEqual(self.run_program(BUILD / "pipelines/crisp266-library-example").count("identical"), 10)

    def test_demo(self) -> None:
        output = self.run_program(PIPELINES / "with-desktop", "640x360", BUILD / "pipelines/crisp266-demo",
                                  self.scratch / "screen", "1")
        self.assertRegex(output, r"frames +30 of 640x360\nbitrate +[1-9].*\nspeed +\d+.*\nPSNR +(infinite|[3-9]\d\.)")
        self.assertEqual(struct.unpack(">4s12xII", (self.scratch / "screen.png").read_bytes()[:24]),
                         (b"\x89PNG", 640, 360))
        self.launch(f"filesrc location={self.scratch}/screen.266 ! decodebin ! fakesink")


if __name__ == "__main__":
    run_as_tap(Scripts)
