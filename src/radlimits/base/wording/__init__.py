"""The wording of every warning, by `code` or `code/variant`, in a file for each subject."""

from radlimits.base.wording import (
    blocks,
    chambers,
    limits,
    models,
    plans,
    projects,
    refusals,
    spectra,
    tables,
    trials,
)

_SUBJECTS = (models, blocks, tables, limits, trials, refusals, projects, plans, spectra, chambers)
ENGLISH: dict[str, str] = {key: text for subject in _SUBJECTS for key, text in subject.ENGLISH.items()}
