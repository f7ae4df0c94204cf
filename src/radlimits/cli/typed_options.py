"""Options whose text has parts, such as Co-60=1.08+-0.02."""

import re
from collections.abc import Callable
from typing import Any

import click

from radlimits.base.errors import bad_input, located
from radlimits.base.parsing import parse_number
from radlimits.cli.options import Decorator

_WITH_UNCERTAINTY = re.compile(r"±|\+/?-")


def parsed_option(
    *names: str, metavar: str, parse: Callable[[str], Any], help: str, **more: Any
) -> Decorator:
    """Return an option that is parsed, or each of whose repeats is, and that errors name."""

    def callback(_context: click.Context, option: click.Parameter, typed: Any) -> Any:
        with located(option.opts[0]):
            if isinstance(typed, tuple):
                return [parse(each) for each in typed]
            return None if typed is None else parse(typed)

    return click.option(*names, metavar=metavar, callback=callback, help=help, **more)


def number_option(*names: str, metavar: str, help: str) -> Decorator:
    """Return an option that takes a number, with either decimal mark."""
    return parsed_option(*names, metavar=metavar, parse=parse_number, help=help)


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
