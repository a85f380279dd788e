#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Shows that each rule of structure.py can fail, and that it lets pass what it should."""
import unittest

from structure import LICENCE_LINE, STANDS_ON, defined_types, faults


def check(files: dict[str, str]) -> list[str]:
    return faults({path: f"/* {LICENCE_LINE} */\n{text}\n" for path, text in files.items()})


def check_include(folder: str, other: str) -> list[str]:
    return check({f"{folder}/a.c": f'#include "{other.removeprefix("codec/")}/b.h"', f"{other}/b.h": ""})


class IncludeTest(unittest.TestCase):
    def test_they_point_one_way(self) -> None:
        for upper, lower in (("codec/decoder/parse", "codec/coding/ext"), ("codec/coding", "codec/syntax"),
                             ("codec/coding", "codec/dsp/inter"), ("codec/encoder/frame", "codec/base"),
                             ("codec/encoder/screen", "codec/encoder"), ("codec/encoder/photo", "codec/encoder/trial")):
            self.assertEqual(check_include(upper, lower), [])
            self.assertEqual(len(check_include(lower, upper)), 1, f"{lower} includes {upper}")

    def test_only_frame_and_stream_know_all_stages(self) -> None:
        stages = [layer for layer in STANDS_ON if layer.startswith("codec/encoder/")]
        inner = [stage for stage in stages if stage != "codec/encoder/stream"]
        self.assertEqual([stage for stage in stages if not any(check_include(stage, other) for other in inner)],
                         ["codec/encoder/frame", "codec/encoder/stream"])

    def test_neighbours_keep_apart(self) -> None:
        for one, other in (("codec/encoder/stream", "codec/decoder"), ("codec/syntax", "codec/dsp")):
            self.assertEqual(len(check_include(one, other) + check_include(other, one)), 2)

    def test_the_plugin_sees_only_the_public_headers(self) -> None:
        self.assertEqual(check({"gst/web/a.c": '#include <crisp266/b.h>\n#include <gst/gst.h>\n#include "base/c.h"',
                                "codec/include/crisp266/b.h": "", "codec/base/c.h": ""}),
                         ["gst/web/a.c:4: gst may not include codec/base/c.h"])

    def test_the_codec_does_without_gstreamer(self) -> None:
        self.assertEqual(len(check({"codec/base/a.c": "#include <gst/gst.h>"})), 1)

    def test_a_relative_path_hides_nothing(self) -> None:
        self.assertEqual(len(check({"codec/base/a.c": '#  include "../dsp/b.h"', "codec/dsp/b.h": ""})), 1)

    def test_a_new_folder_needs_a_place(self) -> None:
        self.assertEqual(len(check({"codec/new/a.c": "", "codec/encoder/new/a.c": "", "codec/dsp/new/a.c": ""})), 2)


class LicenceTest(unittest.TestCase):
    def test_sources_and_scripts_need_the_line(self) -> None:
        found = faults({"tests/a.c": "int a;", "run": "#!/bin/sh", "good": f"#!/bin/sh\n# {LICENCE_LINE}", "a.md": ""})
        self.assertEqual([fault.partition(":")[0] for fault in found], ["tests/a.c", "run"])


class TypeTest(unittest.TestCase):
    def test_each_form_of_definition_is_seen(self) -> None:
        for text in ("typedef struct { union { int a; } b; } T;", "struct T {\n int a; };", "typedef enum { A } T;",
                     "typedef void (*T)(int (*f)(void));", "typedef void T(const int *a);", "typedef int T[2][A + 1];",
                     "typedef int T __attribute__((vector_size(16)));", "typedef const int (*T)[4];"):
            self.assertEqual(defined_types(text), {"T"}, text)

    def test_a_second_definition_fails(self) -> None:
        self.assertEqual(check({"codec/base/a.h": "typedef int C266A;", "codec/dsp/b.c": "struct C266A { int a; };"}),
                         ["codec/base/a.h: the type C266A is also defined in codec/dsp/b.c"])

    def test_declarations_comments_and_private_names_pass(self) -> None:
        self.assertEqual(check({"codec/base/a.h": "typedef struct C266A C266A; /* typedef int C266A; */",
                                "codec/base/a.c": "struct C266A { int a; }; typedef int Row;",
                                "codec/base/b.c": "typedef long Row;"}), [])


if __name__ == "__main__":
    unittest.main()
