"""Means, totals and shares over areas, with their uncertainty."""
