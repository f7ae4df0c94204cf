"""Decay curves, response matrices, gamma lines and calibration curves."""
