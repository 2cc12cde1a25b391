"""Reads a list of numbers that a user has typed, in which a comma may separate, group or mark decimals."""

from __future__ import annotations

import math
import re

from .errors import KrigingError
from .feedback import Feedback

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_TAIL_OF_A_NUMBER = re.compile(r"0\d+(\.\d*)?")  # the 000 of 1,000, or the 05 of 0,05
_LOGGED = 30


def read_numbers(text: str, name: str, feedback: Feedback) -> list[float]:
    """The numbers of the parameter `name` in their typed order, logged; refuses a list of two meanings."""
    words = _words(text.replace("\N{MINUS SIGN}", "-").strip().strip("[](){}"))
    if words is None or any(map(_TAIL_OF_A_NUMBER.fullmatch, words[1:])):
        raise KrigingError(
            f"{name} is '{text[:80]}', which can be read in more than one way. Write decimal points and "
            "no thousands separators, such as 0.5; 20; 1000."
        )
    numbers = [float(word) if _NUMBER.fullmatch(word) else math.nan for word in words]
    if not numbers or not all(map(math.isfinite, numbers)):
        raise KrigingError(f"{name} is '{text[:80]}'; it must list numbers, such as 0.5; 20; 1000.")
    listing = "; ".join(f"{number:.15g}" for number in numbers[:_LOGGED])
    if len(numbers) > _LOGGED:
        listing += f" and {len(numbers) - _LOGGED:,} more"
    if len(set(numbers)) < len(numbers):  # as 0,5,1,5 and 1 500 2 500 do
        feedback.warn(
            f"{name} was read as {listing}, which repeats a number. If that is not meant, write decimal "
            "points and no thousands separators."
        )
    else:
        feedback.info(f"{name} was read as {listing}.")
    return numbers


def _words(text: str) -> list[str] | None:
    """A word for each number, with a decimal point; None where the commas are in doubt."""
    groups = [group for group in re.split(r"[\s;]+", text) if group]
    with_commas = [group.strip(",") for group in groups if "," in group.strip(",")]
    between_commas = [word for group in groups for word in group.split(",") if word]
    if len(groups) == 1 or not with_commas:
        return between_commas
    if any(map(_THOUSANDS.fullmatch, with_commas)):
        return None
    if not all(map(_DECIMAL_COMMA.fullmatch, with_commas)):
        return None if ";" in text or any(map(_DECIMAL_COMMA.fullmatch, with_commas)) else between_commas
    if "." in text or any(group != group.strip(",") for group in groups):
        return None
    return [group.replace(",", ".") for group in groups]
