"""The report of a validation."""

from radlimits.reports.validation import validation_document

__all__ = ["validation_document"]
