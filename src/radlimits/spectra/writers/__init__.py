"""Spectra as N42, SPE and CSV files."""
