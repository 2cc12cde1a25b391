"""Variograms over the map and a third axis: their model, fit, bins and file."""
