"""`radlimits spectrum`: what a spectrum file holds, and the lines in it."""

import os
import re
from typing import Any, Literal

import click

from radlimits.base.errors import bad_input
from radlimits.base.parsing import parse_number, parse_numbers
from radlimits.cli import console, options
from radlimits.cli.spectrum_activities import activities, calibrate, evaluated
from radlimits.cli.typed_options import parsed_with

_COEFFICIENTS = re.compile(r"[-+−\d.,; eE]+")


def _calibration(typed: str) -> str | list[float]:
    """Return the coefficients in `A,B[,C]`, or else the text, as the name of a calibration file."""
    if not _COEFFICIENTS.fullmatch(typed) or os.path.isfile(typed):
        return typed
    if len(coefficients := parse_numbers(typed)) not in (2, 3):
        raise bad_input(
            "write two or three coefficients with decimal points, as in 8.01,0.4329, or name a calibration file."
        )
    return coefficients


@click.command()
@click.argument("path", metavar="FILE", type=click.Path(readable=False))
@options.record_option
@options.json_option
def info(path: str, record: int | None, as_json: bool) -> None:
    """Show the channels, times, counts and calibration of a spectrum file.

    FILE is SPE, CHN, SPC, CNF, N42, IEC 61455, MCA, TKA or plain columns.
    """
    from radlimits import read_spectrum
    from radlimits.reports.spectrum_info import info_elements, spectrum_info

    console.present(spectrum_info(read_spectrum(path, record=record)), info_elements, as_json=as_json)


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
    default="gamma",
    show_default=True,
    help="The shape of the lines.",
)
@click.option(
    "--calibration",
    metavar="C",
    callback=parsed_with(_calibration),
    help="A calibration file, or A,B[,C] for keV = A + B*channel + C*channel^2, in place of the stored one.",
)
@options.record_option
@click.option(
    "--fwhm",
    metavar="KEV",
    callback=parsed_with(parse_number),
    help="The width of the lines, in place of that of the strong lines.",
)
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
    record: int | None,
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
    from radlimits import analyse, read_spectrum

    options.refuse_idle_seed(seed, trials)
    model = analyse(read_spectrum(path, record=record), **keys).net_counts(energies)
    data = evaluated(model.with_settings(rule=rule) if rule else model, trials, seed).data()
    console.show_result(data, as_json=as_json, plot=plot)
    console.exit_if_invalid(data)


@click.group(commands=[info, peaks, calibrate, activities])
def spectrum() -> None:
    """Read spectra, and evaluate their lines."""
