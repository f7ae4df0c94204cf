"""`radlimits spectrum`: what a spectrum file holds, and the lines in it."""

from typing import Any, Literal

import click

from radlimits.base.errors import located
from radlimits.base.parsing import parse_number
from radlimits.cli import console, options
from radlimits.cli.progress import progress_bar
from radlimits.cli.spectrum_activities import activities, calibrate


@click.command()
@click.argument("path", metavar="FILE", type=click.Path(readable=False))
@options.record_option
@options.json_option
def info(path: str, record: int | None, as_json: bool) -> None:
    """Show the channels, times, counts and calibration of a spectrum file.

    FILE is SPE, CHN, SPC, CNF, N42, IEC 61455, MCA, TKA or plain columns.
    """
    from radlimits.api.spectrum import spectrum_info
    from radlimits.reports.spectrum_info import render_info

    document = spectrum_info(path, record)
    console.show_document(document, render_info, as_json=as_json)


@click.command()
@click.argument("path", metavar="FILE", type=click.Path(readable=False))
@click.option(
    "--at",
    "energies",
    multiple=True,
    required=True,
    metavar="KEV",
    help="The energy of a line. May be repeated.",
)
@click.option(
    "--method",
    type=click.Choice(["fit", "region"], case_sensitive=False),
    default="fit",
    show_default=True,
    help="Fit the line's shape, or sum a region and subtract the continuum at its sides.",
)
@click.option(
    "--shape",
    type=click.Choice(["gamma", "alpha"], case_sensitive=False),
    help="The shape of the lines.  [default: gamma]",
)
@click.option(
    "--calibration",
    metavar="C",
    help="A calibration file, or A,B[,C] for keV = A + B*channel + C*channel^2, in place of the stored one.",
)
@options.record_option
@click.option("--fwhm", metavar="KEV", help="The width of the lines, in place of that of the strong lines.")
@click.option(
    "--tails", type=click.IntRange(0, 3), metavar="N", help="Low-energy tails.  [default: 0 gamma, 2 alpha]"
)
@click.option(
    "--degree", type=click.IntRange(0, 3), metavar="N", help="Of the continuum.  [default: 1 gamma, 0 alpha]"
)
@options.rule_option
@options.monte_carlo_option
@options.seed_option
@options.plot_option
@options.json_option
def peaks(
    path: str,
    energies: tuple[str, ...],
    calibration: str | None,
    fwhm: str | None,
    rule: str | None,
    trials: int | Literal["auto"] | None,
    seed: int | None,
    plot: str | None,
    as_json: bool,
    **keys: Any,
) -> None:
    """Give the net counts and limits of the lines at some energies.

    The exit code is 1 if a result is invalid.
    """
    from radlimits.api.spectrum import Peaks, calibration_of

    options.refuse_idle_seed(seed, trials)
    with located("--fwhm"):
        width = None if fwhm is None else parse_number(fwhm)
    scale = None if calibration is None else calibration_of(calibration)
    model = Peaks(path, energies, rule=rule, calibration=scale, fwhm=width, **keys)
    if trials is None:
        document = model.evaluate()
    else:
        with progress_bar("Monte Carlo") as progress:
            document = model.evaluate(trials=trials, seed=seed, progress=progress)
    console.show_result(document, as_json=as_json, plot=plot)
    console.exit_if_invalid(document)


@click.group(commands=[info, peaks, calibrate, activities])
def spectrum() -> None:
    """Read spectra, and evaluate their lines."""
