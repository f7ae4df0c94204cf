"""A user's text reads as it was typed, or is spelled out."""

import io
import shutil
import unicodedata
from dataclasses import replace
from pathlib import Path

import matplotlib as mpl
import pytest
import typst
from pypdf import PdfReader

from radlimits.base import display
from radlimits.equations.parser import parse_expression
from radlimits.reports.document import elements
from radlimits.reports.document.html import render_html
from radlimits.reports.document.pdf import render_pdf
from radlimits.reports.plots.result import budget_chart, decision_chart

EMPTY = elements.Document(title="Title", number="R-17", letterhead=elements.Letterhead(), front=[], body=[])


def with_front(*front):
    return replace(EMPTY, front=front)


def pdf_text(document):
    return PdfReader(io.BytesIO(render_pdf(document))).pages[0].extract_text()


@pytest.fixture
def install_fonts(monkeypatch, tmp_path):
    """Return a function that lets some of Matplotlib's fonts stand for those of the computer."""
    real = typst.Fonts

    def install(pattern):
        for font in Path(mpl.get_data_path(), "fonts", "ttf").glob(pattern):
            shutil.copy(font, tmp_path)

    monkeypatch.setattr(
        typst, "Fonts", lambda include_system_fonts=True: real(False, True, [tmp_path] * include_system_fonts)
    )
    return install


@pytest.mark.parametrize(
    ("document", "shown"),
    [
        (with_front(display.Table(["Проба"], [["Ω ≤ 水道 7"]], "l")), r"Ω ≤ \u6c34\u9053 7"),
        (with_front(elements.Maths("y", parse_expression("2 * 量"))), r"\u91cf"),
        (with_front(display.Paragraph("a \ue000")), r"a \ue000"),
        (replace(EMPTY, letterhead=elements.Letterhead(signatures=["검"])), r"\uac80"),
    ],
)
@pytest.mark.parametrize("fonts", ["DejaVuSans.ttf", "LastResort*"])
def test_a_character_that_would_be_a_box_is_spelled_out_with_a_note(install_fonts, fonts, document, shown):
    install_fonts(fonts)
    text = pdf_text(document)
    assert shown in unicodedata.normalize("NFKC", text)
    assert "no installed font" in text


def test_a_script_that_only_the_computers_fonts_have_is_shown_as_typed(install_fonts):
    install_fonts("DejaVuSans.ttf")
    text = pdf_text(with_front(display.Paragraph("ᐃᓄᒃ 7")))
    assert "ᐃᓄᒃ" in text
    assert "no installed font" not in text


def test_a_page_shows_what_a_pdf_cannot():
    assert "水道 7" in render_html(with_front(display.Paragraph("水道 7")))


def test_european_scripts_and_an_embedded_record_need_no_other_font():
    typed = "Łódź Việt Ґанок Ωμέγα № 6 ≤ 5 ‰"
    assert typed in pdf_text(replace(with_front(display.Paragraph(typed)), record='{"id": "水"}'))


@pytest.mark.parametrize("read", [render_html, pdf_text])
def test_characters_that_hide_or_turn_text_are_spelled_out(read):
    typed, shown = "W\x1b-\u202e12\udcfc", r"W\x1b-\u202e12\udcfc"
    assert shown in read(with_front(display.Paragraph(typed)))


def test_a_chart_draws_dollars_as_typed_and_escapes_what_its_font_lacks(result, typed):
    result["outputs"]["c"]["unit"] = r"$\frac$ 水"
    svg = decision_chart("c", typed(result).outputs["c"], typed(result).settings)
    assert rb"<!-- c in $\frac$ \u6c34 -->" in svg
    assert b"LastResort" not in svg


def test_a_users_matplotlib_settings_change_no_chart():
    bars = [display.Bar("n_0 $x$", 1.0)]
    plain = budget_chart(bars)
    with mpl.rc_context({"text.usetex": True, "text.color": "white", "svg.fonttype": "none"}):
        assert budget_chart(bars) == plain
        assert mpl.rcParams["text.color"] == "white"
