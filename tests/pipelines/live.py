# SPDX-License-Identifier: LGPL-2.1-or-later
"""A minute of a scrolling terminal at 1080p30, from Xvfb over RTP on loopback to the decoder."""
from support import BUILD, PIPELINES, ProgramTest, free_ports, run_as_tap

FRAMES = 60 * 30


class Live(ProgramTest):
    def test_no_frame_is_lost(self) -> None:
        port = free_ports(1)
        pipeline = (f"ximagesrc use-damage=false num-buffers={FRAMES} ! video/x-raw,framerate=30/1 "
                    f"! crisp266enc name=start picture-hash=true ! crisp266pay ! udpsink host=127.0.0.1 port={port} "
                    f"sync=false udpsrc address=127.0.0.1 port={port} buffer-size=8388608 "
                    "caps=application/x-rtp,media=video,clock-rate=90000,encoding-name=H266 "
                    "! crisp266depay ! queue ! crisp266dec verify-hash=true ! fakesink name=stop async=false")
        laps = self.run_program(PIPELINES / "with-desktop", "1920x1080", BUILD / "tests/bench/stopwatch", str(FRAMES),
                                *pipeline.split(), patience=600)
        self.assertEqual(laps.count("lap "), FRAMES)


if __name__ == "__main__":
    run_as_tap(Live)
