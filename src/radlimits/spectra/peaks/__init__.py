"""The search for peaks, their shapes and their areas."""
