# SPDX-License-Identifier: LGPL-2.1-or-later
"""Draws rate-distortion curves as SVG, one panel for each clip."""
import math
from html import escape
from pathlib import Path

from curves import Point

PANEL_WIDTH, PANEL_HEIGHT, MARGIN, COLUMNS = 330, 250, 42, 3
LEGEND_ROW = 20
LOWEST_PSNR, HIGHEST_PSNR, PSNR_STEP = 30, 60, 5
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c564b", "#7f7f7f")

Curves = dict[str, list[Point]]


def text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def line(corners: list[tuple[float, float]], colour: str, width: int) -> str:
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
    return f'<polyline points="{listed}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def draw_panel(title: str, curves: Curves) -> list[str]:
    width, height = PANEL_WIDTH - MARGIN - 20, PANEL_HEIGHT - MARGIN - 26
    decades = [math.log10(point.size / 1000) for points in curves.values() for point in points]
    first, last = math.floor(min(decades)), math.floor(max(decades)) + 1

    def place(decade: float, psnr: float) -> tuple[float, float]:
        return (decade - first) / (last - first) * width, (HIGHEST_PSNR - psnr) / (HIGHEST_PSNR - LOWEST_PSNR) * height

    shapes = [text(width / 2, -8, title), text(width / 2, height + 30, "kB"), text(-8, -10, "dB", "end")]
    for decade in range(first, last + 1):
        x, _ = place(decade, 0)
        shapes += [line([(x, 0), (x, height)], "#ddd", 1), text(x, height + 15, f"{10.0 ** decade:.10g}")]
    for psnr in range(LOWEST_PSNR, HIGHEST_PSNR + 1, PSNR_STEP):
        _, y = place(0, psnr)
        shapes += [line([(0, y), (width, y)], "#ddd", 1), text(-8, y + 4, str(psnr), "end")]
    shapes.append(f'<svg width="{width}" height="{height}">')  # clips what leaves the PSNR range
    for index, points in enumerate(curves.values()):
        colour = COLOURS[index % len(COLOURS)]
        corners = [place(math.log10(point.size / 1000), point.psnr) for point in points]
        shapes.append(line(corners, colour, 2))
        shapes += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="{colour}"/>' for x, y in corners]
    return [*shapes, "</svg>"]


def draw_curves(curves_by_clip: dict[str, Curves], path: Path) -> None:
    encoders = list(next(iter(curves_by_clip.values())))
    columns = min(len(curves_by_clip), COLUMNS)
    top = math.ceil(len(encoders) / columns) * LEGEND_ROW + 10
    width, height = columns * PANEL_WIDTH, top + math.ceil(len(curves_by_clip) / columns) * PANEL_HEIGHT
    shapes = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
              'font-family="sans-serif" font-size="12">', '<rect width="100%" height="100%" fill="white"/>']
    for index, name in enumerate(encoders):
        x, y = index % columns * PANEL_WIDTH + MARGIN, index // columns * LEGEND_ROW + 14
        shapes += [line([(x, y), (x + 24, y)], COLOURS[index % len(COLOURS)], 3), text(x + 30, y + 4, name, "start")]
    for index, (clip, curves) in enumerate(curves_by_clip.items()):
        x, y = index % columns * PANEL_WIDTH + MARGIN, top + index // columns * PANEL_HEIGHT + 26
        shapes += [f'<g transform="translate({x},{y})">', *draw_panel(clip, curves), "</g>"]
    path.write_text("\n".join([*shapes, "</svg>\n"]))
