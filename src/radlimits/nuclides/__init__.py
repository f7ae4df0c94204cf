"""Decay data, the names of nuclides, and the activities in a decay chain."""
