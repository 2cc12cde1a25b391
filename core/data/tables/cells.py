"""Gathers rows into columns of text, and refuses rows whose cells would land in the wrong column."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...base import limits
from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from .layout import Row, TableLayout, holds_numbers, is_number

_BLOCK_CELLS = 3_000  # with more rows alive, Python's garbage collector takes longer than the reading


class RaggedRow(KrigingError):
    """A row has another count of cells than the table."""


@dataclass(frozen=True)
class TextColumn:
    """Each block is one string, which takes a tenth of the memory of a string for each cell."""

    packed: list[str]

    def blocks(self) -> Iterator[list[str]]:
        return (block.split("\0") for block in self.packed)

    def __iter__(self) -> Iterator[str]:
        return (cell for block in self.blocks() for cell in block)

    def __getitem__(self, row: int) -> str:
        for block in self.packed:
            count = block.count("\0") + 1
            if row < count:
                return block.split("\0")[row]
            row -= count
        raise IndexError(row)


@dataclass(frozen=True)
class Cells:
    names: list[str]  # empty without a header
    columns: list[TextColumn]
    row_numbers: Array
    source: str = ""  # the delimiter's name, or "workbook"
    typed: set[str] | None = None  # of a workbook: the numbers that it stores as text


def gather(
    rows: Iterable[Row], layout: TableLayout, total: int, feedback: Feedback, *, gapless: bool = False
) -> Cells:
    """`total` is about the last row's number. Where rows are `gapless`, an empty cell leaves no trace."""
    names = _with_row_labels(layout, feedback)
    width = len(names) or layout.width
    _require_room(width, total)
    body = _fitted((row for row in rows if row.number >= layout.first_row), width, gapless, feedback)
    columns = [TextColumn([]) for _ in range(width)]
    numbers = [np.empty(0, int)]
    while block := list(islice(body, max(_BLOCK_CELLS // width, 100))):
        feedback.progress(block[-1].number / max(total, 1))
        numbers.append(np.array([row.number for row in block]))
        for column, cells in zip(columns, zip(*(row.cells for row in block))):
            column.packed.append("\0".join(cells))
    return Cells(names, columns, np.concatenate(numbers))


def _require_room(width: int, total: int) -> None:
    if width > limits.MAX_TABLE_COLUMNS:
        raise KrigingError(
            f"It has {width:,} columns; the limit is {limits.MAX_TABLE_COLUMNS:,}. Delete those you do "
            "not need."
        )
    cure = "Delete the columns that you do not need, or split the file."
    if width * total > limits.MAX_TABLE_CELLS:
        raise KrigingError(f"It has {width * total:,} cells; the limit is {limits.MAX_TABLE_CELLS:,}. {cure}")
    limits.require_memory(total * (32 * width + 64), "The table", cure)


def _with_row_labels(layout: TableLayout, feedback: Feedback) -> list[str]:
    """R writes a label before each row, and no name for it."""
    rows = [row.cells for row in layout.sample]
    if not layout.names or any(len(cells) != layout.width + 1 for cells in rows):
        return layout.names
    labels = [cells[0] for cells in rows]
    counts = [int(label) for label in labels if label.isdecimal() and len(label) < 10]
    counted = len(counts) == len(labels) and counts == sorted(counts) and counts[0] <= 1 < len(counts)
    labelled = len(set(labels)) == len(labels) and (counted or not any(map(is_number, labels)))
    # A stray decimal comma or a name with a blank also adds a cell, but only R quotes or counts like this.
    if not (labelled and any(cells[-1] for cells in rows) and (counted or is_number(rows[0][1]))):
        return layout.names
    feedback.warn(
        f"Each row has one cell more than the header. The first, such as '{labels[0][:40]}', was taken for a "
        "row label, as R writes them. If it is not, complete the header."
    )
    return ["row", *layout.names]


def _fitted(rows: Iterable[Row], width: int, gapless: bool, feedback: Feedback) -> Iterator[Row]:
    short, first_short = 0, 0
    for row in rows:
        number, cells = row
        if cells[0].startswith("# ") and not (len(cells) == width and not gapless and holds_numbers(cells)):
            continue
        if len(cells) != width:
            if not holds_numbers(cells):  # a note, which is skipped later for want of coordinates
                cells = [" ".join(cells)] if gapless else cells
            elif any(cells[width:]) or (gapless and len(cells) < width):
                raise RaggedRow(
                    f"Row {number:,} has {len(cells):,} cells, but the table has {width:,} columns, so its "
                    f"values cannot be placed: {' | '.join(cells)[:120]}. Put quotes around cells that hold "
                    "the delimiter (a decimal comma, a blank) and mark empty ones, or set DELIMITER or "
                    "HEADER_ROW."
                )
            elif len(cells) < width:
                short, first_short = short + 1, first_short or number
            row = Row(number, (cells + [""] * width)[:width])
        yield row
    if short:
        feedback.warn(
            f"{short:,} of the rows, first row {first_short:,}, have fewer cells than the table has columns. "
            "Their last columns were left empty; check that the file is complete."
        )
