"""Finds the neighbours of targets."""
