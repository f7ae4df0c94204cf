"""What a model is made of: inputs, outputs, correlations, settings and blocks."""
