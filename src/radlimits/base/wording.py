"""The English wording of every warning, by `code` or `code/variant`."""

from radlimits.base.wording_projects import PROJECT_WORDING

WORDING: dict[str, str] = {**PROJECT_WORDING}
