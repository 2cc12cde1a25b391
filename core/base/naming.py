"""Names that differ from those already taken."""

from __future__ import annotations

from collections.abc import Sequence


def free_name(wanted: str, taken: Sequence[str]) -> str:
    """`wanted`, or else that with the first free number."""
    options = (wanted if n == 1 else f"{wanted}_{n}" for n in range(1, len(taken) + 2))
    return next(option for option in options if option.lower() not in map(str.lower, taken))
