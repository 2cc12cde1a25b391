"""Cokriging: a map of one variable that borrows from others."""
