# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints results as Markdown."""
from statistics import geometric_mean
from typing import Mapping, Sequence


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(len(row[column]) for row in (header, *rows)) for column in range(len(header))]
    print(f"\n{title}\n")
    for row in (header, ["-" * width for width in widths], *rows):
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |", flush=True)


def print_figures(title: str, columns: Sequence[tuple[str, int]], rows: Mapping[str, Sequence[float]],
                  mean: bool = True) -> None:
    """Columns are (heading, decimals). Several rows get their geometric mean below."""
    if mean and len(rows) > 1:
        rows = {**rows, "geomean": [geometric_mean(column) for column in zip(*rows.values())]}
    print_table(title, ["", *(heading for heading, _ in columns)],
                [[name, *(f"{value:.{decimals}f}" for value, (_, decimals) in zip(row, columns))]
                 for name, row in rows.items()])
