"""Variogram estimates, fits and files."""
