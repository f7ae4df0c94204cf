"""A detector's energy, resolution and efficiency curves, from a standard and its certificate."""
