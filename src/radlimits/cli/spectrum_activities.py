"""`radlimits spectrum calibrate` and `radlimits spectrum activities`."""

from datetime import datetime
from functools import partial
from typing import Any, Literal

import click

from radlimits.base.language import Language
from radlimits.base.parsing import parse_date, parse_number, parse_numbers
from radlimits.cli import console, options
from radlimits.cli.progress import progress_bar
from radlimits.cli.reporting import Reporter
from radlimits.cli.typed_options import parse_measured, parsed_with, split_assignment

_PATH = click.Path(readable=False)


def _factor(text: str) -> tuple[str, float | None, tuple[float, float]]:
    name, value = split_assignment(text, "Co-60=1.08 or Co-60@1173.2=1.08+-0.02")
    nuclide, at, energy = name.partition("@")
    return nuclide, parse_number(energy) if at else None, parse_measured(value)


def _lines(text: str) -> tuple[str, list[float]]:
    nuclide, energies = split_assignment(text, "Eu-152=344.3,1408")
    return nuclide, parse_numbers(energies)


def _names(_context: click.Context, _option: click.Parameter, typed: tuple[str, ...]) -> list[str]:
    return [name.strip() for each in typed for name in each.split(",")]


_time_zone = click.option(
    "--time-zone", metavar="ZONE", help="The zone of dates with no offset (Europe/Berlin)."
)


@click.command()
@click.argument("standard", type=_PATH)
@click.option("--certificate", required=True, metavar="TABLE", type=_PATH, help="The certified activities.")
@click.option("-o", "--output", required=True, metavar="CAL.json", type=_PATH, help="The file to write.")
@click.option(
    "--calibration",
    "energy",
    metavar="A,B[,C]",
    callback=parsed_with(parse_numbers),
    help="A first energy scale, keV = A + B*channel + C*channel^2. Needed only if none is found.",
)
@click.option(
    "--nuclide", "nuclides", multiple=True, metavar="N", callback=_names, help="Use only these nuclides."
)
@click.option("--exclude", multiple=True, metavar="N", callback=_names, help="Leave this nuclide out.")
@click.option("--source", metavar="NAME", help="Which source of the table, by its column source.")
@click.option("--degree", type=click.IntRange(0, 6), help="The degree of the efficiency curve.")
@click.option("--start", metavar="DATE", callback=parsed_with(parse_date), help="When the count began.")
@_time_zone
@options.record_option
@options.table_options
@options.plot_option
@options.json_option
def calibrate(
    standard: str, certificate: str, output: str, plot: str | None, as_json: bool, **given: Any
) -> None:
    """Fit energy, resolution and efficiency curves to a standard.

    STANDARD is the spectrum of a source whose nuclides the certificate lists.
    """
    from radlimits.api import calibrate as api
    from radlimits.reports.calibration import render_calibration

    table = options.take_table_options(given)
    result = api.calibrate(standard, certificate, options=table, **given)
    if plot is not None:
        result.plot(plot)
    result.save(output)
    document = result.to_dict()
    console.show_document(document, render_calibration, as_json=as_json)


@click.command()
@click.argument("spectrum", metavar="FILE", type=_PATH)
@click.option("--calibration", required=True, metavar="CAL.json", type=_PATH, help="From spectrum calibrate.")
@click.option(
    "--nuclide",
    "nuclides",
    multiple=True,
    required=True,
    metavar="N",
    callback=_names,
    help="A nuclide, or several with commas between. May be repeated.",
)
@click.option("--background", metavar="FILE", type=_PATH, help="A spectrum whose peaks are subtracted.")
@click.option(
    "--amount", metavar="X[+-U]", callback=parsed_with(parse_measured), help="The sample's mass or volume."
)
@click.option("--unit", default="", metavar="UNIT", help="The unit of the amount, as in kg or L.")
@click.option(
    "--reference-time",
    metavar="DATE",
    callback=parsed_with(parse_date),
    help="The date of the activities. Without it, the start of the count.",
)
@_time_zone
@click.option(
    "--factor",
    "factors",
    multiple=True,
    metavar="N[@KEV]=F[+-U]",
    callback=parsed_with(_factor),
    help="Multiply a nuclide's activity, or that from one line, for summing or attenuation.",
)
@click.option(
    "--lines",
    multiple=True,
    metavar="N=KEV,...",
    callback=parsed_with(_lines),
    help="Use only these lines of a nuclide.",
)
@options.record_option
@click.option(
    "--write-model", metavar="MODEL.toml", type=_PATH, help="Save the model, for evaluate and batch."
)
@options.accept_options
@options.monte_carlo_option
@options.seed_option
@options.plot_option
@options.report_options
@options.json_option
def activities(
    spectrum: str,
    reference_time: datetime | None,
    time_zone: str | None,
    write_model: str | None,
    accept: tuple[str, ...],
    reason: tuple[str, ...],
    trials: int | Literal["auto"] | None,
    seed: int | None,
    plot: str | None,
    report: str | None,
    language: Language,
    lab: str | None,
    report_number: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Give the activities of nuclides in a spectrum, with their limits.

    The exit code is 1 if a result is invalid.
    """
    from radlimits.api import activities as api
    from radlimits.api.report import lab_time_zone

    options.refuse_idle_seed(seed, trials)
    reporter = Reporter(report, language, lab, report_number)
    with progress_bar("Monte Carlo") as progress:
        found = api.activities(
            spectrum,
            reference_time=reference_time,
            time_zone=time_zone or (lab_time_zone(lab) if reference_time else None),
            accepting=partial(options.with_accepted, codes=accept, reasons=reason),
            trials=trials,
            seed=seed,
            progress=progress,
            **given,
        )
    if write_model is not None:
        found.write_model(write_model)
    document = found.to_dict()
    console.show_result(document, as_json=as_json, plot=plot)
    reporter.write(found.document)
    console.exit_if_invalid(document)
