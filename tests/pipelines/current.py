# SPDX-License-Identifier: LGPL-2.1-or-later
"""Our streams and elements among those of GStreamer 1.26+ and FFmpeg 8+, found beside CRISP266_FFMPEG."""
import json
import os
import re
import shutil
from pathlib import Path

from support import BUILD, PIPELINES, ProgramTest, frames_in, into_file, pattern, run_as_tap

FRAMES = 45
ENCODER = "rate-control=lossless key-int-max=15"
SPS_START = b"\0\0\1\0\x79"


class CurrentTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        ffmpeg = shutil.which(os.environ.get("CRISP266_FFMPEG", ""))
        if not ffmpeg:
            self.skipTest("CRISP266_FFMPEG is not set")
        self.tools = Path(ffmpeg).parent
        self.environment["PATH"] = f"{self.tools}:{self.environment['PATH']}"
        if not self.has_element("h266parse"):
            self.skipTest("there is no GStreamer with h266parse beside CRISP266_FFMPEG")

    def on_current_gstreamer(self, program: Path) -> Path:
        """Where gst-launch is a script that selects other libraries, a copy of it selects them for our program."""
        launcher = Path(str(shutil.which("gst-launch-1.0", path=self.environment["PATH"]))).read_bytes()
        if not launcher.startswith(b"#!"):
            return program
        copy = self.scratch / program.name
        copy.write_bytes(re.sub(rb'[^\s"]*/gst-launch-1\.0', lambda _: bytes(program), launcher))
        copy.chmod(0o755)
        return copy


class Current(CurrentTest):
    def check_container(self, ending: str, demuxer: str) -> None:
        recording, shown = self.scratch / f"recording.{ending}", self.scratch / "shown"
        expected = self.pattern_frames(FRAMES)
        self.run_program(PIPELINES / "record", recording, SOURCE=pattern(FRAMES), ENCODER=ENCODER)
        self.run_program(PIPELINES / "play", recording, SINK=into_file(shown))
        self.assert_same_frames(frames_in(shown), expected)
        # The planes are taken as they come: avdec_h266 calls those of an RGB stream Y444.
        for decoder in ("h266parse ! avdec_h266", "crisp266dec"):
            self.launch(f"filesrc location={recording} ! {demuxer} ! {decoder} ! filesink location={shown}")
            self.assert_same_frames(frames_in(shown), expected)
        self.check_seeking(recording, FRAMES)

    def check_seeking(self, recording: Path, frames: int) -> None:
        report = self.run_program(self.on_current_gstreamer(BUILD / "tests/pipelines/seek"), recording)
        self.assertIn(f"crisp266dec gave {frames} frames, and each seek the right one", report)

    def test_mp4(self) -> None:
        self.check_container("mp4", "qtdemux")

    def test_matroska(self) -> None:
        self.check_container("mkv", "matroskademux")

    def test_mpeg_ts(self) -> None:
        self.check_container("ts", "tsdemux")

    def test_byte_stream_plays_through_decodebin(self) -> None:
        recording, shown = self.scratch / "recording.266", self.scratch / "shown"
        self.run_program(PIPELINES / "record", recording, SOURCE=pattern(3), ENCODER=ENCODER)
        self.run_program(PIPELINES / "play", recording.rename(self.scratch / "nameless"), SINK=into_file(shown))
        self.assert_same_frames(frames_in(shown), self.pattern_frames(3))

    def test_recording_with_gradual_refresh_can_be_sought_in(self) -> None:
        for ending in ("mp4", "mkv", "ts"):
            recording = self.scratch / f"recording.{ending}"
            self.run_program(PIPELINES / "record", recording, SOURCE=pattern(400), ENCODER="intra-refresh=true")
            self.check_seeking(recording, 400)

    def test_byte_stream_that_is_joined_part_way(self) -> None:
        stream, shown = self.scratch / "nameless", self.scratch / "shown"
        self.launch(f"{pattern(20)} ! crisp266enc {ENCODER} ! filesink location={stream}")
        stream.write_bytes(stream.read_bytes()[100:])
        for reader in ("decodebin", "queue ! decodebin", "queue ! decodebin3"):
            self.launch(f"filesrc location={stream} ! {reader} ! {into_file(shown)}")
            self.assert_same_frames(frames_in(shown), self.pattern_frames(20)[15:])

    def test_other_profiles_are_left_to_other_decoders(self) -> None:
        stream = self.scratch / "stream.266"
        self.launch(f"{pattern(2)} ! crisp266enc profile=main-10 ! filesink location={stream}")
        data = bytearray(stream.read_bytes())
        for profile_idc, decoder in ((1, "crisp266dec"), (2, "avdec_h266")):
            data[data.index(SPS_START) + len(SPS_START) + 2] = profile_idc << 1
            stream.write_bytes(data)
            for autoplugger in ("decodebin", "decodebin3"):
                log = self.run_program("gst-launch-1.0", "-v", "filesrc", f"location={stream}", "!", autoplugger, "!",
                                       "fakesink")
                self.assertRegex(log, rf"{decoder}[-0-9]+\.GstPad:src: caps = video/x-raw")
                self.assertNotIn("WARNING", log)

    def test_every_form_that_h266parse_gives(self) -> None:
        shown, expected = self.scratch / "shown", self.pattern_frames(20)
        for form in ("byte-stream,alignment=au", "byte-stream,alignment=nal", "vvc1", "vvi1"):
            self.launch(f"{pattern(20)} ! crisp266enc {ENCODER} slices=2 picture-hash=true ! h266parse "
                        f"! video/x-h266,stream-format={form} ! crisp266dec ! {into_file(shown)}")
            self.assert_same_frames(frames_in(shown), expected)

    def test_h266parse_reads_the_profile_that_we_announce(self) -> None:
        for profile in ("main-10-444", "main-10"):
            stream = self.scratch / "stream.266"
            self.launch(f"{pattern(2)} ! crisp266enc ! video/x-h266,profile={profile},level=(string)5.1 "
                        f"! filesink location={stream}")
            self.launch(f"filesrc location={stream} ! h266parse ! video/x-h266,profile={profile},level=(string)5.1 "
                        "! avdec_h266 ! fakesink")

    def test_colour_comes_back_from_ffmpeg(self) -> None:
        stream = self.scratch / "stream.266"
        self.launch("videotestsrc num-buffers=1 ! video/x-raw,format=I420_10LE,width=64,height=64,colorimetry=1:6:14:7,"
                    "pixel-aspect-ratio=4/3,content-light-level=(string)1000:400,"
                    "mastering-display-info=(string)35400:14600:8500:39850:6550:2300:15635:16450:10000000:50 "
                    f"! crisp266enc ! filesink location={stream}")
        probe = self.run_program(self.tools / "ffprobe", *"-v quiet -f vvc -show_frames -of json".split(), stream)
        frame = json.loads(probe)["frames"][0]
        for side_data in frame["side_data_list"]:
            frame.update(side_data)
        expected = {"color_range": "pc", "color_space": "bt2020nc", "color_primaries": "bt2020",
                    "color_transfer": "smpte2084", "sample_aspect_ratio": "4:3",
                    "red_x": "35400/50000", "green_y": "39850/50000", "max_luminance": "10000000/10000",
                    "max_content": 1000, "max_average": 400}
        self.assertEqual({field: frame.get(field) for field in expected}, expected)


if __name__ == "__main__":
    run_as_tap(Current)
