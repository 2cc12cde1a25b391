"""One self-contained HTML page. Everything that is passed in is text, and is escaped here."""

from __future__ import annotations

import base64
import math
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from ..base.feedback import Feedback
from ..version import VERSION
from .figure import Chart, render

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2733 }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.7rem; margin-bottom: .5rem }
h2 { font-size: 1.2rem; border-bottom: 1px solid #d5dbe1; margin-top: 2rem; break-after: avoid }
table { border-collapse: collapse; margin: .8rem 0 }
th, td { padding: .2rem .8rem; border-bottom: 1px solid #e6eaee; text-align: left }
.number { text-align: right; font-variant-numeric: tabular-nums }
figure { margin: 1rem 0; break-inside: avoid }
img { max-width: 100% }
figcaption, footer { color: #566472; font-size: .9rem }
.warnings { background: #fff6e0; border-left: 4px solid #e0a100; padding: .6rem 1rem .6rem 2rem }
footer { margin-top: 2rem }
"""


def format_cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


class Page:
    def __init__(self, title: str, feedback: Feedback) -> None:
        """The page opens with the warnings that `feedback` has seen, and ends with its notes."""
        self._title, self._feedback = title, feedback
        self._body: list[str] = []

    def heading(self, text: str) -> None:
        self._body.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._body.append(f"<p>{escape(text)}</p>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        body = [list(row) for row in rows]
        styles = [
            "" if all(isinstance(row[column], str) for row in body) else ' class="number"'
            for column in range(len(header))
        ]
        tagged: list[tuple[str, Sequence[object]]] = [("th", header), *(("td", row) for row in body)]
        lines = [
            "".join(f"<{tag}{style}>{escape(format_cell(cell))}</{tag}>" for style, cell in zip(styles, row))
            for tag, row in tagged
        ]
        self._body.append("<table>" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>")

    def chart(self, chart: Chart, caption: str) -> None:
        self._feedback.check()
        image = base64.b64encode(render(chart, "png")).decode()
        self._body.append(
            f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{image}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )

    def write(self, path: Path) -> None:
        warnings, notes = self._feedback.warnings, self._feedback.notes
        parts = [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta name="generator" content="Kriging Toolbox {VERSION}, report format 1">',
            f"<title>{escape(self._title)}</title><style>{_STYLE}</style></head><body>",
            f"<h1>{escape(self._title)}</h1>",
            f'<h2>Warnings</h2><ul class="warnings">{_items(warnings)}</ul>' if warnings else "",
            *self._body,
            f"<h2>What was done</h2><ul>{_items(notes)}</ul>" if notes else "",
            f"<footer>Made with Kriging Toolbox {VERSION}.</footer></body></html>\n",
        ]
        path.write_text("\n".join(parts), encoding="utf-8")


def _items(texts: Sequence[str]) -> str:
    return "".join(f"<li>{escape(text)}</li>" for text in texts)
