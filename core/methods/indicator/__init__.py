"""Indicator kriging: the probabilities of classes."""
