"""`radlimits chamber`: efficiency curves of an ionization chamber, and its response to any nuclide."""

from typing import Any

import click

from radlimits.base.errors import bad_input
from radlimits.base.language import any_of
from radlimits.cli import console, options
from radlimits.cli.reporting import Reporter
from radlimits.cli.typed_options import number_option, parse_measured, parsed_option, split_assignment

_CUT_OFFS = ("photon_energy", "photon_probability", "beta_probability", "electron_probability")


def _impurity(text: str) -> tuple[str, tuple[float, float]]:
    nuclide, ratio = split_assignment(text, any_of(["Co-60=0.001", "Co-60=0.001+-0.0002"]))
    return nuclide, parse_measured(ratio)


_nuclide_data = options.file_option(
    "--nuclide-data", multiple=True, metavar="FILE", help="A table of your own decay data. May be repeated."
)


@click.command()
@click.argument("measurements", type=options.PATH)
@options.output_option("CHAMBER.json", help="The file to write.")
@click.option(
    "--photon-order",
    type=click.IntRange(1, 20),
    metavar="N",
    help="The coefficients of the photon curve. Without it, the data decide.",
)
@click.option(
    "--electron-order",
    type=click.IntRange(0, 20),
    metavar="N",
    help="The coefficients of the electron curve, or 0 for none. Without it, the data decide.",
)
@options.choice_option(
    "--formulation",
    ["full", "partial"],
    default="full",
    help="Adjust the nuclear data too, or only propagate their uncertainties.",
)
@click.option("--k-edge", is_flag=True, help="Let the photon curve step at the K edge of lead.")
@number_option(
    "--min-photon-energy", metavar="KEV", help="Leave out photons below this energy.  [default: 20]"
)
@number_option(
    "--min-photon-probability", metavar="P", help="Leave out photons below this probability.  [default: 1e-5]"
)
@number_option(
    "--min-beta-probability",
    metavar="P",
    help="Leave out beta branches below this probability.  [default: 1e-3]",
)
@number_option(
    "--min-electron-probability",
    metavar="P",
    help="Leave out conversion electrons below this probability.  [default: 1e-4]",
)
@options.file_option(
    "--references", metavar="TABLE", help="Known equivalent activities, to correct for impurities."
)
@options.file_option("--prior", metavar="CHAMBER.json", help="Earlier curves, with their covariance.")
@click.option("--keep-outliers", is_flag=True, help="Exclude no measurement, even if the test fails.")
@_nuclide_data
@click.option("--leave-one-out", is_flag=True, help="Predict each nuclide from a fit without it.")
@click.option(
    "--monte-carlo",
    "trials",
    type=click.IntRange(10, 100_000),
    metavar="TRIALS",
    help="Check the uncertainties with this many refits, as in 200.",
)
@options.seed_option
@options.table_options
@options.plot_option
@options.report_options
@options.json_option
def fit(measurements: str, output: str, plot: str | None, as_json: bool, **given: Any) -> None:
    """Fit the photon and electron efficiency curves to measurements.

    MEASUREMENTS is a table with the columns nuclide, equivalent_activity_kBq and standard_uncertainty_kBq.
    """
    from radlimits.api.chamber import check_file_name, fit_chamber
    from radlimits.reports.chamber import fit_elements

    options.refuse_idle_seed(given["seed"], given["trials"])
    check_file_name(output)
    reporter = Reporter(given.pop("report"), given.pop("lab"), given.pop("report_number"))
    cut_offs = {name: value for name in _CUT_OFFS if (value := given.pop(f"min_{name}")) is not None}
    fitted = fit_chamber(measurements, cut_offs=cut_offs, **given)
    if plot is not None:
        fitted.plot(plot)
    fitted.chamber.save(output)
    console.present(fitted.data(), fit_elements, as_json=as_json)
    reporter.write(fitted.document)


@click.command()
@click.argument("path", metavar="CHAMBER.json", type=options.PATH)
@click.argument("nuclides", metavar="NUCLIDE...", nargs=-1, required=True)
@parsed_option(
    "--impurity",
    "impurities",
    multiple=True,
    metavar="N=RATIO[+-U]",
    parse=_impurity,
    help="An impurity's activity over the nuclide's, for the correction factor. May be repeated.",
)
@_nuclide_data
@options.json_option
def predict(
    path: str,
    nuclides: tuple[str, ...],
    impurities: list[tuple[str, tuple[float, float]]],
    nuclide_data: tuple[str, ...],
    as_json: bool,
) -> None:
    """Give the equivalent activities of nuclides or mixtures, in kBq.

    CHAMBER.json comes from chamber fit; bipm-7 stands for Table 3 of Monographie BIPM-7. A mixture is
    written with its activity ratios, as in Co-60=1,Cs-137=0.01; its result is the total activity.
    """
    from radlimits.api.chamber import read_chamber
    from radlimits.reports.chamber import prediction_elements

    if len(dict(impurities)) < len(impurities):
        raise bad_input("an impurity is given twice. Keep one.", "--impurity")
    predictions = read_chamber(path, nuclide_data=nuclide_data).predictions(nuclides, dict(impurities))
    console.present(predictions, prediction_elements, as_json=as_json)


@click.group(commands=[fit, predict])
def chamber() -> None:
    """Fit the efficiency curves of an ionization chamber, and predict its response."""
