"""Bayesian spatial regression of one or several responses (Finley, Banerjee and Carlin 2007)."""
