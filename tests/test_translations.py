"""If one of these fails, run python tools/translations.py and translate what it lists."""

import gettext
import io
import re
from string import Formatter

import pytest

from tools import translations

CATALOGUES = {path.parents[1].name: path for path in translations.catalogue_paths()}


@pytest.fixture(scope="module", params=CATALOGUES)
def path(request):
    return CATALOGUES[request.param]


def pairs(path):
    for message in translations.read_catalogue(path):
        if message.pluralizable:
            yield from zip(message.id, message.string, strict=True)
        elif message.id:
            yield message.id, message.string


def placeholders(wording):
    return {(name, form, conversion) for _, name, form, conversion in Formatter().parse(wording) if name}


def things_to_type(wording):
    return set(re.findall(r'\w+ = (?:"[^"]*"|false|true)|--[a-z][a-z-]+', wording))


def test_every_text_has_a_translation_and_none_is_left_over(path):
    catalogue = translations.read_catalogue(path)
    assert {message.id for message in catalogue if message.id} == translations.templates()
    assert translations.untranslated(catalogue) == []


def test_the_compiled_catalogue_is_up_to_date(path):
    shipped = gettext.GNUTranslations(io.BytesIO(path.with_suffix(".mo").read_bytes()))
    messages = [each for each in translations.read_catalogue(path) if each.id]
    shown = [shipped.ngettext(*m.id, 2) if m.pluralizable else shipped.gettext(m.id) for m in messages]
    assert shown == [m.string[1] if m.pluralizable else m.string for m in messages]


def test_translations_show_the_same_values_to_the_same_digits(path):
    assert [ours for ours, theirs in pairs(path) if placeholders(ours) != placeholders(theirs)] == []


def test_settings_and_options_stay_as_they_are_typed(path):
    assert [ours for ours, theirs in pairs(path) if things_to_type(ours) != things_to_type(theirs)] == []


def test_no_prose_in_the_source_escapes_the_catalogue():
    assert translations.unmarked_in_source() == []


@pytest.mark.parametrize(
    ("source", "is_found"),
    [
        ('raise RadlimitsError("there is no such file.")', True),
        ('cause = f"{name} is missing."', True),
        ('cause = tr("{name} is missing.", name="the count")', True),
        ('cause = tr("{name} is missing.", name=name)', False),
        ('KEY = "Live time"  # not translated', False),
    ],
)
def test_unmarked_prose_is_found(source, is_found):
    assert bool(list(translations.unmarked(source))) == is_found


def test_below_the_command_line_no_text_names_a_flag():
    of_command_line = translations.marked_in(translations.SOURCE / "cli")
    naming = [each for each in translations.templates() - of_command_line if re.search(r"--[a-z]", str(each))]
    # Those of Dask's own command.
    assert [each for each in naming if "dask worker" not in each] == []
