"""From users' rows to clean samples in a space."""
