"""A result as a list of sections, which the terminal and the notebook each lay out in their own way.

A new kind of content is one more `Section` here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from radlimits.reports import blocks, error_rates, figures, monte_carlo, spectra, status
from radlimits.reports.figures import Contribution, Entry, Row
from radlimits.reports.monte_carlo import Comparison


@dataclass(frozen=True)
class Section:
    """Labelled rows, a table or bars, under a `heading` that opens a new part or a `caption` within one."""

    heading: str = ""
    caption: str = ""
    rows: Sequence[Row] = ()
    bars: Sequence[Contribution] = ()
    table: Sequence[Comparison] = ()
    histogram: Sequence[Contribution] = ()


def sections(result: Entry) -> list[Section]:
    """Return all that is shown of a result from `as_shown`, but for its title and warnings."""
    found = [Section(rows=list(figures.sample_rows(result)))]
    for name, output in result["outputs"].items():
        found.extend(_output_sections(name, output, result["settings"]))
    found.append(Section(heading="Correlations between outputs", rows=list(figures.correlation_rows(result))))
    for name, block in (result.get("blocks") or {}).items():
        found.extend(_block_sections(name, block))
    found.append(Section(heading="Sources of data", rows=list(blocks.source_rows(result))))
    return [
        section for section in found if section.rows or section.bars or section.table or section.histogram
    ]


def _block_sections(name: str, block: Entry) -> Iterator[Section]:
    rows = [*blocks.fit_rows(name, block), *spectra.scale_rows(block)]
    yield Section(heading=blocks.block_heading(name, block), rows=rows)
    if block["kind"] == "spectrum":
        yield Section(caption="Lines of the nuclides", rows=list(spectra.line_rows(block)))
        yield Section(caption="Windows, by their channels", rows=list(spectra.window_rows(block)))
        yield Section(caption=spectra.unexplained_caption(block), rows=list(spectra.unexplained_rows(block)))
    yield Section(caption=blocks.residual_caption(block), rows=list(blocks.residual_rows(block)))


def _output_sections(name: str, output: Entry, settings: Entry) -> Iterator[Section]:
    verdict = [*figures.verdict_rows(output), *status.status_rows(output)]
    yield Section(heading=figures.output_heading(name, output), rows=verdict)
    yield Section(caption=status.TODAY, rows=list(status.today_rows(output)))
    yield Section(
        caption="As issued:" if "today" in output else "", rows=list(figures.figure_rows(output, settings))
    )
    yield Section(caption="Uncertain inputs", rows=list(figures.input_rows(output)))
    yield Section(caption="True error rates", rows=list(error_rates.rate_rows(output, settings)))
    if output.get("monte_carlo"):
        yield Section(rows=list(monte_carlo.run_rows(output)))
        yield Section(table=list(monte_carlo.comparisons(output)))
        yield Section(
            caption=monte_carlo.histogram_caption(output), histogram=monte_carlo.histogram_bars(output)
        )
    yield Section(caption="Shares of the variance", bars=figures.contributions(output))
    yield Section(caption="Of these, from correlations", bars=figures.correlation_terms(output))
