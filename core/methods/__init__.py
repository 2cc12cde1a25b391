"""A folder for each method. Each ends in a predictor."""
