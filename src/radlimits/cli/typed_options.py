"""Options whose text has parts, such as Co-60=1.08+-0.02."""

import re
from collections.abc import Callable
from typing import Any

import click

from radlimits.base.errors import bad_input, located
from radlimits.base.parsing import parse_number

_WITH_UNCERTAINTY = re.compile(r"±|\+/?-")


def parsed_with(parse: Callable[[str], Any]) -> Callable[[click.Context, click.Parameter, Any], Any]:
    """Return a callback that parses an option, or each of its repeats, and names it in errors."""

    def callback(_context: click.Context, option: click.Parameter, typed: Any) -> Any:
        with located(option.opts[0]):
            if isinstance(typed, tuple):
                return [parse(each) for each in typed]
            return None if typed is None else parse(typed)

    return callback


def parse_measured(text: str) -> tuple[float, float]:
    """Return the value and standard uncertainty of 0.5, 0.5±0.01, 0.5+-0.01 or 0.5+-2%."""
    first, *rest = _WITH_UNCERTAINTY.split(text.strip(), maxsplit=1)
    value, uncertainty = parse_number(first), rest[0] if rest else "0"
    scale = value / 100 if uncertainty.endswith("%") else 1
    return value, parse_number(uncertainty.removesuffix("%")) * scale


def split_assignment(text: str, example: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise bad_input('"{text:.50}" lacks "=". Write it like {form}.', text=text, form=example)
    return name.strip(), value
