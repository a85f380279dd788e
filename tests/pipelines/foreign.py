# SPDX-License-Identifier: LGPL-2.1-or-later
"""Other encoders' streams through decodebin, for what ours never do. They come from CRISP266_CONFORMANCE."""
import hashlib
import os
import re
from array import array
from pathlib import Path

from support import ProgramTest, run_as_tap


class Foreign(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.folder = Path(os.environ.get("CRISP266_CONFORMANCE", ""))
        if not (self.folder / "md5.txt").exists():
            self.skipTest("CRISP266_CONFORMANCE is not set")

    def decode(self, name: str) -> bytes:
        self.launch(f"filesrc location={self.folder / name} ! decodebin ! filesink location={self.scratch}/raw")
        return (self.scratch / "raw").read_bytes()

    def assert_listed_md5(self, name: str, samples: bytes) -> None:
        self.assertTrue(f"{hashlib.md5(samples).hexdigest()}  {name}" in (self.folder / "md5.txt").read_text(), name)

    def test_reordering_size_changes_and_chroma_formats(self) -> None:
        for name in ("RAP_B_HHI_1.bit", "RPR_B_Alibaba_3.bit", "8b400_A_Bytedance_2.bit", "10b422_B_Sony_5.bit"):
            self.assert_listed_md5(name, self.decode(name))

    def test_deep_grey_fills_16_bits(self) -> None:
        name = "10b400_A_Bytedance_2.bit"
        self.assert_listed_md5(name, array("H", (sample >> 6 for sample in array("H", self.decode(name)))).tobytes())

    def test_reordered_pictures_get_rising_timestamps(self) -> None:
        log = self.run_program("gst-launch-1.0", "-v", "filesrc", f"location={self.folder}/RAP_B_HHI_1.bit",
                               *"! decodebin ! fakesink silent=false".split())
        times = re.findall(r"pts: (\d[^,]*)", log)
        self.assertEqual(len(times), log.count(" chain "))
        self.assertGreater(len(times), 20)
        self.assertEqual(times, sorted(set(times)))


if __name__ == "__main__":
    run_as_tap(Foreign)
