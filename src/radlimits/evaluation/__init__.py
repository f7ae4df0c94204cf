"""Propagation, characteristic limits and results."""
