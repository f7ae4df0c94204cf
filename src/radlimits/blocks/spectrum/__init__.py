"""The block of a spectrum."""
