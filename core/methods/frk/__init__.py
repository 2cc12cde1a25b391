"""Fixed rank kriging: basis, EM and prediction."""
