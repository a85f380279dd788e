# SPDX-License-Identifier: LGPL-2.1-or-later
"""Decodes a stream and compares it with its source."""
import math
import re
import shlex
from pathlib import Path

from clips import FRAME_RATE, Clip, raw_input
from encoders import Crisp266, Encoder
from machine import BenchError, Machine, gst_launch

EXACT_PSNR = 200.0  # above what one wrong sample in any clip would give
YCBCR_WEIGHTS = (6, 1, 1)
RGB_WEIGHTS = (1, 1, 1)
# FFmpeg's decoder gives the G, B and R planes of an RGB stream as yuv444p.
RELABEL_AS_RGB = "mergeplanes=format=gbrp:map0p=0:map1p=1:map2p=2"
TO_RGB = "scale=in_color_matrix=bt709:in_range=tv:flags=bicubic+accurate_rnd+full_chroma_int+bitexact"


def combine_planes(plane_psnrs: list[float], weights: tuple[int, int, int]) -> float:
    error = sum(weight * 10 ** (-psnr / 10) for psnr, weight in zip(plane_psnrs, weights)) / sum(weights)
    return -10 * math.log10(error) if error else EXACT_PSNR


def comparison_graph(convert: str, reference: Clip) -> str:
    """Pairs frames by number, and clears the colour labels so that FFmpeg converts nothing on its own."""
    planar = "gbrp" if reference.pixels.is_rgb else reference.pixels.name
    labels = "null" if reference.pixels.is_rgb else "setparams=range=tv:colorspace=bt709"
    prepare = f"{labels},format={planar},settb=1/{FRAME_RATE},setpts=N"
    return f"[0]{convert},{prepare}[a];[1]{prepare}[b];[a][b]psnr=shortest=1"


def own_decoder(stream: Path, encoder: Crisp266, caps_format: str) -> str:
    """The start of a shell pipeline."""
    return shlex.join(gst_launch(f'filesrc location="{stream}" ! {encoder.media_type} ! crisp266dec '
                                 f"! video/x-raw,format={caps_format} ! fdsink")) + " | "


def measure_psnr(machine: Machine, encoder: Encoder, stream: Path, coded: Clip, reference: Clip) -> float:
    """FFmpeg decodes all that it can, and crisp266dec the rest."""
    feed, source = "", ["-f", encoder.demuxer, "-i", str(stream)]
    convert = RELABEL_AS_RGB if coded.pixels.is_rgb else TO_RGB if reference.pixels.is_rgb else "null"
    if isinstance(encoder, Crisp266) and (encoder.is_extended or not machine.ffmpeg_decodes_h266):
        feed = own_decoder(stream, encoder, "BGRx" if coded.pixels.is_rgb else coded.pixels.gst_name.upper())
        source = raw_input(coded.pixels.name, coded.width, coded.height, "-")
        convert = "null" if coded.pixels.is_rgb else convert
    compare = [machine.ffmpeg, "-hide_banner", "-nostats", *source, *reference.ffmpeg_input(),
               "-lavfi", comparison_graph(convert, reference), "-f", "null", "-"]
    output = machine.run(["bash", "-o", "pipefail", "-c", feed + shlex.join(compare)]).output

    summary = re.search(r"PSNR \w:(\S+) \w:(\S+) \w:(\S+) ", output)
    frames = max(map(int, re.findall(r"frame=\s*(\d+)", output)), default=0)
    if not summary or frames != coded.frames:
        raise BenchError(f"{encoder.name} on {coded.name}: {frames} of {coded.frames} frames decode\n{output[-1500:]}")
    weights = RGB_WEIGHTS if reference.pixels.is_rgb else YCBCR_WEIGHTS
    return combine_planes([float(psnr) for psnr in summary.groups()], weights)
