"""The mean over a nuclide's gamma lines."""
