"""Leads from one algorithm on to the next, so that no path needs copying from the log."""

from __future__ import annotations

from typing import Any, Callable

Offer = Callable[[str, dict[str, Any]], None]  # takes an algorithm's id and its values

listeners: list[Offer] = []  # the desktop's menu is one
_latest: dict[str, dict[str, Any]] = {}


def offer_next_step(name: str, values: dict[str, Any]) -> None:
    """Has the dialog of the algorithm `name` open with these values from now on."""
    _latest[name] = values
    for listener in listeners:
        listener(f"kriging:{name}", values)


def suggested_values(name: str) -> dict[str, Any]:
    """What the last run has left for this algorithm's dialog."""
    return _latest.get(name, {})
