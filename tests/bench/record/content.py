# SPDX-License-Identifier: LGPL-2.1-or-later
"""Fills the templates in pages/ with prose, code, tables, charts and photographs, the same on every run."""
import re
from html import escape
from itertools import accumulate
from pathlib import Path
from random import Random
from string import Template

from recording import C_HEADERS, LICENCE, PHOTOS

PAGES = Path(__file__).resolve().parent / "pages"
PHOTO_NAMES = ("Dune", "LadyBird", "TwoWings", "RainDrops", "YellowFlower", "Storm", "Wood", "GreenMeadow")
COLOURS = ("#2563eb", "#dc2626", "#059669", "#d97706", "#7c3aed")
C_TOKENS = re.compile(r"(?P<comment>/\*.*?\*/)|(?P<directive>^# *\w+)|(?P<keyword>\b(?:extern|const|int|char|void)\b)",
                      re.DOTALL | re.MULTILINE)
WALL_CARDS = 40


def paragraphs() -> list[str]:
    return [" ".join(block.split()) for block in LICENCE.read_text().split("\n\n") if len(block) > 200]


def title(text: str) -> str:
    return " ".join(re.findall(r"[A-Za-z]{5,}", text)[:3]).capitalize()


def with_links(text: str, random: Random) -> str:
    return " ".join(random.choices(("{}", "<a>{}</a>", "<b>{}</b>", "<i>{}</i>"), (40, 2, 1, 1))[0].format(escape(word))
                    for word in text.split())


def photo(index: int) -> str:
    return f'<img src="{(PHOTOS / PHOTO_NAMES[index % len(PHOTO_NAMES)]).as_uri()}.jpg">'


def chart(random: Random) -> str:
    grid = "".join(f'<path d="M30 {y}H400" stroke="#d4d8e0"/><text x="2" y="{y + 4}">{200 - y}</text>'
                   for y in range(20, 200, 40))
    lines = ""
    for colour in random.sample(COLOURS, 3):
        heights = accumulate((random.uniform(-9, 9) for _ in range(60)), initial=random.uniform(60, 140))
        points = " ".join(f"{30 + 6 * index},{height:.1f}" for index, height in enumerate(heights))
        lines += f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.6"/>'
    return f'<svg viewBox="0 0 400 200" font-size="11">{grid}{lines}</svg>'


def table(random: Random, rows: int, columns: int) -> str:
    def row() -> str:
        figures = "".join(f"<td>{random.lognormvariate(6, 2):,.2f}</td>" for _ in range(columns))
        return f"<tr><th>{random.choice(names)}</th>{figures}</tr>"

    names = re.findall(r"\b[a-z]{6,10}\b", LICENCE.read_text())
    return f"<table>{''.join(row() for _ in range(rows))}</table>"


def code() -> str:
    text = escape("\n".join(C_HEADERS[0].read_text().splitlines()[140:220]))
    return "<pre>" + C_TOKENS.sub(lambda token: f'<span class="{token.lastgroup}">{token[0]}</span>', text) + "</pre>"


def article(random: Random, illustrated: bool) -> str:
    parts = []
    for index, text in enumerate(paragraphs()):
        if index % 4 == 0:
            parts.append(f"<h2>{title(text)}</h2>")
        if illustrated and index % 4 == 0:
            parts.append(f"<figure>{chart(random) if index % 12 == 4 else photo(index // 4)}</figure>")
        if illustrated and index % 12 == 7:
            parts.append(table(random, 6, 6))
        parts.append(f"<p>{with_links(text, random)}</p>")
    return "".join(parts)


def cards(random: Random) -> str:
    def body(index: int, text: str) -> str:
        return (chart(random), photo(index // 4), table(random, 8, 3), f"<p>{with_links(text, random)}</p>")[index % 4]

    return "".join(f"<section><h2>{title(text)}</h2>{body(index + index // 8, text)}</section>"
                   for index, text in enumerate(paragraphs()[:WALL_CARDS]))


def write_page(name: str, folder: Path) -> Path:
    random = Random(1)
    menu = "".join(f"<li>{title(text)}</li>" for text in paragraphs()[::4])
    path = folder / f"{name}.html"
    path.write_text(Template((PAGES / path.name).read_text()).substitute(
        style=(PAGES / "style.css").as_uri(), prose=article(random, False), article=article(random, True), menu=menu,
        code=code(), sheet=table(random, 30, 7), chart=chart(random), cards=cards(random), wallpaper=photo(0),
        photo=photo(1)))
    return path
