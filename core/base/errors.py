"""The two ways in which work stops early."""

from __future__ import annotations


class KrigingError(ValueError):
    """Input that cannot be used. The message names the value, the rule and the cure."""


class Cancelled(Exception):
    """The user asked to stop."""


def require_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise KrigingError(f"{name} is {value!r}, which is unknown. Choose one of: {', '.join(choices)}.")
