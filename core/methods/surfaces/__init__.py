"""Methods simpler than kriging: regression, median polish and inverse distance."""
