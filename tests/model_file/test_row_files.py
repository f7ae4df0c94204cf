"""The rows of a block from a `file`, against the same rows written inline."""

import pytest

from radlimits import Model, RadlimitsError, load
from radlimits.model.files import Files
from radlimits.model_file.row_files import with_file_rows

COUNTS = [930, 700, 520]
TIME = {"value": 10, "unit": "min"}
CURVE = {"time": TIME, "terms": {"a": "eps"}, "inputs": {"eps": {"value": 0.5, "u_rel": 0.1}}}
LINES = {"time": TIME, "efficiency": 0.1, "probability": 1}


def model(block, kind="decay_curves", result="a"):
    return Model(equations=f"y = b.{result}", outputs={"y": {"unit": "Bq"}}, **{kind: {"b": block}})


def figures(block):
    y = model(block).evaluate()["y"]
    return y.value, y.uncertainty, y.detection_limit


@pytest.fixture
def file(tmp_path):
    def write(header, *columns):
        lines = [header, *(";".join(map(str, row)) for row in zip(*columns, strict=True))]
        (tmp_path / "rows.csv").write_text("\n".join(lines) + "\n")
        return {"file": str(tmp_path / "rows.csv")}

    return write


def test_a_window_reads_the_inputs_of_its_block_with_their_uncertainty(file):
    efficiencies = [0.4, 0.3, 0.2]
    inline = {"counts": COUNTS, "inputs": {"eps": {"value": efficiencies, "u_rel": 0.1}}}
    from_file = file("counts;eps", COUNTS, efficiencies)
    assert figures(CURVE | {"windows": {"low": from_file}}) == figures(CURVE | {"windows": {"low": inline}})


def test_a_header_in_another_case_sets_the_term_that_the_block_has(file):
    block = {"time": TIME, "terms": {"a": 1}} | file("Counts;Terms.A", COUNTS, [0.9, 0.7, 0.5])
    assert model(block).evaluate()["y"].value == pytest.approx(sum(COUNTS) / 600 / 2.1)


@pytest.mark.parametrize(
    ("header", "meant"), [("backgound", "background"), ("times", "time"), ("u_epps", r"u\(eps\)")]
)
def test_a_column_that_nearly_names_a_key_is_refused(file, header, meant):
    with pytest.raises(RadlimitsError, match=f'column "{header}": .* Rename it to "{meant}"'):
        model(CURVE | file(f"counts;{header}", COUNTS, [0.5, 0.5, 0.5]))


@pytest.mark.parametrize(
    ("header", "columns", "words"),
    [
        ("Zeit", ([5, 5, 5],), 'Rename it to "time"'),
        ("Durée (min)", ([5, 5, 5],), r'Rename it to "time \[min\]"'),
        ("Nulleffekt", ([5, 5, 5],), 'Rename it to "background"'),
        ("Datum", (["2026-03-27 10:00"] * 3,), 'Rename it to "start"'),
        ("U(eps)", ([0.1] * 3,), "expanded"),
        ("time [s];u(time)", ([600] * 3, [1] * 3), "in s or in min"),
    ],
)
def test_a_column_that_may_be_meant_for_a_key_or_be_misread_is_refused(file, header, columns, words):
    with pytest.raises(RadlimitsError, match=words):
        model(CURVE | file(f"counts;{header}", COUNTS, *columns))


def test_a_unit_below_a_header_is_converted(file):
    block = CURVE | file("counts;time", ["", *COUNTS], ["s", 600, 600, 600])
    assert figures(block) == pytest.approx(figures(CURVE | {"counts": COUNTS}))


@pytest.mark.parametrize(
    ("header", "columns", "doubted"),
    [("No.;remark", ([1, 2, 3], "abc"), []), ("Temperature", ([5, 5, 5],), ["block"])],
)
def test_other_unused_numbers_are_warned_of(file, header, columns, doubted):
    warnings = model(CURVE | file(f"counts;{header}", COUNTS, *columns)).warnings
    assert [notice.variant for notice in warnings if notice.code == "doubtful-column"] == doubted


def test_a_column_of_uncertainties_keeps_the_distribution(file):
    block = CURVE | {"inputs": {"eps": {"value": 0.5, "half_width": 0.1}}}
    document = {"decay_curves": {"b": block | file("counts;u(eps)", COUNTS, [0.01] * 3)}}
    found = with_file_rows(document, Files())["decay_curves"]["b"]["inputs"]["eps"]
    assert found == {"value": 0.5, "u": [0.01] * 3, "distribution": "rectangular"}


def test_new_areas_need_their_own_uncertainties(file):
    block = LINES | {"net": {"value": [100, 100], "u": [90, 90]}}
    with pytest.raises(RadlimitsError, match="their own uncertainty"):
        model(block | file("net", [6000, 6000]), "gamma_lines", "activity")
    y = model(block | file("net;u(net)", [6000] * 2, [120] * 2), "gamma_lines", "activity").evaluate()["y"]
    assert (y.value, y.uncertainty) == pytest.approx((100, 2 / 2**0.5))


def test_an_uncertainty_without_a_value_is_refused(file):
    with pytest.raises(RadlimitsError, match="no value"):
        model(CURVE | {"time": {"unit": "s"}} | file("counts;u(time) [s]", COUNTS, [1, 1, 1]))


def test_an_open_decimal_mark_is_refused_without_naming_a_flag(file):
    with pytest.raises(RadlimitsError, match=r"ambiguous.* Write numbers like") as refusal:
        model(CURVE | file("counts;time", ["1.930", "1.700"], [10, 10]))
    assert "--" not in str(refusal.value).partition("rows.csv")[2]


def test_a_row_of_means_in_a_blocks_file_is_refused(tmp_path):
    (tmp_path / "m.toml").write_text(
        'format = 1\nequations = "y = c(2)"\n[outputs.y]\n[calibration_curves.c]\nfile = "points.csv"\n'
    )
    (tmp_path / "points.csv").write_text("standard,x,y\nA,1,2.1\nmean of two,2,3.9\nC,3,6.0\nMean,2,4\n")
    with pytest.raises(RadlimitsError, match=r"points\.csv, row 4: its label names a total or a mean"):
        load(tmp_path / "m.toml")


def test_a_missing_key_names_the_columns_that_may_hold_it(file):
    with pytest.raises(RadlimitsError, match=r'"time" is missing.* name no key: "tm"'):
        model({"terms": {"a": 1}} | file("counts;tm", COUNTS, [60, 60, 60]))


def test_a_response_matrix_has_no_start():
    with pytest.raises(RadlimitsError, match="has no start"):
        model(CURVE | {"counts": COUNTS, "start": [1, 2, 3]}, "response_matrices")
