"""Numbers as people write them. Only the likes of 1,234 have two readings, and their neighbours settle it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Array
from ...base.errors import KrigingError
from ...base.feedback import Feedback
from ...base.threads import slices

BLOCK_ROWS = 20_000

# What a cell holds. WHOLE proves no decimal mark; POINT and COMMA do; the last two are like 1.234.
BLANK, TEXT, WHOLE, POINT, COMMA, DOUBTFUL_POINT, DOUBTFUL_COMMA = range(7)
_CERTAIN = {".": POINT, ",": COMMA}
_DOUBTFUL = {".": DOUBTFUL_POINT, ",": DOUBTFUL_COMMA}

_LOOKALIKES = str.maketrans("−–‐‑－＋．，٫\xa0\u202f\u2009’", "-----+.,.   '")
_QUOTED = re.compile(r"""(?:="|')([^'"]+)['"]?""")  # how people keep a spreadsheet from changing a number
_NOT_PLAIN = re.compile(r"[^0-9eE+\-.,\n]")
_IN_DOUBT = re.compile(r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$", re.MULTILINE)
_SPELLINGS = {
    mark: re.compile(
        rf"(?P<sign>[+-]?) ?(?P<whole>\d*|(?!0)\d{{1,3}}(?P<group>[ '{other}])(?:\d{{3}}(?P=group))*\d{{3}}"
        rf"|(?!0)\d\d?(?:{re.escape(other)}\d\d)+{re.escape(other)}\d{{3}})"  # lakhs and crores
        rf"(?:{re.escape(mark)}(?P<fraction>\d*))?(?:(?:[eE]|[dD](?=[+-]))(?P<power>[+-]?\d+))?"
    )
    for mark, other in ((".", ","), (",", "."))
}


@dataclass(frozen=True)
class Readings:
    values: Array  # with each doubtful mark taken for a decimal mark; NaN where there is no number
    kinds: Array

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that some cell proves."""
        return {mark for mark, kind in _CERTAIN.items() if (self.kinds == kind).any()}

    @cached_property
    def doubtful(self) -> Array:
        return self.kinds >= DOUBTFUL_POINT

    @cached_property
    def likely_mark(self) -> str:
        """The decimal mark, if a mark appears just where thousands would need one, as in 640, 1,022, 257."""
        whole = np.abs(self.values[self.kinds == WHOLE])
        used = [mark for mark, kind in _DOUBTFUL.items() if (self.kinds == kind).any()]
        if self.marks or len(used) != 1 or (whole >= 1000).any() or (whole >= 100).sum() < 3:
            return ""
        return "." if used == [","] else ","

    def settled(self, mark: str) -> Array:
        """The values, given the decimal mark."""
        grouped = self.doubtful & (self.kinds != _DOUBTFUL[mark])
        values = self.values.copy()
        values[grouped] = np.rint(values[grouped] * 1000)
        return values


def numbers_from_text(texts: Sequence[str | None], name: str, feedback: Feedback) -> Array:
    """The numbers in the text field `name`. Blanks are NaN; so is other text, with a warning."""
    blocks = ([text or "" for text in texts[rows]] for rows in slices(len(texts), BLOCK_ROWS))
    readings = read_numbers(blocks, feedback)
    values = readings.values
    if readings.doubtful.any():
        example = str(texts[int(readings.doubtful.argmax())]).strip()
        cure = "Import the table with 'Import table' (kriging:importtable), where DECIMAL settles it."
        if len(readings.marks) == 1:
            values = readings.settled(*readings.marks)
        elif readings.marks or readings.likely_mark:
            values = readings.settled(readings.likely_mark) if readings.likely_mark else values
            feedback.warn(describe_guess(name, example, values[readings.doubtful], cure))
        elif (readings.kinds == DOUBTFUL_COMMA).any():
            example = str(texts[(readings.kinds == DOUBTFUL_COMMA).argmax()]).strip()
            raise KrigingError(f"In the field '{name}', {describe_doubt(example)}. {cure}")
    unread = np.flatnonzero(readings.kinds == TEXT)
    if len(unread):
        feedback.warn(
            f"The field '{name}' holds text that is not a number in {len(unread):,} of its rows, such as "
            f"{examples(str(texts[row]) for row in unread[:1000])}. These count as missing."
        )
    return values


def read_numbers(blocks: Iterable[Sequence[str]], feedback: Feedback) -> Readings:
    parts = [np.empty((0, 2))]
    for texts in blocks:
        feedback.check()
        try:
            parts.append(_read_plain(texts))
        except ValueError:
            distinct = {text: read_number(text) for text in set(texts)}
            parts.append(np.array([distinct[text] for text in texts]).reshape(-1, 2))
    cells = np.concatenate(parts)
    return Readings(cells[:, 0].copy(), cells[:, 1].astype(np.int8))


def read_number(text: str) -> tuple[float, int]:
    """The value of one cell, and its kind."""
    text = text.strip().translate(_LOOKALIKES)
    if not text:
        return math.nan, BLANK
    if quoted := _QUOTED.fullmatch(text):
        text = quoted[1]
    if text[0] == "(" and text[-1] == ")":  # an accountant's minus
        text = "-" + text[1:-1]
    elif text[-1] == "-" and text[0].isdecimal():
        text = "-" + text[:-1]
    if _IN_DOUBT.fullmatch(text):
        return float(text.replace(",", ".")), _DOUBTFUL[text[-4]]
    for mark, spelling in _SPELLINGS.items():
        match = spelling.fullmatch(text)
        if match and (match["whole"] or match["fraction"]):
            whole = re.sub(r"\D", "", match["whole"])
            value = float(f"{match['sign']}{whole}.{match['fraction'] or 0}e{match['power'] or 0}")
            if math.isfinite(value):
                return value, _CERTAIN[mark] if "." in text or "," in text else WHOLE
    return math.nan, TEXT


def describe_doubt(text: str) -> str:
    value = read_number(text)[0]
    return f"'{text}' can mean {value:g} or {value * 1000:.0f}, and no other number shows which"


def describe_guess(name: str, example: str, values: Array, cure: str) -> str:
    return (
        f"{len(values):,} of the numbers in '{name}' can be read in two ways; '{example}' was read as "
        f"{values[0]:g}. Check that. {cure}"
    )


def examples(texts: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(text.strip() for text in texts))
    return ", ".join(f"'{text[:40]}'" for text in distinct[:3])


def _read_plain(texts: Sequence[str]) -> Array:
    """`read_number` for a block of bare numbers, several times faster. Raises ValueError on anything else."""
    joined = "\n".join(texts)
    mark = "," if "," in joined else "."
    if _NOT_PLAIN.search(joined) or joined.count("\n") != len(texts) - 1 or (mark == "," and "." in joined):
        raise ValueError
    values = np.array([float(text or "nan") for text in joined.replace(",", ".").split("\n")])
    if np.isinf(values).any():
        raise ValueError
    kinds = np.where(np.isnan(values), BLANK, WHOLE)
    if mark in joined:
        kinds[np.array([mark in text for text in texts])] = _CERTAIN[mark]
        if _IN_DOUBT.search(joined):
            kinds[np.array([_IN_DOUBT.match(text) is not None for text in texts])] = _DOUBTFUL[mark]
    return np.column_stack([values, kinds])
