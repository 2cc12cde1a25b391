"""Conditional Gaussian simulation: the kriged map, plus draws of its error."""
