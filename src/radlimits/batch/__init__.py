"""Many samples, on one machine or on a cluster."""
