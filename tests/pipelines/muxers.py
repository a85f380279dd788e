# SPDX-License-Identifier: LGPL-2.1-or-later
"""crisp266enc straight into the muxers of GStreamer 1.26+, and what FFmpeg 8+ makes of the files."""
import json
import shutil
from pathlib import Path

from current import CurrentTest
from support import BUILD, FRAME_BYTES, RAW, WIDTH, frames_in, into_file, pattern, run_as_tap

FRAMES = 20
CONTAINERS = {"mp4": ("mp4mux", "qtdemux"), "mkv": ("matroskamux", "matroskademux"), "ts": ("mpegtsmux", "tsdemux")}
DELIMITER = b"\0\0\0\1\0\xa1"


class Muxers(CurrentTest):
    def ffmpeg(self, recording: Path, *options: str) -> bytes:
        output = self.scratch / "ffmpeg.out"
        self.run_program(self.tools / "ffmpeg", *"-nostdin -y -v error -xerror -i".split(), recording,
                         "-fps_mode", "passthrough", *options, output)
        return output.read_bytes()

    def record(self, ending: str, line: str) -> Path:
        recording = self.scratch / f"recording.{ending}"
        self.launch(f"{line} ! {CONTAINERS[ending][0]} ! filesink location={recording}")
        return recording

    def test_each_stream_format_comes_back_exactly(self) -> None:
        expected, shown = self.pattern_frames(FRAMES), self.scratch / "shown"
        for ending, form in ("mp4", "vvc1"), ("mp4", "vvi1"), ("mkv", "vvc1"), ("mkv", "vvi1"), ("ts", "byte-stream"):
            recording = self.record(ending, f"{pattern(FRAMES)} ! crisp266enc rate-control=lossless key-int-max=8 "
                                            f"slices=2 ! video/x-h266,stream-format={form}")
            self.launch(f"filesrc location={recording} ! {CONTAINERS[ending][1]} ! crisp266dec ! {into_file(shown)}")
            self.assert_same_frames(frames_in(shown), expected)
            self.assertTrue(self.ffmpeg(recording, "-f", "rawvideo") == b"".join(expected), f"{form} in {ending}")

    def assert_ffmpeg_shows(self, recording: Path, colour: int) -> None:
        shown = self.ffmpeg(recording, "-pix_fmt", "rgb24", "-f", "rawvideo")
        self.assertGreaterEqual(len(shown), 2 * FRAME_BYTES)
        for component, value in enumerate(colour.to_bytes(3, "big")):
            self.assertLessEqual(max(abs(sample - value) for sample in set(shown[component::3])), 4)

    def test_ffmpeg_shows_the_colours_of_a_screen(self) -> None:
        for colour in 0xffffff, 0x2060c0:
            source = f"videotestsrc num-buffers=2 pattern=solid-color foreground-color={0xff000000 + colour} ! {RAW}"
            for ending in CONTAINERS:
                self.assert_ffmpeg_shows(self.record(ending, f"{source} ! crisp266enc ! queue"), colour)
            recording = self.scratch / "encodebin.mkv"
            self.launch(f"{source} ! encodebin profile=video/x-matroska:video/x-h266 ! filesink location={recording}")
            self.assert_ffmpeg_shows(recording, colour)

    def test_encodebin_finds_a_format_for_main_10(self) -> None:
        for launcher in str(self.tools / "gst-launch-1.0"), str(shutil.which("gst-launch-1.0")):
            self.run_program(launcher, *f"{pattern(2).replace('BGRx', 'YUY2')} ! encodebin profile=video/x-h266,"
                                        "profile=main-10 ! crisp266dec ! video/x-raw,format=I420 ! fakesink".split())

    def test_size_may_change_within_a_file(self) -> None:
        for ending, (muxer, _) in CONTAINERS.items():
            recording = self.scratch / f"recording.{ending}"
            self.launch(f"concat name=both ! crisp266enc ! {muxer} ! filesink location={recording} "
                        f"{pattern(5)} ! both. {pattern(5).replace(f'width={WIDTH}', 'width=200')} ! both.")
            probe = self.run_program(self.tools / "ffprobe", *"-v quiet -show_frames -of json".split(), recording)
            self.assertEqual([frame["width"] for frame in json.loads(probe)["frames"]], 5 * [WIDTH] + 5 * [200])

    def test_mpeg_ts_gets_one_delimiter_for_each_frame(self) -> None:
        stream = self.scratch / "stream.266"
        for between in "queue", "h266parse":
            recording = self.record("ts", f"{pattern(FRAMES)} ! crisp266enc ! {between}")
            self.launch(f"filesrc location={recording} ! tsdemux ! filesink location={stream}")
            self.assertEqual(stream.read_bytes().count(DELIMITER), FRAMES)

    def check_splitting(self, properties: str) -> None:
        parts = [self.scratch / f"part{number}.mp4" for number in range(3)]
        self.start("gst-launch-1.0", *f"{pattern(50).replace('30/1', '2/1')} ! crisp266enc {properties} ! splitmuxsink "
                                      f"max-size-time=5000000000 location={self.scratch}/part%d.mp4".split())
        # After a stream that is over so soon, splitmuxsink may fail to end the pipeline, with any encoder.
        self.wait_until("the last part was whole", lambda: parts[2].exists() and b"stsz" in parts[2].read_bytes())
        self.assertEqual([len(self.ffmpeg(part, "-f", "rawvideo")) // FRAME_BYTES for part in parts], [20, 20, 10])

    def test_splitmuxsink_splits_at_the_defaults(self) -> None:
        self.check_splitting("")

    def test_splitmuxsink_splits_a_gradual_refresh(self) -> None:
        self.check_splitting("intra-refresh=true")

    def test_recording_with_gradual_refresh_can_be_sought_in(self) -> None:
        for ending, between in ("mp4", "queue"), ("mkv", "queue"), ("mp4", "h266parse"), ("mkv", "h266parse"):
            recording = self.record(ending, f"{pattern(45)} ! crisp266enc intra-refresh=true key-int-max=10 "
                                            f"! {between}")
            report = self.run_program(self.on_current_gstreamer(BUILD / "tests/pipelines/seek"), recording)
            self.assertIn("crisp266dec gave 45 frames, and each seek the right one", report)


if __name__ == "__main__":
    run_as_tap(Muxers)
