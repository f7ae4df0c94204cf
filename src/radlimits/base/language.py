"""The languages of reports and of the page."""

from typing import Literal, TypeAlias

Language: TypeAlias = Literal["en", "de"]
