"""Errors, warnings, units, rounding and the normal distribution."""
