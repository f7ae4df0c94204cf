"""The version of radlimits."""

__version__ = "0.1.0"
