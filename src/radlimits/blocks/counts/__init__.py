"""Decay curves and response matrices."""
