"""From a spectrum to the areas of its lines: scales, shapes, peak search, fits and calibration."""
