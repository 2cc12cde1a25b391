"""What a report says about the run that made it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Provenance:
    title: str = ""  # the user's own
    unit: str = ""  # of the values
    facts: tuple[tuple[str, str], ...] = ()  # such as the source and its CRS, each with its caption
    command: str = ""  # repeats the run
    command_remarks: tuple[str, ...] = ()  # where it cannot do so as it stands
