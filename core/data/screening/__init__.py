"""Warns of samples that are legal but probably not what the user means to map."""
