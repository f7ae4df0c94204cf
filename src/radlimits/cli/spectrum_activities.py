"""`radlimits spectrum calibrate` and `radlimits spectrum activities`."""

from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

import click

from radlimits.base.language import any_of
from radlimits.base.parsing import parse_date, parse_number, parse_numbers
from radlimits.cli import console, options
from radlimits.cli.progress import progress_bar
from radlimits.cli.reporting import Reporter
from radlimits.cli.typed_options import parse_measured, parsed_with, split_assignment

if TYPE_CHECKING:
    from radlimits import Model, Result

_PATH = click.Path(readable=False)


def evaluated(model: "Model", trials: int | Literal["auto"] | None, seed: int | None) -> "Result":
    """Return the result of a model, with Monte Carlo if trials are asked for."""
    if trials is None:
        return model.evaluate()
    with progress_bar("Monte Carlo") as progress:
        return model.monte_carlo(trials=trials, seed=seed, progress=progress)


def _factor(text: str) -> tuple[str | tuple[str, float], tuple[float, float]]:
    name, value = split_assignment(text, any_of(["Co-60=1.08", "Co-60@1173.2=1.08+-0.02"]))
    nuclide, at, energy = name.partition("@")
    return (nuclide, parse_number(energy)) if at else nuclide, parse_measured(value)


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
    standard: str, record: int | None, output: str, plot: str | None, as_json: bool, **given: Any
) -> None:
    """Fit energy, resolution and efficiency curves to a standard.

    STANDARD is the spectrum of a source whose nuclides the certificate lists.
    """
    import radlimits
    from radlimits.reports.calibration import calibration_elements

    calibration = radlimits.calibrate(radlimits.read_spectrum(standard, record=record), **given)
    if plot is not None:
        calibration.plot(plot)
    calibration.save(output)
    console.present(calibration.data(), calibration_elements, as_json=as_json)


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
    record: int | None,
    calibration: str,
    background: str | None,
    reference_time: datetime | None,
    time_zone: str | None,
    write_model: str | None,
    accept: tuple[str, ...],
    reason: tuple[str, ...],
    trials: int | Literal["auto"] | None,
    seed: int | None,
    plot: str | None,
    report: str | None,
    lab: str | None,
    report_number: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Give the activities of nuclides in a spectrum, with their limits.

    The exit code is 1 if a result is invalid.
    """
    from radlimits import analyse, read_spectrum
    from radlimits.api import activities as api
    from radlimits.api.report import lab_time_zone

    options.refuse_idle_seed(seed, trials)
    reporter = Reporter(report, lab, report_number)
    analysis = analyse(read_spectrum(spectrum, record=record), calibration, background=background)
    time_zone = time_zone or (lab_time_zone(lab) if reference_time else None)
    model = analysis.activities(reference_time=reference_time, time_zone=time_zone, **given)
    result = evaluated(options.with_accepted(model, accept, reason), trials, seed)
    if write_model is not None:
        api.write_model(model, write_model)
    data = api.activities_result(result)
    console.show_result(data, as_json=as_json, plot=plot)
    reporter.write(result.document)
    console.exit_if_invalid(data)
