"""Results go to standard output and everything else to standard error, whatever the console can show."""

import contextlib
import errno
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TextIO, TypeVar

import click

from radlimits.base.errors import RadlimitsError
from radlimits.base.json_output import WordedNotice, to_json
from radlimits.base.language import tr
from radlimits.reports.findings import label_of, told_findings
from radlimits.reports.text import displayable

if TYPE_CHECKING:
    from radlimits.base.display import Element
    from radlimits.evaluation.results import SampleResult


class _Warned(Protocol):
    @property
    def warnings(self) -> Sequence[WordedNotice]: ...


_Data = TypeVar("_Data", bound=_Warned)


def present(data: _Data, elements: "Callable[[_Data], Iterable[Element]]", *, as_json: bool) -> None:
    """Write a struct as JSON, or its `elements` as text, and then its warnings."""
    if as_json:
        show_json(data)
    else:
        show_elements(elements(data))
    warn(data.warnings)


def show_elements(elements: "Iterable[Element]") -> None:
    """Write the short presentation to standard output."""
    from radlimits.reports.terminal import as_text

    show(as_text(elements, output_encoding()))


def warn(warnings: Iterable[WordedNotice]) -> None:
    """Write warnings and findings to standard error, each wording once."""
    for each in {(each.code, each.message, each.effect): each for each in warnings}.values():
        from radlimits.reports.warnings import label_of

        tell(f"{label_of(each)} [{each.code}]: {each.message}")


def output_encoding() -> str:
    """Return the encoding of standard output."""
    return _encoding(sys.stdout)


def show(text: str) -> None:
    """Write a result to standard output. A reader that has gone, such as `head`, is no error."""
    try:
        _write(sys.stdout, text)
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        if isinstance(error, BrokenPipeError) or (os.name == "nt" and error.errno == errno.EINVAL):
            return
        raise RadlimitsError(
            tr("the result cannot be written: {cause}.", cause=error.strerror), tr("standard output")
        ) from None


def show_json(data: object) -> None:
    """Write strict JSON to standard output."""
    show(to_json(data))


def show_result(result: "SampleResult", *, as_json: bool, plot: str | None = None) -> None:
    """Write one sample's result to standard output, its warnings to standard error, and its fits to `plot`."""
    if isinstance(result, dict):  # TRANSITION
        from radlimits.reports.old_terminal import render

        if plot is not None:
            __import__("radlimits.api.plots", fromlist=["x"]).write_plot(result, plot)
        return show_document(result, render, as_json=as_json)
    if plot is not None:
        from radlimits.api.plots import plot_blocks

        # First, so that standard output stays empty if it fails.
        plot_blocks(result.blocks, plot)
    if as_json:
        show_json(result)
    else:
        from radlimits.reports.result.elements import result_elements

        show_elements(result_elements(result))
    if result.warnings:
        from radlimits.reports.warnings import told_warnings

        warn(told_warnings(result))


def show_document(document: Mapping[str, Any], render: Callable[..., str], *, as_json: bool) -> None:
    """Write a document as JSON or as the text that `render` makes for an `encoding`, and then its warnings."""
    if as_json:
        show_json(document)
    else:
        show(render(document, encoding=output_encoding()))
    tell_warnings(document)


def tell(message: str) -> None:
    """Write a message to standard error."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, displayable(message, _encoding(sys.stderr)))


def tell_warnings(document: Mapping[str, Any]) -> None:
    """Write the warnings and findings of a result's JSON document to standard error."""
    for finding in told_findings(document):
        tell(f"{label_of(finding)} [{finding['code']}]: {finding['message']}")


def exit_if_invalid(result: "SampleResult") -> None:
    """End the command with exit code 1 if an output is invalid."""
    if isinstance(result, dict):  # TRANSITION
        return click.get_current_context().exit(
            int(any(o["status"] == "invalid" for o in result["outputs"].values()))
        )
    if any(output.status == "invalid" for output in result.outputs.values()):
        click.get_current_context().exit(1)


def _encoding(stream: TextIO | None) -> str:
    return getattr(stream, "encoding", None) or "utf-8"


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # the process was started with this stream closed
        return
    try:
        print(text, file=stream, flush=True)
    except OSError:
        # Python flushes again at exit, and would complain of what is still in the buffer.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
