"""A result as plain text, 80 columns wide. It has no colour or markup, so it reads the same in a file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from radlimits.reports.figures import Contribution, Entry, Row, per_cent, warnings_reminder
from radlimits.reports.sections import Section, sections
from radlimits.reports.shown import as_shown
from radlimits.reports.text import columns, displayable, wrap

WIDTH = 80
_INDENT = 2
_GAP = 2
_LABEL_WIDTH = 18
_NAME_WIDTH = 26  # as in lsc.low.counts[1..18]
_BAR_WIDTH = 16
_FIGURE_WIDTH = 16
_HISTOGRAM_WIDTH = 36


def render(result: Entry, *, encoding: str = "utf-8") -> str:
    """Return one sample's `Result.to_dict()` as text that holds only characters of `encoding`."""
    layout, result = TextLayout(encoding), as_shown(result)
    paragraphs = [layout.wrapped(result["title"], WIDTH)] if result["title"] else []
    paragraphs += [list(layout.section(section)) for section in sections(result)]
    if footer := _footer(result):
        paragraphs.append(layout.wrapped(footer, WIDTH))
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def _footer(result: Entry) -> str:
    notes = []
    if any(output["decision_threshold"] is not None for output in result["outputs"].values()):
        simulated = any(output.get("monte_carlo") for output in result["outputs"].values())
        exception = ", except beside Monte Carlo" if simulated else ""
        notes.append(f"Limits are rounded up{exception}; decisions use the unrounded figures.")
    return " ".join(filter(None, [*notes, warnings_reminder(result)]))


@dataclass(frozen=True)
class TextLayout:
    """Text is spelled for the encoding before it is measured, since "±" may become "+/-"."""

    encoding: str

    def wrapped(self, text: str, width: int) -> list[str]:
        return wrap(displayable(text, self.encoding), width)

    def section(self, section: Section) -> Iterator[str]:
        if section.heading:
            yield from self.wrapped(section.heading, WIDTH)
            yield displayable("─" * WIDTH, self.encoding)
        if section.caption:
            yield from self._side_by_side([section.caption], [])
        yield from self._rows(section.rows)
        if section.bars:
            # Correlations can take a share past 100 %.
            yield from self._bars(section.bars, _BAR_WIDTH, least_scale=1.0)
        for line in section.table:
            yield from self._side_by_side(line, [_LABEL_WIDTH, _FIGURE_WIDTH, _FIGURE_WIDTH])
        if section.histogram:
            yield from self._bars(section.histogram, _HISTOGRAM_WIDTH, least_scale=0.0)

    def _rows(self, rows: Sequence[Row]) -> Iterator[str]:
        # A name has no space at which it could wrap.
        longest = max((len(word) for label, _ in rows for word in label.split()), default=0)
        for row in rows:
            yield from self._side_by_side(row, [max(_LABEL_WIDTH, min(longest, WIDTH // 3))])

    def _bars(self, bars: Sequence[Contribution], width: int, least_scale: float) -> Iterator[str]:
        name_width = min(_NAME_WIDTH, max(columns(displayable(bar.name, self.encoding)) for bar in bars))
        share_width = min(_LABEL_WIDTH, max(len(per_cent(bar.share)) for bar in bars))
        full_scale = max(least_scale, *(abs(bar.share) for bar in bars))
        for bar in bars:
            drawn = ("█" if bar.share > 0 else "░") * round(width * abs(bar.share) / full_scale)
            cells = [bar.name, per_cent(bar.share), drawn, bar.detail]
            yield from self._side_by_side(cells, [name_width, share_width, width], right_aligned=1)

    def _side_by_side(
        self, cells: Sequence[str], widths: Sequence[int], right_aligned: int | None = None
    ) -> Iterator[str]:
        """Wrap each cell within its width. The last cell takes what is left of the line."""
        widths = [*widths, WIDTH - _INDENT - sum(widths) - _GAP * len(widths)]
        wrapped = [self.wrapped(cell, width) for cell, width in zip(cells, widths, strict=True)]
        for pieces in zip_longest(*wrapped, fillvalue=""):
            padded = []
            for index, (piece, width) in enumerate(zip(pieces, widths, strict=True)):
                padding = " " * (width - columns(piece))
                padded.append(padding + piece if index == right_aligned else piece + padding)
            yield (" " * _INDENT + (" " * _GAP).join(padded)).rstrip()
