"""The version of radlimits."""

__version__ = "0.2.0"
