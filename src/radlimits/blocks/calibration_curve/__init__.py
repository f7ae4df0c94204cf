"""Calibration curves."""
