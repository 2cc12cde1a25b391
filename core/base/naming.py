"""Names that differ from each other: by default in any letter case, as databases demand."""

from __future__ import annotations

from collections.abc import Iterable


def unique_names(wanted: Iterable[str], taken: Iterable[str] = (), *, any_case: bool = True) -> list[str]:
    """Each wanted name, with the first free number where it is taken or came before."""
    spell = str.casefold if any_case else str
    used = set(map(spell, taken))
    names = []
    for base in wanted:
        name = base
        number = 1
        while spell(name) in used:
            number += 1
            name = f"{base}_{number}"
        used.add(spell(name))
        names.append(name)
    return names


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, or else that with the first free number."""
    return unique_names([wanted], taken)[0]
