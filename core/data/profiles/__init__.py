"""Samples with a third coordinate, their level: a depth or a time. A hole or a station is a profile."""
