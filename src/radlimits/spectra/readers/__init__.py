"""Spectrum files, as instruments write them."""
