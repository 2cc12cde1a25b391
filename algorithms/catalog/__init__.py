"""Declares the algorithms. QGIS reads this as it starts, so it imports nothing heavy."""

from . import automatic, bayes, decisions, frk, kriging, profiles, tables, validation

SPECS = (
    *automatic.SPECS,
    *kriging.SPECS,
    *profiles.SPECS,
    *validation.SPECS,
    *decisions.SPECS,
    *frk.SPECS,
    *bayes.SPECS,
    *tables.SPECS,
)
