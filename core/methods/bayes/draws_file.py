"""Draws as CSV."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ...base.arrays import Array
from ...base.feedback import Feedback
from ...base.naming import unique_names
from ...base.threads import slices
from .posterior import Posterior


def write_parameter_draws(posterior: Posterior, path: Path, feedback: Feedback) -> None:
    quantities = posterior.quantities()
    _write(path, ["chain", "draw", *quantities], np.stack(list(quantities.values()), axis=2), feedback)


def write_joint_draws(draws: Iterable[Array], names: Sequence[str], path: Path, feedback: Feedback) -> None:
    # A spreadsheet would run a name that starts so as a formula.
    safe = ["'" + name if name.startswith(("=", "+", "-", "@")) else name for name in names]
    _write(path, unique_names(["draw", "target", *safe], any_case=False), draws, feedback)


def _write(path: Path, header: Sequence[str], tables: Iterable[Array], feedback: Feedback) -> None:
    """Each row starts with the number of its table and its own, counted from 1. NaN is left empty."""
    with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(header)
        for number, table in enumerate(tables, 1):
            line = f"{number},%d" + ",%.12g" * table.shape[1] + "\n"
            for part in slices(len(table), 200_000 // table.shape[1]):
                feedback.check()
                rows = np.column_stack([np.arange(part.start, part.stop) + 1, table[part]])
                file.write((line * len(rows) % tuple(rows.ravel().tolist())).replace("nan", ""))
