"""Folds and scores, for any predictor."""
