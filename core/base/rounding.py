"""Numbers that read well in a legend or a log."""

from __future__ import annotations

import numpy as np


def round_number(value: float) -> float:
    """The nearest of 1, 2, 2.5 and 5 times a power of ten."""
    exponent = int(np.floor(np.log10(value)))
    options = [float(f"{mantissa}e{exponent}") for mantissa in (1, 2, 2.5, 5, 10)]
    return min(options, key=lambda option: abs(np.log(option / value)))
