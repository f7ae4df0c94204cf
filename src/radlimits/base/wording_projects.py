"""The English wording of warnings about UncertRadio projects."""

PROJECT_WORDING: dict[str, str] = {}
