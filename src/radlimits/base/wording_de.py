"""The German wording of every warning, by the keys of the English."""

WORDING_DE: dict[str, str] = {}
