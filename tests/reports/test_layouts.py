"""Any list of display elements, in the terminal, in a notebook and in full."""

import pytest

from radlimits.base import display
from radlimits.base.display import Bar, Bars, Code, Facts, Heading, Paragraph, Picture, Plot, Table, Verdict
from radlimits.reports.notebook import as_html
from radlimits.reports.terminal import as_text


def never_drawn():
    pytest.fail("the plot was drawn")


def test_the_terminal_sets_parts_apart_but_keeps_each_under_its_heading():
    elements = [
        Heading("Part", 2),
        Table(["name", "u"], [["水道", "1.5"], ["b", "10.25"]], "lr", "Caption"),
        Facts([], "A caption without rows"),
        Plot(never_drawn),
        Code("kept   as\n is"),
    ]
    assert as_text(elements).split("\n") == [
        *("  Part", "Caption", "  name      u", "  水道    1.5", "  b     10.25"),
        *("", "kept   as", " is"),
    ]


def test_each_presentation_has_only_its_own_elements():
    elements = [
        Paragraph("both"),
        Paragraph("short", only="short"),
        *display.only("full", [Plot(lambda: b"<svg/>", "full"), Paragraph("neither", only="short")]),
        Bars([Bar("x", 1.0)]),
    ]
    assert as_text(elements).split() == ["both", "short", "x", "100.0", "%", "█" * 16]
    assert display.in_full(elements) == [Paragraph("both"), Picture(b"<svg/>", "full")]


def test_a_notebook_draws_its_plots_and_escapes_every_element():
    text = '<i>"'
    elements = [
        *(Heading(text), Paragraph(text), Code(text), Verdict(text, text, [text])),
        *(Facts([(text, text)], text), Table([text], [[text]], "l", text), Bars([Bar(text, 1, text)], text)),
        *(Plot(lambda: b"<svg/>", text), Plot(never_drawn, only="full")),
    ]
    html = as_html(elements, text)
    assert "<i>" not in html
    assert "base64,PHN2Zy8+" in html
