"""The text of a project: what is accepted, and what is refused with its place."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import radlimits
from radlimits.base.errors import RadlimitsError
from radlimits.importers.uncertradio.conversion import convert_project
from radlimits.importers.uncertradio.project import Code
from radlimits.importers.uncertradio.txp import read_project

MEANS = {
    "Ng": {"kind": "m", "code": 9, "value": 151},
    "N0": {"kind": "m", "code": 9, "value": 402},
    "tail": "@means:\nmeantyp= 3 3\nrefmean=0\nNg_data: 140 150 163 \nN0_data: 380 400 426 \n",
}
COUNTS = {"Ng": {"value": 150, "code": 4}, "settings": {"GamDistAdd": "1.0000"}}
BINOMIAL = {"Ng": {"value": 150, "code": 7, "formula": "sqrt(Ng)"}, "tail": "BinPoi={w} {R0} {tg} {t0}\n"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_encoding_and_line_ends_do_not_matter(project, tmp_path, encoding, line_end):
    path = tmp_path / "project.txp"
    path.write_bytes(project().replace("\n", line_end).encode(encoding))
    model = radlimits.load(path)
    assert model.title == "A filter in µBq/m³"
    assert model.evaluate()["y"].detection_limit == pytest.approx(0.8117, abs=5e-5)


@pytest.mark.parametrize("leftover", ["osLin\n", "pe=PosLin", "=PosLin\n", "6510.0", "ModelType=Lin\n"])
@pytest.mark.parametrize("changes", [{}, MEANS])
def test_leftovers_of_an_older_file_are_skipped(project, leftover, changes):
    assert convert_project(project(**changes) + leftover) == convert_project(project(**changes))


def test_last_line_needs_no_line_end(project):
    assert convert_project(project().rstrip()) == convert_project(project())


def test_old_files_get_the_defaults(project):
    old = {"coverin": None, "NWGTyp": 1, "GamDistAdd": None, "ModelType": None}
    text = project(settings=old).replace("nchs=1\nnEGr=1\n", "")
    assert convert_project(text) == convert_project(project())


def test_rows_of_values_are_matched_by_name(project):
    lines = project().split("\n")
    start, end = lines.index("@Unc-Grid:") + 1, lines.index("@Covar-Grid:")
    lines[start:end] = [line.upper() for line in reversed(lines[start:end])]
    assert convert_project("\n".join(lines)) == convert_project(project())


@pytest.mark.parametrize(("cell", "code"), [("6", Code.GAMMA), (" 6 ", Code.COUNT), ("6  ", Code.GAMMA)])
def test_code_6_before_exactly_two_blanks_is_a_count(project, cell, code):
    symbols = read_project(project(Ng={"value": 150, "code": cell})).symbols
    assert [symbol.code for symbol in symbols if symbol.name == "Ng"] == [code]


def test_covariance_list_skips_twins_and_ends_at_no_symbol(project):
    rows = [("w", "w", 1, 1.0), ("w", "N0", 2, 0.5), ("-", "w", 1, 1.0), ("Ng", "N0", 2, 0.5)]
    text = project(covariances=rows).replace("@Covar-Grid:\n", "@Covar-Grid:\nncov=4\n")
    assert convert_project(text)[0]["correlations"] == [{"between": ["w", "N0"], "r": 0.5}]


def test_results_of_a_failed_run_do_not_matter(project):
    text = project(y={"value": "NaN", "u": "Infinity"}, Ng={"value": 150, "formula": "sqrt(Ng)", "u": "NaN"})
    assert convert_project(text) == convert_project(project())


def test_fit_sections_are_kept_and_a_damaged_one_is_refused(project):
    text = project("y = w * Rn\nRn = LINFIT(1, Ng, tg)", Rg=None, gross="-")
    text = text.replace("@Sonstige:", "@Abkling-Grid:\n1 #2 #\n@Sonstige:")
    assert [line.text for line in read_project(text).fit_sections["@Abkling-Grid"]] == ["1 #2 #"]
    with pytest.raises(RadlimitsError, match='@Abkling-Grid: the line "ModPar=" is missing'):
        convert_project(text)


@pytest.mark.parametrize("changes", [{}, MEANS, COUNTS, BINOMIAL])
def test_project_cut_after_any_line_is_refused(project, changes):
    lines = project(**changes).splitlines(keepends=True)
    for kept in range(len(lines)):
        with pytest.raises(RadlimitsError, match="cut short"):
            convert_project("".join(lines[:kept]))


@pytest.mark.parametrize("changes", [{}, MEANS, COUNTS, BINOMIAL])
def test_project_cut_within_its_settings_is_refused_or_unchanged(project, changes):
    text = project(**changes)
    whole, _ = convert_project(text)
    for end in range(text.index("@Sonstige"), len(text)):
        assert document_of(text[:end]) in (None, whole), text[:end][-40:]


def document_of(text):
    try:
        return convert_project(text)[0]
    except RadlimitsError:
        return None


@given(data=st.data(), insert=st.text("#=@&(),.-^ \n019eEa", max_size=3), length=st.integers(0, 5))
def test_slip_anywhere_gives_a_document_or_a_message(project, data, insert, length):
    text = project(**MEANS, covariances=[("R0", "w", 2, 0.1)])
    start = data.draw(st.integers(0, len(text)))
    try:
        document, _ = convert_project(text[:start] + insert + text[start + length :])
    except RadlimitsError as error:
        message = str(error)
    else:
        message = document["equations"]
    assert message


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"w": "1,5"}, r'@Unc-Grid, line 33, w: "1,5" is not a number. Write it with a decimal point: 1.5'),
        ({"w": "1e999"}, "line 33, w: .* is not a number"),
        ({"w": -999}, "line 33, w: the input has no value"),
        ({"w": {"value": 2, "u": -0.2}}, "line 33, w: the uncertainty must be 0 or a positive number"),
        ({"w": {"value": 2, "u": "NaN"}}, "line 33, w: the uncertainty must be"),
        ({"w": {"value": 2, "code": 12}}, "line 33, w: the distribution code .* 1 to 11"),
        ({"w": {"value": 2, "scale": 3}}, "line 33, w: the switch absolute/relative"),
        ({"w": {"value": 2, "kind": "x"}}, '@Symbole-GRID, line 20, w: the type "x"'),
        ({"w": {"value": 2, "kind": "t"}}, "line 33, w: a trigger is 0 or 1"),
        ({"w": {"value": 2, "formula": "sqrt(Ngg)"}}, 'line 33, w: "Ngg" is not .* Did you mean "Ng"'),
        ({"Ng": {"value": -5, "code": 4}}, "line 34, Ng: a count cannot be negative"),
        ({"Rg": {"formula": "uval(Rg)"}}, r"line 31, Rg: the formula needs uval\(Rg\)"),
        ({"W": 3}, "line 25, W: the symbol already stands in line 20"),
        ({"gross": "10"}, '@Menu1 und Menu2, line 27, kbrutto: .* 0 to 9, not "10"'),
        (
            {"covariances": [("w", "N0", 2, 1.2)]},
            "@Covar-Grid, line 39, w and N0: a correlation lies between",
        ),
        ({"covariances": [("w", "N0", 3, 0.2)]}, "line 39, w and N0: the type"),
        ({"covariances": [("R0", "N0", 2, 0.2)]}, "both symbols come from N0"),
        ({"settings": {"kalpha": "1,645"}}, '@Sonstige, line 40, kalpha: "1,645" is not a number'),
        ({"settings": {"kbeta": None}}, '@Sonstige: the line "kbeta=" is missing'),
        ({"settings": {"1-gamma": 95}}, "1-gamma: the value must be above 0 and below 1"),
        ({"settings": {"GamDistAdd": 2}}, "GamDistAdd: the value must be 0, 0.5 or 1"),
        ({"settings": {"ModelType": "Lin"}}, 'ModelType: "Lin" is none of'),
        ({"tail": "BinPoi=1 2 3 40\n"}, "line 47, BinPoi: a row of the symbol table"),
        (MEANS | {"tail": MEANS["tail"].replace("150", "1,5")}, '@means, line 50, Ng: "1,5"'),
        (MEANS | {"tail": MEANS["tail"].replace("3 3", "3 1")}, "line 51, N0: the series needs at least 4"),
        (MEANS | {"tail": MEANS["tail"].replace("3 3", "3")}, "line 48, N0: meantyp"),
        (MEANS | {"tail": MEANS["tail"].replace("=0", "=3")}, "line 49, refmean"),
    ],
)
def test_bad_entry_is_named_with_section_line_and_symbol(project, changes, message):
    with pytest.raises(RadlimitsError, match=message):
        convert_project(project(**changes))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("w * Rn", "w * (Rn", "@Formeltext, line 6, y: this bracket is never closed"),
        ("w * Rn", "w * Rn # Bq", 'line 6, y: "#" cannot stand'),
        ("w * Rn", "pi * Rn", 'line 6, y: "pi" is not in the symbol table'),
        ("w * Rn", "sqr(w) * Rn", 'no function "sqr". Did you mean "sqrt"'),
        ("w * Rn", "2 * SumEval(1, 2, Rg, R0)", "line 6, y: SumEval.* must be the whole right side"),
        ("w * Rn", "SumEval(2, 3, Rg, R0)", "n different symbols"),
        ("R0 = N0", "Rg = N0", "line 9, Rg: line 8 already defines"),
        ("R0 = N0 / t0\n", "", "nab: the project states 4 equations"),
        ("N0 / t0", "N0 / &", 'line 9: the last equation ends with "&"'),
        ("ngrs=9", "ngrs=8", "ngrs: the project states 8 symbols"),
        ("t0#400", "t1#400", "@Unc-Grid, line 37, t1: the symbol is not in"),
        ("t0#400 #1 #", "t0#400 #1\n", "@Unc-Grid, line 3"),
        ("@Covar-Grid:\n", "@Covar-Grid:\n3 #11 #1 # #0.1 #\n", 'line 39: .* 1 to 10, not "11"'),
        ("@Covar-Grid:\n", "@Covar-Grid:\n@Covar-Grid:\n", "line 39: this section stands twice"),
    ],
)
def test_damaged_text_is_named_with_its_place(project, old, new, message):
    with pytest.raises(RadlimitsError, match=message):
        convert_project(project().replace(old, new))


OLD = {"coverin": None, "NWGTyp": 1, "GamDistAdd": None, "ModelType": None}


def test_old_project_with_counts_that_ends_before_their_rule_is_refused(project):
    with pytest.raises(RadlimitsError, match=r'line 4.: the figures depend on the line "GamDistAdd="'):
        convert_project(project(Ng=COUNTS["Ng"], settings=OLD))
    assert convert_project(project(Ng=COUNTS["Ng"], settings=OLD | COUNTS["settings"]))[1] == []


def test_old_project_without_its_last_line_break_opens_only_if_its_last_number_is_whole(project):
    text = project(settings=dict.fromkeys(OLD)).rstrip()
    document, notices = convert_project(text)
    assert (document["settings"]["gamma"], [each.code for each in notices]) == (0.05, ["project-may-be-cut"])
    with pytest.raises(RadlimitsError, match="add the line break"):
        convert_project(text.removesuffix("500"))
