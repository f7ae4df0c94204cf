"""Random trials: Monte Carlo, and the simulation of error rates."""
