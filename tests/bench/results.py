# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measurements kept in a JSON file between runs."""
import json
from dataclasses import asdict
from pathlib import Path

from curves import LinkScore, Point
from machine import BenchError


class Results:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            stored = json.loads(path.read_text()) if path.exists() else {"points": {}, "psnr_by_stream": {}}
            self.points = {key: Point(**fields) for key, fields in stored["points"].items()}
            self.psnr_by_stream: dict[str, float] = stored["psnr_by_stream"]
            self.links = {key: LinkScore(**fields) for key, fields in stored.get("links", {}).items()}
        except (ValueError, KeyError, TypeError) as error:
            raise BenchError(f"{path} is not a file of benchmark results: {error!r}") from error

    def save(self) -> None:
        points = {key: asdict(point) for key, point in self.points.items()}
        links = {key: asdict(score) for key, score in self.links.items()}
        partial = self._path.with_suffix(".partial")
        stored = {"points": points, "psnr_by_stream": self.psnr_by_stream, "links": links}
        partial.write_text(json.dumps(stored, indent=1) + "\n")
        partial.rename(self._path)
