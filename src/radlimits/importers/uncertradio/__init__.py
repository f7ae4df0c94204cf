"""Projects of UncertRadio, translated into ordinary models."""
