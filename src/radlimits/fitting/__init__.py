"""Least squares and maximum likelihood. Every array may have one more leading axis, for a batch of fits."""
