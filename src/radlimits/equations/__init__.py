"""Equations: from text to a graph, its derivatives, and its values on arrays."""
