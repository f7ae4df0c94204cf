"""The result of a sample. Its JSON, its schema in OpenAPI and all that is shown of it derive from these."""

from msgspec import Struct


class NuclideDatum(Struct, frozen=True):
    """One of a nuclide's decay data, with its source."""

    nuclide: str
    datum: str
    source: str
