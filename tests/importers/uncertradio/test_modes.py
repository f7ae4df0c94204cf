"""`radlimits uncertradio`, run as a script would, against the closed form of the test project."""

import csv
import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from radlimits.cli.main import main
from radlimits.importers.uncertradio.result_files import Marks

REPORT = Path("AutoReport-Result.csv")
SERIAL_HEADING = "File; #EG; lineBAT; PE; uPE; BE; uBE; LQ; UQ; sLQ; sUQ; DT; DL; cpu(s);"
# The variance of the net rate.
COUNTING = 150 / 100**2 + 400 / 400**2


@pytest.fixture
def run(capsys, tmp_path, monkeypatch, project):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **changes):
        Path("p.txp").write_text(project(**changes), "utf-8")
        with pytest.raises(SystemExit) as stopped:
            main(["uncertradio", *map(str, arguments)])
        return stopped.value.code, *capsys.readouterr()

    return run


def rows(path, separator=";"):
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        headings, *lines = csv.reader(stream, delimiter=separator)
    return [dict(zip(map(str.strip, headings), line, strict=True)) for line in lines]


def numbers(row, *headings):
    return tuple(float(row[heading].replace(",", ".")) for heading in headings)


def serial(run, table, *arguments, **changes):
    Path("t.csv").write_text(table)
    code, _, messages = run("BATSER", "p.txp", "t.csv", "S1", *arguments, **changes)
    return code, rows("t_res.csv") if Path("t_res.csv").exists() else None, messages


def test_auto_appends_lines_under_one_heading_in_any_case_of_the_mode(run, limits):
    for mode in ("AUTO", "Auto"):
        assert run(mode, Path("p.txp").absolute(), "S1", "LC=DE,;", settings={"coverf": "2"})[:2] == (0, "")
    heading, _, line = REPORT.read_text().splitlines()
    assert heading == (
        '"#";"File";"Sample_id";"Date";"quantity";"PE";"uPE";"BE";"uBE";"LQ";"UQ";"sLQ";"sUQ";"DT*";"DL#";'
        '"NT";"k";"kalpha";"kbeta";"1-gamma";"Chisqr";'
    )
    assert re.fullmatch(
        r' 1;"p.txp";"S1";\d\d\.\d\d\.\d{4} \d\d:\d\d:\d\d;"y";( \d,\d{10}E[+-]\d\d;){10}'
        r"1;2,00000;1,64485;1,64485;0,95000;-1,00000E\+00;",
        line,
    )
    assert numbers(rows(REPORT)[0], "PE", "uPE") == pytest.approx((1, 2 * 0.08**0.5))
    assert numbers(rows(REPORT)[0], "DT*", "DL#") == limits(0.05, 0.02, 0.01)


def test_a_limit_that_does_not_exist_is_nan_in_the_chosen_folder(run):
    Path("out").mkdir()
    code, _, messages = run("auto", "p.txp", 'a;"b"', "--results", "out", w={"value": 2, "u": 1.5})
    (row,) = rows("out" / REPORT)
    assert (code, row["DL#"], row["Sample_id"]) == (0, "NaN", 'a;"b"')
    assert "Warning" in messages


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("missing.txp", "S2"), "no such file"),
        (("p.txp", "S2", "LC=EN.,"), "headings of AUTO"),
        (("p.txp", "S2", "LC=DE,,"), "anderen Trennzeichen"),
        (("p.txp", "S2", "--results", "nowhere"), "no such folder"),
        (("p.txp",), "SAMPLE_ID"),
    ],
)
def test_an_error_gives_exit_code_2_and_leaves_the_report_as_it_was(run, arguments, cause):
    run("AUTO", "p.txp", "S1")
    before = REPORT.read_bytes()
    code, shown, messages = run("AUTO", *arguments)
    assert (code, shown, REPORT.read_bytes()) == (2, "", before)
    assert cause in messages


def test_auto_finishes_the_last_line_of_a_report_and_keeps_its_line_ends(run):
    REPORT.write_bytes(b'"#";"File";"Sample_id";\r\n 1;"\xb5.txp";')
    assert run("AUTO", "p.txp", "S1")[0] == 0
    assert re.fullmatch(rb'.*\r\n 1;"\xb5.txp";\r\n 1;"p.txp".*;\r\n', REPORT.read_bytes())


def test_autosep_lists_the_computed_symbols_with_expanded_uncertainties(run):
    assert run("AUTOSEP", "p.txp", "S1", "LC=DE,;", settings={"coverf": "2"})[0] == 0
    assert Path("p_res.csv").read_text().splitlines()[0] == (
        "Filename; date_time;#EG; PE; uPE; BE; uBE; LQ; UQ; sLQ; sUQ; DT; DL; ;Rn;u(Rn);Rg;u(Rg);R0;u(R0);"
    )
    (row,) = rows("p_res.csv")
    assert Path(row["Filename"]).samefile("p_res.csv")
    assert re.match(r"\d\d,\d\d,\d{4} ", row["date_time"])
    assert numbers(row, "PE", "Rn", "u(Rn)", "u(R0)") == pytest.approx((1, 0.5, 2 * COUNTING**0.5, 0.1))


@pytest.mark.parametrize(
    ("heading", "w", "uncertainty"),
    [
        ("U( w )", {"u": 0.2}, 0.1),
        ("u(w)", {"u": 0.2, "scale": 2}, 0.4),
        ("hw(w)", {"half_width": 0.2, "code": 2}, 0.1 / 3**0.5),
        ("hw(w)", {"half_width": 0.2, "code": 3, "scale": 2}, 0.4 / 6**0.5),
    ],
)
def test_serial_columns_replace_the_cells_of_the_project_without_coverin(run, heading, w, uncertainty):
    changes = {"w": {"value": 2, **w}, "settings": {"coverin": "2"}}
    code, (row,), _ = serial(run, f" W ; {heading}\n4,000; 0,100\n", "LC=DE,;", **changes)
    assert (code, Path("t_res.csv").read_text().splitlines()[0]) == (0, SERIAL_HEADING)
    assert numbers(row, "PE", "uPE") == pytest.approx((2, (16 * COUNTING + uncertainty**2 / 4) ** 0.5))


def test_decimal_points_are_read_where_lc_states_the_comma(run):
    code, (row,), _ = serial(run, "w;u(w)\n0.338;0.045\n", "LC=DE,;")
    assert (code, *numbers(row, "PE")) == (0, pytest.approx(0.169))


def test_another_separator_than_that_of_lc_is_named(run):
    code, _, messages = serial(run, "w;Ng\n2;150\n", "LC=EN.,")
    assert code == 2
    assert "another separator" in messages


@pytest.mark.parametrize("column", ["u(Ng)", "hw(w)"])
def test_a_column_without_effect_is_refused(run, column):
    code, found, messages = serial(run, f"Ng;{column}\n150;1\n")
    assert (code, found) == (2, None)
    assert f't.csv: The column "{column}" would have no effect' in messages


def test_bad_rows_are_named_and_keep_their_lines(run):
    code, found, messages = serial(run, "Ng;tg\n200;100\nmany;100\n200;\n200;0\n300;100\n")
    assert code == 1
    assert [row["PE"].strip() for row in found] == ["2.0000000000E+00", *["NaN"] * 3, "4.0000000000E+00"]
    assert [int(row["lineBAT"]) for row in found] == [1, 2, 3, 4, 5]
    assert re.findall(r"Error: t.csv, row (\d)", messages) == ["2", "3", "4"]


@pytest.mark.parametrize(
    ("table", "cause"),
    [("Ng;Rn\n1;1\n", 'no input "Rn"'), ("Ng;NG\n1;2\n", "sets the same"), ("Ng;tg\n", "no rows")],
)
def test_a_bad_table_is_refused(run, table, cause):
    code, found, messages = serial(run, table)
    assert (code, found) == (2, None)
    assert cause in messages


def test_monte_carlo_has_a_file_of_its_own(run):
    code, (analytic,), _ = serial(run, "Ng;tg\n200;100\n", "--monte-carlo", "20000", "--seed", "1")
    (simulated,) = rows("t_mc.csv")
    assert code == 0
    assert simulated["uPE"] != analytic["uPE"]
    assert numbers(simulated, "PE", "uPE") == pytest.approx((2, 0.13**0.5), rel=0.03)


def test_projects_give_one_table_in_which_a_bad_file_keeps_its_row(run):
    Path("broken.txp").write_text("@Titeltext:\n")
    Path("samples.csv").write_text("Ng\n1\n")
    code, shown, _ = run("projects", ".", "-o", "all.csv", "--json")
    broken, good = rows("all.csv", ",")
    assert (code, json.loads(shown)["failed"]) == (1, 1)
    assert (broken["file"], broken["value"], bool(broken["error"])) == ("broken.txp", "", True)
    assert (good["file"], good["output"], good["error"]) == ("p.txp", "y", "")
    assert numbers(good, "value", "uncertainty") == pytest.approx((1, 0.08**0.5))
    assert run("projects", "p.txp", "-o", "all.xlsx")[0] == 0


@given(st.floats(-1e300, 1e300), st.sampled_from(".,"))
def test_a_number_keeps_ten_digits_under_either_mark(number, decimal):
    assert float(Marks(decimal).number(number).replace(decimal, ".")) == pytest.approx(number, rel=1e-10)


@pytest.mark.parametrize(
    ("table", "marks", "cause"),
    [
        ("Ng;w\n2.591;0,5\n", (), "may mark thousands"),
        ("Ng;w\n2.591;2\n", ("LC=DE,;",), "kann Tausender abtrennen"),
        ("Ng;w\n2,591;0.5\n", ("LC=DE,;",), "kann Tausender abtrennen"),
        ("Ng;w\n150;-999\n", (), "an empty cell"),
    ],
)
def test_a_cell_that_could_be_misread_loses_its_row(run, table, marks, cause):
    code, (row,), messages = serial(run, table, *marks)
    assert (code, row["PE"]) == (1, "NaN")
    assert cause in messages


@pytest.mark.parametrize(
    ("table", "marks"),
    [("w;u(w)\n2.125;0.5\n", ("LC=DE,;",)), ("w;u(w)\n2,125;0,5\n", ()), ("w;tg\n2.125;100\n", ())],
)
def test_other_cells_settle_a_decimal_mark(run, table, marks):
    code, (row,), _ = serial(run, table, *marks)
    assert (code, *numbers(row, "PE")) == (0, 1.0625)


def test_a_number_of_a_workbook_has_no_thousands(run):
    import xlsxwriter

    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["w", 2.125])
    assert run("BATSER", "p.txp", "t.xlsx", "S1", "LC=DE,;")[0] == 0
    assert numbers(rows("t_res.csv")[0], "PE") == (1.0625,)


@pytest.mark.parametrize("units", ["1;min", "Imp.;Minuten"])
def test_a_row_of_units_is_refused(run, units):
    code, found, messages = serial(run, f"Ng;tg\n{units}\n150;2\n")
    assert (code, found) == (2, None)
    assert "units" in messages


def test_a_column_for_a_trigger_that_is_always_on_is_refused(run):
    changes = {"equations": "y = w * 1000^kilo_Trigger", "kilo_Trigger": {"kind": "t", "value": 1}}
    code, found, messages = serial(run, "kilo_Trigger;w\n0;3\n", net="-", gross="-", **changes)
    assert (code, found) == (2, None)
    assert "would have no effect" in messages


DEAD = {"Ng": {"value": 5, "code": 4}}
ACCEPT = ("--accept", "far-below-zero", "--reason", "shielded sample")


@pytest.mark.parametrize(("mode", "file"), [("AUTO", REPORT), ("AUTOSEP", "p_res.csv")])
def test_an_invalid_output_has_no_figure_until_it_is_accepted(run, mode, file):
    code, _, messages = run(mode, "p.txp", "S1", **DEAD)
    (row,) = rows(file)
    assert (code, row["PE"], row["uPE"], row["UQ"], row.get("Rn", "NaN")) == (1, *["NaN"] * 4)
    assert "Error: p.txp: y is invalid: " in messages
    code, shown, messages = run(mode, "p.txp", "S1", *ACCEPT, "--json", **DEAD)
    assert (code, *numbers(rows(file)[-1], "PE")) == (0, pytest.approx(-1.9))
    assert json.loads(shown)["accepted"] == [{"code": "far-below-zero", "reason": "shielded sample"}]
    assert "shielded sample" in messages


def test_autosep_lists_a_symbol_that_is_far_below_zero(run):
    equations = "y = -w * D\nD = R0 - Rg\nRg = Ng / tg\nR0 = N0 / t0"
    assert run("AUTOSEP", "p.txp", "S1", equations=equations, net="D", Ng={"value": 900, "code": 4})[0] == 0
    assert numbers(rows("p_res.csv")[0], "PE", "D") == pytest.approx((16, -8))


def test_an_invalid_row_is_named_once_and_has_no_figure_in_either_file(run):
    code, found, messages = serial(run, "Ng\n200\n5\n", "--monte-carlo", "20000", **DEAD)
    assert (code, re.findall(r"Error: t.csv, row (\d): y is invalid", messages)) == (1, ["2"])
    assert [row["PE"] == "NaN" for row in (*found, *rows("t_mc.csv"))] == [False, True, False, True]
    code, found, _ = serial(run, "Ng\n200\n5\n", *ACCEPT, **DEAD)
    assert (code, [numbers(row, "PE") for row in found]) == (0, [(2,), (-1.9,)])


def test_an_acceptance_without_a_reason_writes_nothing(run):
    code, found, messages = serial(run, "Ng\n0\n", *ACCEPT[:2])
    assert (code, found, run("AUTO", "p.txp", "S1", *ACCEPT[:2])[0], REPORT.exists()) == (2, None, 2, False)
    assert "--reason" in messages


def test_the_table_of_projects_says_why_an_output_is_invalid(run, project):
    Path("sound.txp").write_text(project(), "utf-8")
    code, _, messages = run("projects", ".", "-o", "all.csv", **DEAD)
    dead, sound = rows("all.csv", ",")
    assert (code, dead["status"], dead["value"], dead["detected"], dead["error"]) == (
        1,
        "invalid",
        "",
        "",
        "",
    )
    assert f"p.txp: y is invalid: {dead['reason']}" in messages
    assert dead["reason"]
    assert (sound["status"], sound["reason"]) == ("valid", "")
