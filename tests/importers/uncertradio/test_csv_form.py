"""Projects in their CSV form."""

import re

import pytest

import radlimits
from radlimits.base.files import decode_text
from radlimits.importers.uncertradio.csv_form import read_csv_project

PROJECT = """\
Project:;water.csv;;
Titeltext:;;;
1;"Water; filtered";;
Formeltext:
1;y = w * Rn * fd(0,0,0)
2;Rn = Ng/100 - N0/400
Optionen:
;kalpha;1,644854;a remark
;kbeta;1,644854
;coverf;1
;coverin;1
;1-gamma;0,95
;GamDistAdd;0
;ModelType;PosLin
PROJEKTPARAMETER:
;nchs;1
;nEGr;1
;ngrs;5
;nab;2
;nmu;3
;knetto;2;0;0
;kbrutto;4;0;0
;BinPoi:;0;0;0;0
;;;;
Symbole:
1;y;a;Bq;activity
2;Rn;a;1/s;
3;w;u;;factor #2
4;Ng;u
5;N0;u
Werte, Unsicherheiten:
1;y;-999;1;;;;1
2;Rn;-999;1;;;;1
3;w;2,0;1;0,1*w;;;1;
4;Ng;150;1;sqrt(Ng);;;1
5;N0;400;1;sqrt(N0);;;1
CovarGrid:
;;;
"""
HEADINGS = {
    "@Abkling-Grid": "AbklingGrid:",
    "@Gamspk1-Grid": "Gamspk1-Grid:",
    "@Kalfit-Grid": "Kalfit-Grid:",
    "@DChain": "DCHAIN:",
}


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "water.csv"
        path.write_bytes(text.encode(encoding))
        return radlimits.load(path)

    return load


def csv_rows(txp):
    """Yield the cells of a .txp project in the rows of the CSV form."""
    pieces = re.split(r"^(@[\w -]+): *\n", txp, flags=re.MULTILINE)
    sections = {name: body.splitlines() for name, body in zip(pieces[1::2], pieces[2::2], strict=True)}
    closing = sections["@Sonstige"] + sections.get("@means", [])

    def keys(lines):
        pairs = (line.split("=", 1) for line in lines if "=" in line and "#" not in line)
        return [["", key, *([value] if key == "CCTitle" else value.split())] for key, value in pairs if key]

    def table(lines):
        lines = [re.sub(r"^([^#]*#[^#]*#) *6  #", r"\g<1>4 #", line) for line in lines if "#" in line]
        return [[str(i), *(cell.strip() for cell in line.split("#"))] for i, line in enumerate(lines, 1)]

    yield ["Project:", "p.csv"]
    for name in ("Titeltext", "Formeltext", "FormeltextFit"):
        if f"@{name}" in sections:
            yield [f"{name}:"]
            yield from ([str(i), line] for i, line in enumerate(sections[f"@{name}"], 1))
    yield from [["Optionen:"], *(row for row in keys(sections["@Sonstige"]) if row[1] != "BinPoi")]
    yield from [["Projektparameter:"], *keys(sections["@Symbole-GRID"] + sections["@Menu1 und Menu2"])]
    yield from [*(["", "BinPoi:", *row[2:]] for row in keys(closing) if row[1] == "BinPoi"), []]
    yield from [["Symbole:"], *(row[:5] for row in table(sections["@Symbole-GRID"]))]
    yield from [["Werte, Unsicherheiten:"], *(row[:9] for row in table(sections["@Unc-Grid"]))]
    yield from [["CovarGrid:"], *(row[:6] for row in table(sections["@Covar-Grid"]))]
    for name, heading in HEADINGS.items():
        if lines := sections.get(name):
            yield from [[heading], *keys(lines)]
            if name == "@Abkling-Grid":
                yield from [["", lines[1].strip()], ["", "unit", lines[2].strip()]]
            yield from table(lines)
    if "@means" in sections:
        yield from [["Means:"], *(row[1:] for row in keys(sections["@means"]) if row[1] != "BinPoi")]
        yield from (line.replace(":", " ").split() for line in sections["@means"] if "_data:" in line)


def as_csv(txp, separator):
    def written(cell):
        if separator == ";" and re.fullmatch(r"[-+\d]*\.\d*([eE][-+]?\d+)?", cell):
            return cell.replace(".", ",")
        is_formula = re.fullmatch(r"[\w\s()*/+^.,=&-]*", cell) and re.search(r"\w\(", cell)
        if '"' in cell or (separator in cell and not is_formula and not cell.endswith("heiten:")):
            return '"' + cell.replace('"', '""') + '"'
        return cell

    return "".join(
        separator.join([*map(written, row), *[""] * (16 - len(row))]) + "\r\n" for row in csv_rows(txp)
    )


@pytest.mark.parametrize("separator", [";", ","])
def test_every_example_gives_the_same_results_in_its_csv_form(shared, load, separator):
    paths = sorted((shared / "uncertradio" / "projects").glob("*/*.txp"))
    assert len(paths) > 150
    for path in paths:
        expected, found = radlimits.load(path), load(as_csv(decode_text(path.read_bytes()), separator))
        assert found.evaluate().to_dict()["outputs"] == expected.evaluate().to_dict()["outputs"], path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_project_with_decimal_commas_gives_the_closed_form(load, limits, encoding):
    model = load(PROJECT, encoding)
    y = model.evaluate()["y"]
    assert (y.value, y.uncertainty**2) == pytest.approx((1, 0.08))
    assert (y.decision_threshold, y.detection_limit) == limits(0.05, 0.02, 0.01)
    assert (model.title, model.to_dict()["inputs"]["w"]["description"]) == ("Water; filtered", "factor #2")
    assert model.warnings == ()


def test_an_equation_that_commas_cut_is_rejoined(load):
    text = re.sub(r"(\d),(\d+[;\n*])", r"\1.\2", PROJECT).replace(";", ",")
    assert load(text).evaluate()["y"].value == pytest.approx(1)


@pytest.mark.parametrize(
    ("heading", "rows", "section", "lines"),
    [
        (
            "AbklingGrid",
            ";ModPar;1;3;3;1;1;0;0\n;date;\n;unit;2\n;start;time;counts\n1;0;20,5;7;;;20;3",
            "@Abkling-Grid",
            ["ModPar=1331100", "2", "0#20.5#7#-999#-999#20#3#-999#-999#-999#-999#"],
        ),
        (
            "Kalfit-Grid",
            "KalPars=;1;0\nCCTitle;a;b\n1;0,5;;2",
            "@Kalfit-Grid",
            ["KalPars=10", "CCTitle=a;b", "0.5#-999#2#-999#"],
        ),
        (
            "DChain",
            ";CHName;Sr-90-2N\n1;Sr-90;lam;eps",
            "@DChain",
            ["CHName=Sr-90-2N", "1#Sr-90#lam#eps####"],
        ),
    ],
)
def test_a_fit_has_the_cells_of_its_txp_section(heading, rows, section, lines):
    found = read_csv_project(f"{PROJECT}{heading}:\n{rows}\n").fit_sections[section]
    assert [line.text.replace(" ", "") for line in found if line.text] == lines
    assert found[-1].number == PROJECT.count("\n") + rows.count("\n") + 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Ng;150", "Ng;15o", 'Werte, Unsicherheiten, line 35, Ng: "15o" is not a number'),
        ("kbeta;1,644854", "kbeta;high", 'Optionen, line 9, kbeta: "high" is not a number'),
        ("kbrutto;4", "kbrutto;9", "Projektparameter, line 22, kbrutto"),
        ("N0/400", "N0/)", "Formeltext, line 6"),
        ("5;N0;u", "5;NG;u", "Symbole, line 30, NG: the symbol already stands in line 29"),
        ("CovarGrid:\n;;;", "CovarGrid:\n;5;6;2;;0,5", "CovarGrid, line 38: .* running number"),
        ("4;Ng;u", ";;\n4;Ng;u", "Symbole, line 29: an empty row"),
        ("sqrt(N0);;;1", "sqrt(N0);;;1;2;3", "line 36: the row has 10 cells"),
        ("Ng;150", "Ng;1.150", "line 35: the point .* may mark thousands"),
        ("knetto;2", "knetto;;2", "line 21, knetto: a cell before the last number is empty"),
        (";coverin;1", ";cover in;2", 'line 11: unknown key "cover in". Did you mean "coverin"'),
        ("Symbole:", "Symbols:", '"Symbole:" is missing, or is misspelt'),
        ("CovarGrid:", "", '"CovarGrid:" is missing'),
    ],
)
def test_damage_is_reported_with_the_line_of_the_csv_file(load, old, new, message):
    with pytest.raises(radlimits.RadlimitsError, match=rf"water\.csv.*{message}"):
        load(PROJECT.replace(old, new))


def test_a_file_that_ends_within_a_number_is_refused(load):
    text = PROJECT.removesuffix(";;;\n") + "1;4;6;2;;0,1"
    with pytest.raises(radlimits.RadlimitsError, match=r"line 38: .* add the line break"):
        load(text)
    assert load(text + "\n").to_dict()["correlations"][0]["r"] == 0.1


def test_a_table_of_samples_is_not_taken_for_a_model(load):
    with pytest.raises(radlimits.RadlimitsError, match="a table, not a model"):
        load("id;nb\nW-1;2591\n")


def test_an_extra_column_is_named(load):
    with pytest.raises(radlimits.RadlimitsError, match=r'Titeltext, line 2: .* cell 5 holds "checked"'):
        load(PROJECT.replace("\n", ";checked\n"))


def test_a_comma_among_decimal_points_is_not_taken_for_one(load):
    with_points = re.sub(r"(\d),(\d+[;\n*])", r"\1.\2", PROJECT)
    with pytest.raises(radlimits.RadlimitsError, match=r"line 35: .* Write 1150 or 1\.150"):
        load(with_points.replace("Ng;150", "Ng;1,150"))


def test_whole_numbers_may_have_decimal_zeros(load):
    assert load(PROJECT.replace(";;;1\n", ";;;1,0\n")).evaluate()["y"].uncertainty == pytest.approx(0.08**0.5)
