# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs each script and example in pipelines/, on loopback."""
import json
import re
import shutil
import socket
import struct
from pathlib import Path
from typing import Any

from support import (BUILD, FRAME_BYTES, HEIGHT, PIPELINES, RAW, WIDTH, ProgramTest, frames_in, free_ports, into_file,
                     pattern, run_as_tap)

LOSSLESS = "rate-control=lossless"
LISTENING = {"tcp": "0A", "udp": "07"}


def is_listening(port: int, protocol: str = "tcp") -> bool:
    with open(f"/proc/net/{protocol}", encoding="ascii") as table:
        return any(row[1].endswith(f":{port:04X}") and row[3] == LISTENING[protocol]
                   for row in map(str.split, table))


def grey(level: int) -> str:
    return f"videotestsrc is-live=true pattern=solid-color foreground-color={0xff000000 + level * 0x010101} ! {RAW}"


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

    def test_recording_is_ycbcr_unless_lossless(self) -> None:
        recording = self.scratch / "recording.266"
        for encoder, coded in (("", "Y444"), (LOSSLESS, "GBR")):
            self.run_program(PIPELINES / "record", recording, SOURCE=pattern(2), ENCODER=encoder)
            self.launch(f"filesrc location={recording} ! crisp266dec ! video/x-raw,format={coded} ! fakesink")

    def played(self, recording: Path) -> tuple[str, list[bytes]]:
        """The frame rate and the frames."""
        shown = self.scratch / "shown"
        log = self.run_program("gst-launch-1.0", "-v", "filesrc", f"location={recording}", "!", "decodebin", "!",
                               *into_file(shown).split())
        return re.findall(r"framerate=\(fraction\)(\d+/\d+)", log)[-1], frames_in(shown)

    def test_byte_stream_keeps_a_fixed_rate(self) -> None:
        recording = self.scratch / "recording.266"
        for rate in ("10/1", "60000/1001"):
            self.run_program(PIPELINES / "record", recording, SOURCE=pattern(5).replace("30/1", rate), ENCODER=LOSSLESS)
            played_rate, frames = self.played(recording)
            self.assertEqual(played_rate, rate)
            self.assert_same_frames(frames, self.pattern_frames(5))

    def test_byte_stream_keeps_the_timing_of_a_source_without_a_rate(self) -> None:
        recording = self.scratch / "recording.266"
        source = f"{pattern(4).replace('30/1', '10/1')} ! capssetter caps=video/x-raw,framerate=0/1"
        self.run_program(PIPELINES / "record", recording, SOURCE=source, ENCODER=LOSSLESS)
        rate, frames = self.played(recording)
        self.assertEqual(rate, "30/1")
        self.assert_same_frames(frames, [frame for frame in self.pattern_frames(4) for _ in range(3)][:10])

    def test_byte_stream_keeps_the_timing_of_a_source_that_beats_its_rate(self) -> None:
        recording = self.scratch / "recording.266"
        source = f"{pattern(8).replace('30/1', '90/1')} ! capssetter caps=video/x-raw,framerate=30/1"
        self.run_program(PIPELINES / "record", recording, SOURCE=source, ENCODER=LOSSLESS)
        expected = self.pattern_frames(8)
        self.assert_same_frames(self.played(recording)[1], [expected[i] for i in (0, 2, 5, 7)])

    def test_interrupted_recording_is_whole(self) -> None:
        recording, shown = self.scratch / "recording.266", self.scratch / "shown"
        recorder = self.start(PIPELINES / "record", recording, SOURCE=f"videotestsrc is-live=true pattern=snow "
                              f"! video/x-raw,format=BGRx,width={WIDTH},height={HEIGHT}")
        self.wait_until("the file grows", lambda: recording.exists() and recording.stat().st_size)
        self.interrupt(recorder)
        self.assertNotIn("WARNING", self.run_program(PIPELINES / "play", recording, SINK=into_file(shown)))
        self.assertTrue(frames_in(shown))

    def test_containers_that_cannot_hold_the_stream_are_explained(self) -> None:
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

    def test_rtp_receiver_outlives_its_senders(self) -> None:
        port, shown = free_ports(3), self.scratch / "shown"
        receiver = self.start(PIPELINES / "receive-rtp", PORT=str(port), SINK=into_file(shown))
        for level, says_goodbye in ((40, True), (90, False), (140, True)):
            sender = self.start(PIPELINES / "send-rtp", PORT=str(port), ENCODER=LOSSLESS, SOURCE=grey(level))
            self.wait_until(f"grey {level} is shown", lambda: bytes([level]) * FRAME_BYTES in frames_in(shown))
            if says_goodbye:
                self.interrupt(sender)
            sender.kill()
            sender.wait()
        self.interrupt(receiver)

    def test_receivers_end_without_a_sender(self) -> None:
        for script, protocol in (("receive-rtp", "udp"), ("receive-tcp", "tcp")):
            port = free_ports(3)
            receiver = self.start(PIPELINES / script, PORT=str(port), SINK="fakesink")
            self.wait_until("the receiver listens", lambda: is_listening(port, protocol))
            self.interrupt(receiver)

    def test_tcp_receiver_outlives_its_senders(self) -> None:
        port, shown = free_ports(1), self.scratch / "shown"
        receiver = self.start(PIPELINES / "receive-tcp", PORT=str(port), SINK=into_file(shown))
        self.wait_until("the receiver listens", lambda: is_listening(port))
        self.run_program(PIPELINES / "send-tcp", PORT=str(port), SOURCE=pattern(20), ENCODER=LOSSLESS)
        # This sender falls silent in the middle of a packet, as one does that loses power.
        with socket.create_connection(("127.0.0.1", port)) as silent:
            silent.sendall(b"\x00\x00" + b"\x10\x00 half a packet")
            self.run_program(PIPELINES / "send-tcp", PORT=str(port), SOURCE=pattern(10), ENCODER=LOSSLESS)
            self.wait_until("both senders are shown", lambda: len(frames_in(shown)) >= 30)
        self.interrupt(receiver)
        self.assert_same_frames(frames_in(shown), self.pattern_frames(20) + self.pattern_frames(10))

    def test_port_in_use_is_named(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as taken:
            port = str(taken.getsockname()[1])
            message = self.run_program(PIPELINES / "receive-tcp", status=255, PORT=port, SINK="fakesink")
        self.assertIn(f"Cannot listen on 127.0.0.1, port {port}", message)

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
