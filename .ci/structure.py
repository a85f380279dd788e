#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Checks that includes point one way, that each source file names its licence, and that a type name has one meaning."""
import posixpath
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Iterator, Mapping, Optional

# File contents by path from the top of the checkout.
Tree = Mapping[str, str]

# What each layer stands on. It may include those layers, and whatever they may include.
STANDS_ON: dict[str, tuple[str, ...]] = {
    "codec/include": (),
    "codec/base": ("codec/include",),
    "codec/syntax": ("codec/base",),
    "codec/dsp": ("codec/base",),
    "codec/coding": ("codec/syntax", "codec/dsp"),
    "codec/decoder": ("codec/coding",),
    "codec/encoder": ("codec/coding",),  # the headers at its top, which all stages share
    "codec/encoder/input": ("codec/encoder",),
    "codec/encoder/match": ("codec/encoder/input",),
    "codec/encoder/write": ("codec/encoder",),
    "codec/encoder/trial": ("codec/encoder/match", "codec/encoder/write"),
    "codec/encoder/photo": ("codec/encoder/trial",),
    "codec/encoder/screen": ("codec/encoder/photo",),
    "codec/encoder/rate": ("codec/encoder/screen",),
    "codec/encoder/headers": ("codec/encoder/input",),
    "codec/encoder/frame": ("codec/encoder/rate", "codec/encoder/headers"),
    "codec/encoder/stream": ("codec/encoder/frame",),
    "gst": ("codec/include",),
    "pipelines": ("codec/include",),
}
INCLUDE_PATH = ("codec", "codec/include", "gst")
SOURCE_SUFFIXES = (".c", ".h", ".py", ".sh", ".js", ".mjs", ".ts", ".css", ".html", "meson.build", "meson_options.txt")
LICENCE_LINE, LICENCE_WITHIN_LINES = "SPDX-License-Identifier: LGPL-2.1-or-later", 3
# A type without one is private to its file or template, as a static function is.
SHARED_TYPE_PREFIXES = ("C266", "Crisp266")

COMMENT_OR_STRING = re.compile(r"""/\*.*?\*/|//[^\n]*|(?P<string>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')""", re.DOTALL)
INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*["<]([^">\n]+)', re.MULTILINE)
TAG = re.compile(r"\b(?:struct|union|enum)\s+(\w+)\s*\{")
INNERMOST_BRACES = re.compile(r"\{[^{}]*\}")
TYPEDEF = re.compile(r"\btypedef\b([^;]*);")
FORWARD_DECLARATION = re.compile(r"\s*(?:struct|union)\s+(\w+)\s+\1\s*")
ATTRIBUTE = re.compile(r"__attribute__\s*\(\(.*\)\)")
DECLARED_NAME = re.compile(r"\(\s*\*\s*(\w+)\s*\)\s*[(\[]|(\w+)\s*(?:\([^*].*\)|\[.*\])?\s*$", re.DOTALL)


def without_comments(text: str) -> str:
    return COMMENT_OR_STRING.sub(lambda found: found["string"] or " " + "\n" * found[0].count("\n"), text)


def c_files(tree: Tree, *folders: str) -> dict[str, str]:
    return {path: without_comments(text) for path, text in tree.items()
            if path.startswith(folders) and path.endswith((".c", ".h"))}


def layer_of(path: str) -> Optional[str]:
    """A new folder of the codec, or of its encoder, has none until it is given its place above."""
    parts = path.split("/")[:-1]
    depth = 3 if parts[:2] == ["codec", "encoder"] else 2 if parts[:1] == ["codec"] else 1
    layer = "/".join(parts[:depth])
    return layer if layer in STANDS_ON else None


def may_include(layer: str, other: Optional[str]) -> bool:
    return layer == other or any(may_include(below, other) for below in STANDS_ON[layer])


def resolve(tree: Tree, path: str, name: str) -> Optional[str]:
    """None for a header from outside the project."""
    candidates = (posixpath.normpath(f"{folder}/{name}") for folder in (posixpath.dirname(path), *INCLUDE_PATH))
    return next((candidate for candidate in candidates if candidate in tree), None)


def wrong_includes(tree: Tree) -> Iterator[str]:
    for path, text in c_files(tree, "codec/", "gst/", "pipelines/").items():
        if not (layer := layer_of(path)):
            yield f"{path}: its folder has no place among the layers of .ci/structure.py"
            continue
        for found in INCLUDE.finditer(text):
            line, target = text.count("\n", 0, found.start()) + 1, resolve(tree, path, found[1])
            is_gstreamer_in_codec = path.startswith("codec/") and found[1].startswith("gst/")
            if is_gstreamer_in_codec or (target and not may_include(layer, layer_of(target))):
                yield f"{path}:{line}: {layer} may not include {target or found[1]}"


def missing_licences(tree: Tree) -> Iterator[str]:
    for path, text in tree.items():
        is_source = path.endswith(SOURCE_SUFFIXES) or text.startswith("#!")
        if is_source and not any(LICENCE_LINE in line for line in text.splitlines()[:LICENCE_WITHIN_LINES]):
            yield f"{path}: does not start with {LICENCE_LINE}"


def defined_types(text: str) -> set[str]:
    """A file may define a name twice, under #if and #else; the compiler refuses any other repeat."""
    names = set(TAG.findall(text))
    while INNERMOST_BRACES.search(text):
        text = INNERMOST_BRACES.sub(" @ ", text)
    for declaration in TYPEDEF.findall(text):
        name = DECLARED_NAME.search(ATTRIBUTE.sub("", declaration))
        if name and not FORWARD_DECLARATION.fullmatch(declaration):
            names.add(name[1] or name[2])
    return names


def repeated_types(tree: Tree) -> Iterator[str]:
    homes = defaultdict(list)
    for path, text in c_files(tree, "codec/").items():
        for name in defined_types(text):
            homes[name].append(path)
    for name, paths in sorted(homes.items()):
        if name.startswith(SHARED_TYPE_PREFIXES) and len(paths) > 1:
            yield f"{paths[0]}: the type {name} is also defined in {', '.join(paths[1:])}"


def faults(tree: Tree) -> list[str]:
    return [*wrong_includes(tree), *missing_licences(tree), *repeated_types(tree)]


def read_checkout(top: Path) -> Tree:
    listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=top, text=True)
    return {path: (top / path).read_text(errors="replace") for path in listing.split("\0") if (top / path).is_file()}


def main() -> None:
    if found := faults(read_checkout(Path(__file__).resolve().parents[1])):
        sys.exit("\n".join(found))


if __name__ == "__main__":
    main()
