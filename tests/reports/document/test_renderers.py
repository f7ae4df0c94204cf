import io
import re
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfReader

from radlimits.base import display
from radlimits.base.errors import RadlimitsError
from radlimits.equations.parser import parse_expression
from radlimits.reports.document import elements
from radlimits.reports.document.html import render_html
from radlimits.reports.document.maths import equation_pieces, mathml
from radlimits.reports.document.pdf import RECORD_NAME, render_pdf
from radlimits.reports.embedded_model import HTML_CLOSING, HTML_OPENING

MARKUP = "</style><b>\"x\"</b>&amp; \\n #panic() $a_b$ *y* -- // 'q' {page}"
SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="900" height="90"><circle r="40"/></svg>'


def document(*body, **changes):
    plain = elements.Document(
        title="Title", number="R-17", letterhead=elements.Letterhead(), front=[], body=body
    )
    return replace(plain, **changes)


def read_pdf(report):
    return PdfReader(io.BytesIO(render_pdf(report)))


def squeezed(text):
    return "".join(text.split())


def with_text_everywhere(text):
    return document(
        display.Heading(text),
        *(display.Paragraph(text, style) for style in ("plain", "note", "warning")),
        display.Verdict(text, text, [text]),
        display.Facts([(text, text)]),
        display.Table([text], [[text]], "l", text),
        elements.Maths("y", parse_expression("x"), text),
        display.Code(text),
        display.Picture(SVG, text),
        title=text,
        letterhead=elements.Letterhead(text, text, SVG, [text]),
    )


def test_markup_shows_as_typed_in_all_19_places_of_a_pdf():
    text = "".join(page.extract_text() for page in read_pdf(with_text_everywhere(MARKUP)).pages)
    assert squeezed(text).count(squeezed(MARKUP)) == 19


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.text("<>&\"'\\#${}/ab;", max_size=40))
def test_any_text_shows_as_typed_in_all_19_places_of_a_page(text):
    body = render_html(with_text_everywhere(f"«{text}»")).partition("<body>")[2]
    assert unescape(re.sub("<[^>]*>", "", body)).count(f"«{text}»") == 19


def test_a_report_number_stays_inside_the_style_sheet():
    assert render_html(document(number=MARKUP)).count("</style>") == 1


def test_empty_texts_and_lists_are_typeset():
    report = with_text_everywhere("")
    report = replace(report, front=[display.Facts([]), display.Table(["Name"], [], "l")])
    assert "Name" in read_pdf(report).pages[0].extract_text()


def test_a_long_table_repeats_its_header_on_numbered_pages():
    rows = [[f"input{index}x", f"{index}.25"] for index in range(60)]
    pages = [
        page.extract_text() for page in read_pdf(document(display.Table(["Name", "Value"], rows, "lr"))).pages
    ]
    assert len(pages) == 3
    assert all(f"R-17 page {number} of 3" in text for number, text in enumerate(pages, 1))
    assert all("Name Value" in text for text in pages[1:])
    assert all(" ".join(row) in "".join(pages) for row in rows)


def test_both_kinds_carry_the_record():
    report = document(record='{"a": 1}')
    assert read_pdf(report).attachments[RECORD_NAME] == [b'{"a": 1}']
    assert HTML_OPENING + '{"a": 1}' + HTML_CLOSING in render_html(report)


@pytest.mark.parametrize("kind", ["png", "jpeg"])
def test_a_logo_of_pixels_is_in_both_kinds(kind):
    Image.new("RGB", (90, 30), "navy").save(logo := io.BytesIO(), kind)
    report = document(letterhead=elements.Letterhead(logo=logo.getvalue()))
    assert [picture.image.size for picture in read_pdf(report).pages[0].images] == [(90, 30)]
    assert f"data:image/{kind};base64," in render_html(report)


def test_a_damaged_logo_gives_a_message():
    with pytest.raises(RadlimitsError, match="logo"):
        render_pdf(document(letterhead=elements.Letterhead(logo=b"\x89PNG broken")))


def test_a_sum_of_300_terms_breaks_into_lines_and_loses_none():
    terms = "+".join(str(number) for number in range(1000, 1300))
    text = (
        read_pdf(document(elements.Maths("y", parse_expression(f"sqrt({terms})/2")))).pages[1].extract_text()
    )
    assert re.findall(r"\d{4}", text) == terms.split("+")
    assert max(len(squeezed(line)) for line in text.splitlines()) < 100


def spelled(pieces):
    return "".join(piece.text or f"{piece.kind}[{'|'.join(map(spelled, piece.rows))}]" for piece in pieces)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("(a+b)/(c*d)", "fraction[a+b|c⋅d]"),
        ("a/b/c", "fraction[brackets[fraction[a|b]]|c]"),
        ("a/(b/c)", "fraction[a|brackets[fraction[b|c]]]"),
        ("a-(b-c)", "a−brackets[b−c]"),
        ("a*-b", "a⋅brackets[−b]"),
        ("-(a+b)", "−brackets[a+b]"),
        ("(-a)^2", "power[brackets[−a]|2]"),
        ("(a/b)^(c+1)", "power[brackets[fraction[a|b]]|c+1]"),
        ("(a^b)^c", "power[brackets[power[a|b]]|c]"),
        ("sqrt(eps_Y)", "root[subscript[ε|Y]]"),
        ("a/1.5e-7", "fraction[a|1.5⋅power[10|−7]]"),
        (f"({'a' * 70}+b)/(c*d)", f"({'a' * 70}+b)/brackets[c⋅d]"),
    ],
)
def test_an_equation_has_the_brackets_that_its_meaning_needs(typed, expected):
    assert spelled(equation_pieces("y", parse_expression(typed))) == f"y={expected}"


def test_german_mathml_has_decimal_commas_and_semicolons():
    root = ElementTree.fromstring(
        f"<p>{mathml('y', parse_expression('max(1.5, x)/2'), 'de').replace('<wbr>', '')}</p>"
    )
    assert ["".join(part.itertext()) for part in root.find(".//mfrac")] == ["max(1,5;x)", "2"]
