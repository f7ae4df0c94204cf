"""What a table says beside the columns that are read is taken into account, or is refused."""

import csv
import io
import warnings
from datetime import datetime

import pandas as pd
import pytest
import xlsxwriter

from radlimits import Model, RadlimitsError

MODEL = Model(
    equations="c = n / m / eps * 2^(t/T)\nt = counted - sampled",
    outputs={"c": {"unit": "1/kg"}},
    inputs={
        "n": {"counts": 400},
        "m": {"value": 1, "u": 0.01, "unit": "kg"},
        "eps": 0.5,
        "T": {"value": 1, "unit": "d"},
        "counted": datetime(2026, 1, 1),
        "sampled": datetime(2026, 1, 1),
    },
)


@pytest.fixture(params=["csv", "xlsx"])
def evaluated(request, tmp_path):
    """Evaluate lines of CSV, as such or as a sheet. Return the last row's error, or else its result."""

    def evaluated(text):
        path = tmp_path / f"in.{request.param}"
        path.write_text(text, encoding="utf-8")
        if request.param == "xlsx":
            with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
                sheet = book.add_worksheet()
                for index, row in enumerate(csv.reader(io.StringIO(text))):
                    sheet.write_row(index, 0, row)
        with warnings.catch_warnings(action="ignore"):
            row = MODEL.batch(path).row(-1, named=True)
        return row["error"] or row["c.value"]

    return evaluated


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Counts,Mass [g]\nid,n,m\nA,5,500",
        "Einheit,Imp,g\nid,n,m\nA,5,500",
        ",,g\nid,n,m\nA,5,500",
        "id,n,m\nSample,Counts,Mass\n,,g\nA,5,500",
        "id,Counts,Mass\n,,(g)\nA,5,500",
        "n,m,unit\n5,1,kg\n5,500,g",
        "n,m,u(m),Einheit\n5,500,1,g",
        "m,n,m_unit\n500,5,g",
        "unit,m,n\ng,500,5",
        "n,Masse m [g]\n5,500",
        "n,sampled,Uhrzeit,counted,Uhrzeit\n5,01.01.2026,18:30,02.01.2026,6:30 PM",
        "n,Sampling date,counted,Sampling time\n5,01.01.2026,02.01.2026 18:30,18:30",
    ],
)
def test_what_stands_beside_a_column_is_read(evaluated, text):
    assert evaluated(text) == pytest.approx(20)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("n,m,unit\n5,1,kg\n5,500,", "unit: the cell is empty"),
        ("n,m,unit\n5,1,kg\n5,500,mL", '"mL" is no unit for "m"'),
        ("n,m [kg],unit\n5,500,g", '"g" is no unit for "m [kg]"'),
        ("n,unit\n5,cpm", '"cpm" is no unit for "n"'),
        ("n,counted,Uhrzeit\n5,02.01.2026,18:30\n5,02.01.2026,25:00", '"25:00" is no time of day'),
    ],
)
def test_a_bad_cell_beside_a_column_fails_its_row(evaluated, text, words):
    assert words in evaluated(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Counts,Mass [g]\nn,m [kg]\n5,500", "shows both kg and g"),
        ("n,m\n,mL\n5,500", "does not convert"),
        ("n,counted,Counting time\n5,02.01.2026,18:30", "may hold the times of day"),
        ("n,efficiency (eps)\n5,0.25", r'columns={"efficiency \(eps\)": "eps"}'),
        ("n,T,t\n5,1,7", "cannot set t"),
        ("n,Date of analysis\n5,02.01.2026", 'columns={"Date of analysis": "counted"}'),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(evaluated, text, words):
    with pytest.raises(RadlimitsError, match=words):
        evaluated(text)


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Counts,Mass [kg]\nid,n,m\nA,5,1",
        "Sample,Counts,Mass [g]\nid,n,m [g]\nA,5,1000",
        "id,n,m,sampled,counted\nSample,Counts,Mass,Sampled,Counted\nA,5,1,2026-01-01,2026-01-01",
        "Detector,A\nn,m\n5,1",
        "Ash (g)\nm,n\n1,5",
        "n,m,unit\n5,1,kg",
        "n,m,unit\n5,1,Bq/kg",
        "m,n,unit\n1,5,%",
        "m,n,Unit\n1,5,A",
        "n,m,residue,unit\n5,1,3,g",
        "n,sampled,counted,lunch\n5,2026-01-01 08:00,2026-01-01 08:00,10:00",
        "n,depth in m,T of the air [K]\n5,2,280",
        "n,\uff4d\u3010g\u3011,T (min.)\n5,1000,1",
    ],
)
def test_ordinary_neighbours_change_nothing(evaluated, text):
    assert evaluated(text) == pytest.approx(10)


def test_the_results_keep_a_unit_that_stood_below_its_header(tmp_path):
    (tmp_path / "in.csv").write_text("n,m\n,g\n5,500\n")
    with warnings.catch_warnings(action="ignore"):
        again = MODEL.batch(MODEL.batch(tmp_path / "in.csv"))
    assert again.select("m [g]", "c.value").rows() == [("500", pytest.approx(20))]


@pytest.mark.filterwarnings("ignore:The table does not set")
@pytest.mark.parametrize("kind", [dict, pd.DataFrame])
def test_a_frames_number_keeps_its_value_among_text_with_decimal_commas(kind):
    table = kind({"n": [9] * 6, "m": ["0,5"] * 5 + [1.125], "lag": pd.to_timedelta(range(6), unit="s")})
    assert MODEL.batch(table)["c.value"].to_list() == pytest.approx([36] * 5 + [16])


def test_an_input_in_a_frames_index_is_refused():
    with pytest.raises(RadlimitsError, match="reset_index"):
        MODEL.batch(pd.DataFrame({"n": [9], "m": [0.5]}).set_index("m"))
