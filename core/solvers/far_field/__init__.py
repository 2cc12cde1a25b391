"""Global kriging of many close targets, with far samples as polynomials."""
