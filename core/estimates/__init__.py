"""What a predictor is, and the distributions that it gives."""
