"""Where a calibration or a chamber came from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """A file that a calibration was made from. `role` says what it served as."""

    role: str
    name: str
    sha256: str
