"""Kriging of profiles: holes with depth, and stations with time."""
