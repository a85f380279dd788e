# SPDX-License-Identifier: LGPL-2.1-or-later
"""Composited scenes: pages whose CSS animations are stepped frame by frame in headless Chromium."""
import base64
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

from chromium import Page, open_chromium
from content import write_page
from recording import FRAME_RATE, FRAMES, HEIGHT, WIDTH, store

ZSTD_LEVEL = 1  # little repeats, so a higher one only takes longer


@dataclass(frozen=True)
class Scene:
    """As under a compositor, the page is drawn at a whole scale, and then resampled to the desktop's."""
    name: str
    desktop_scale: float = 1
    drawn_scale: int = 1


SCENES = (Scene("zoom"), Scene("fractional", 1.5, 2), Scene("sliding"), Scene("cards"))


def screenshots(page: Page) -> Iterator[bytes]:
    for frame in range(FRAMES):
        page.evaluate(f"document.getAnimations().forEach(each => each.currentTime = {frame * 1000 / FRAME_RATE})")
        yield base64.b64decode(page.call("Page.captureScreenshot", format="png", optimizeForSpeed=True)["data"])


def record_scene(scene: Scene, scratch: Path, path: Path) -> None:
    with open_chromium(scratch, ["--headless", "--hide-scrollbars", "--disable-lcd-text"]) as page:
        page.call("Emulation.setDeviceMetricsOverride", width=round(WIDTH / scene.desktop_scale),
                  height=round(HEIGHT / scene.desktop_scale), deviceScaleFactor=scene.drawn_scale, mobile=False)
        page.load(write_page(scene.name, scratch))
        store(screenshots(page), ["-f", "image2pipe", "-c:v", "png"],
              f"scale={WIDTH}:{HEIGHT}:flags=lanczos+accurate_rnd+full_chroma_int+full_chroma_inp", ZSTD_LEVEL, path)
