"""Covariance families, and the models that are summed from them."""
