"""Click's own errors, in the language of the run."""

import click

from radlimits.base.language import current_language, filled, tr


def translate_click() -> None:
    """Put our catalogue in the place of Python's gettext, which would follow the computer's locale."""
    for module in (click.core, click.exceptions, click.parser, click.types):
        vars(module).update(_=_gettext, ngettext=_ngettext)


def usage_message(error: click.UsageError) -> str:
    """Return what is wrong with a command line, below the right form of the command."""
    if isinstance(error, click.exceptions.NoArgsIsHelpError):
        return error.format_message()
    cause = tr("Error: {message}", message=error.format_message())
    if (context := error.ctx) is None:
        return cause
    return tr(
        "Usage: {command} {form}\nTry '{command} --help' for help.\n\n{cause}",
        command=context.command_path,
        form=" ".join(context.command.collect_usage_pieces(context)),
        cause=cause,
    )


class _Template(str):
    """A message of Click's, which it goes on to fill."""

    def format(self, *_: object, **values: object) -> str:
        if "number_type" in values:
            values["number_type"] = filled(str(values["number_type"]), {})
        return filled(str(self), values)


def _gettext(message: str) -> str:
    if current_language() == "en":
        return message
    if "{" in message:
        return _Template(message)
    # Click's other bare words are the headings of --help, which is English.
    return filled(message, {}) if message.startswith("Missing") else message


def _ngettext(singular: str, plural: str, count: int) -> str:
    return _gettext(singular if count == 1 else plural)


def _messages_of_click(**values: object) -> None:
    """Never called. It brings the messages that our commands can draw from Click into the catalogue."""
    tr("No such option {name!r}.", **values)
    tr("No such command {name!r}.", **values)
    tr("Did you mean {possibility}?", **values)
    tr("(Did you mean one of: {possibilities}?)", **values)
    tr("Missing command.")
    tr("Missing argument")
    tr("Missing option")
    tr("Choose from:\n\t{choices}", **values)
    tr("Got unexpected extra argument ({args})", **values)
    tr("Got unexpected extra arguments ({args})", **values)
    tr("Option {name!r} does not take a value.", **values)
    tr("Option {name!r} requires an argument.", **values)
    tr("Option {name!r} requires {nargs} arguments.", **values)
    tr("Invalid value for {param_hint}: {message}", **values)
    tr("{value!r} is not one of {choices}.", **values)
    tr("{value} is not in the range {range}.", **values)
    tr("{value!r} is not a valid {number_type}.", **values)
    tr("integer")
    tr("integer range")
    tr("float")
    tr("float range")
