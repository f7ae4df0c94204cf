import csv
import io
import pickle
import zipfile
from datetime import UTC, date, datetime

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from radlimits.base.errors import RadlimitsError
from radlimits.tables import decoding
from radlimits.tables.options import TableOptions
from radlimits.tables.reading import open_table, table_of_bytes, table_of_frame

NAN = float("nan")
CLEAN = "id,nb,V\n007,2591,0.5\nµ2,530,-1.25\n"


def opened(data, **options):
    data = data.encode() if isinstance(data, str) else data
    table = table_of_bytes("t", data, TableOptions(**options), {"nb", "V", "day"}.__contains__)
    table.settle([h for h in table.headers if h in ("nb", "V")], [h for h in table.headers if h == "day"])
    return table


def read(data, **options):
    (chunk,) = opened(data, **options).chunks(1000)
    return chunk


def seconds(*fields):
    return datetime(*fields, tzinfo=UTC).timestamp()


def workbook(**sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                for column, cell in enumerate(row):
                    if cell == "#DIV/0!":
                        sheet.write_formula(index, column, "=1/0", None, cell)
                    else:
                        sheet.write(index, column, cell)
    return stream.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.rstrip(),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n,,\n \n")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", " , ", ",,")),
        "id,nb,V\n007,2591,0.5,\nµ2,530,-1.25,\n",
        "sep=;\nid;nb;V\n007;2.591;0,5\nµ2;530;−1,25\n",
        "Results, March; lab 3\n\nV;1\n;id; nb ;V\n;007;2591;0,5\n;µ2;530;-1,25\n",
        "id,counting,V\n,nb,\n007,2591,0.5\nµ2,530,-1.25\n",
        "Results\n,counting,V\nid,nb,\n007,2591,0.5\nµ2,530,-1.25\n",
        '"id","nb","V"\n"007","2,591","0.5"\n"µ2", "530" ,"-1.25"\n',
        *(f"id;nb;V\n007;2{mark}591;0,5\nµ2;530;-1,25\n" for mark in " '\u00a0\u202f"),
        workbook(
            Notes=[["V", 3]],
            Data=[["Title"], [], ["id", "nb", "V"], ["007", 2591, "0,5"], [], ["µ2", "530", -1.25]],
        ),
    ],
    ids=lambda data: repr(data[:30]),
)
def test_files_as_labs_save_them_read_like_the_clean_file(data):
    chunk = pickle.loads(pickle.dumps(read(data)))  # noqa: S301
    assert chunk.frame.columns == ["id", "nb", "V"]
    assert chunk.text("id") == ["007", "µ2"]
    assert chunk.numbers("nb").values.tolist() == [2591, 530]
    assert chunk.numbers("V").values.tolist() == [0.5, -1.25]
    assert chunk.normalised(["V"], [])["V"].to_list() == ["0.5", "-1.25"]
    assert (chunk.problems, chunk.done) == ({}, 1)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("V\n530\n445\n", [530, 445]),
        ("V\n0,5\n1,234\n", [0.5, 1.234]),
        ("id,V\na,1.234\n", [1.234]),
        ("id\tV\na\t1.234\n", [1.234]),
        ("nb\tV\n0,5\t1.234\n", [1234]),
        ("mass;V\n0,5;1,234\n", [1.234]),
        ("id;V\na;1.234.567\nb;1.234\n", [1234567, 1234]),
        ('id,V\na,1.234\nb,"0,5"\nc,2.345\n', [1.234, NAN, 2.345]),
        ("id;V\na;0,5\nb;0.7\nc;1,5\n", [0.5, NAN, 1.5]),
        ("V\nnan\ninf\n1e999\n1 2\n1e\n-\n+.5\n2.\n1E3\n", [NAN] * 6 + [0.5, 2, 1000]),
        (workbook(A=[["V"], [1.234], ["0,5"], ["#DIV/0!"], [True]]), [1.234, 0.5, NAN, NAN]),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_numbers_are_decided_from_the_whole_file_and_bad_cells_stay_alone(data, expected):
    cells = read(data).numbers("V")
    np.testing.assert_array_equal(cells.values, expected)
    assert not cells.empty.any()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("id;V\na;1,234\n", 'decimal="comma"'),
        ("id;V\n12.1;1.234\n", 'decimal="comma"'),
        ("id;V\na;1.234\nb;2.345\nc;0,5\n", 'decimal="comma"'),
        ("nb;V\n0.5;0,5\n", 'decimal="comma"'),
        ("day\n03/04/2026\n", 'dates="mdy"'),
        ("day\n26/03/13\n26/03/17\n", 'year first.*dates="dmy"'),
        ("day\n25-12-30 09:05\n26-01-04 09:05\n", "year first"),
        ("nb,V\n,in mL\n5,500\n", r'next to the headers holds units.*"V \[mL\]"'),
        ("day\n13/04/2026\n04/13/2026\n", 'dates="mdy"'),
        (workbook(A=[["V"], [1]], B=[["V"], [2]]), "one with sheet"),
        (workbook(A={0: ["V"], 1_000_000: [None] * 2000 + [1]}), "stray cells"),
        (workbook(A=[["V"], [1]])[:900], "damaged"),
        (b"PAR1\x15abc", "damaged"),
        (bytes(range(256)), "not a table"),
        ("", "empty"),
        ("nb,V\n-,[mL]\n5,500\n", r'next to the headers holds units.*"V \[mL\]"'),
        (",mL\nnb,V\n5,500\n", r'next to the headers holds units.*"V \[mL\]"'),
        ("day,V,counting\n,mL,nb\n2026-01-01,500,5\n", 'two rows, as "V"'),
        ("nb,V\n5,1\nV,nb\n1,5\n", 'row 2: another table begins here, with "V" in the column "nb"'),
        ("nb,V\n5,1\n\nnb,V [mL]\n5,1000\n", "another table"),
        ("id,nb,site\na,5,x\nb,6,y\n\nid,V,nb\nc,1,5\n", "another table"),
        ("V\n" + "1" * 300_000, "a line may have"),
        ("V" + ",a" * 6000, "5000 columns"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_what_cannot_be_read_for_certain_is_refused_with_the_way_out(data, words):
    with pytest.raises(RadlimitsError, match=f"^t[:,].*{words}"):
        read(data)


def test_options_settle_what_the_file_leaves_open():
    chunk = read("V;V\nV;day\n1,234;03/04/2026\n", decimal=".", dates="mdy", header_row=2)
    assert chunk.numbers("V").values[0] == 1234
    assert chunk.dates("day").values[0] == seconds(2026, 3, 4)
    assert read(workbook(A=[["V"], [1]], B=[["V"], [2]]), sheet="b").text("V") == ["2"]


@pytest.mark.parametrize(
    ("typed", "fields"),
    [
        ("2026-03-27", (2026, 3, 27)),
        ("2026-03-27T10:15:30", (2026, 3, 27, 10, 15, 30)),
        ("2026-03-27 10:15:30.25+01:00", (2026, 3, 27, 9, 15, 30, 250000)),
        ("03.04.2026 10:15", (2026, 4, 3, 10, 15)),
        ("03-Apr-26 10:15", (2026, 4, 3, 10, 15)),
        ("3. März 2026", (2026, 3, 3)),
        ("October 5, 2026", (2026, 10, 5)),
        ("3-févr.-26", (2026, 2, 3)),
        ("3 août 2026 9h05", (2026, 8, 3, 9, 5)),
        ("03/Mar/2026", (2026, 3, 3)),
        ("03.04.2026 10:15 Uhr", (2026, 4, 3, 10, 15)),
        ("2026年4月3日", (2026, 4, 3)),
        ("2026年4月3日 9時05分", (2026, 4, 3, 9, 5)),
        ("3.4.86", (1986, 4, 3)),
        ("27/03/2026", (2026, 3, 27)),
        ("3/27/26 12:05 AM", (2026, 3, 27, 0, 5)),
        ("3/27/2026 1:05:09 pm", (2026, 3, 27, 13, 5, 9)),
    ],
)
def test_dates_are_read_alone_and_beside_bad_cells(typed, fields):
    assert read(f"day\n{typed}\n").dates("day").values.tolist() == [seconds(*fields)]
    chunk = read(f"id;day\na;{typed}\nb;30.02.2026\nc;\nd;2026-03-27 25:00\n")
    cells = chunk.dates("day")
    np.testing.assert_array_equal(cells.values, [seconds(*fields), NAN, NAN, NAN])
    assert cells.empty.tolist() == [False, False, True, False]
    assert cells.has_offset[0] == ("+" in typed)
    written = chunk.normalised([], ["day"])["day"]
    assert datetime.fromisoformat(written[0]).replace(tzinfo=None) == datetime(*fields)
    assert written[1] == "30.02.2026"


@pytest.mark.parametrize("other", ["26/11/25", "28/03/19", "01/03/24", "26/03/86"])
def test_short_years_stand_last_unless_only_that_end_varies(other):
    assert read(f"day\n26/03/25\n{other}\n").dates("day").values[0] == seconds(2025, 3, 26)


@pytest.mark.parametrize(
    ("name", "encoding"), [("井戸水①", "cp932"), ("„Größe“ ‰", "cp1252"), ("l’œil “A”B", "cp1252")]
)
def test_japanese_and_western_code_pages_are_told_apart(name, encoding):
    assert read(f"id,nb\n{name},5\n".encode(encoding)).text("id") == [name]


@pytest.mark.parametrize("missing", ["N/A", "ns", "6 min", "1e400"])
def test_a_first_sample_without_numbers_is_no_row_of_units(missing):
    assert read(f"id,nb,V\nA,{missing},{missing}\nB,5,1\n").text("nb") == [missing, "5"]


def test_no_header_selects_other_columns():
    chunk = read('^($,*,^.*$,nb\n"a",b,c,5\n')
    assert [chunk.text(header) for header in chunk.frame.columns] == [["a"], ["b"], ["c"], ["5"]]


def test_a_workbooks_own_dates_are_never_ambiguous():
    chunk = read(workbook(A=[["day"], [datetime(2026, 4, 3, 10, 15)], [date(2026, 4, 3)]]))
    assert chunk.dates("day").values.tolist() == [seconds(2026, 4, 3, 10, 15), seconds(2026, 4, 3)]


def test_an_ods_file_is_read_and_a_huge_one_refused():
    def ods(repeats):
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            archive.writestr(
                "content.xml",
                '<office:document-content><table:table table:name="A"><table:table-row>'
                '<table:table-cell office:value-type="string"><text:p>V</text:p></table:table-cell>'
                f'</table:table-row><table:table-row table:number-rows-repeated="{repeats}">'
                '<table:table-cell office:value-type="float" office:value="1.234"/>'
                "</table:table-row></table:table></office:document-content>",
            )
        return stream.getvalue()

    assert read(ods(2)).numbers("V").values.tolist() == [1.234, 1.234]
    with pytest.raises(RadlimitsError, match="cells are read"):
        read(ods(10**9))


def test_ragged_rows_and_stray_quotes_spoil_no_other_row():
    chunk = read('id,V,note\n"a,1,x\nb,0,5,\nc,3\nd,4,"two\nlines"\n5" e,5,\nf,6,,7\n')
    assert sorted(chunk.problems) == [1, 2, 5]
    assert chunk.text("id") == ['"a', "b", "c", "d", '5" e', "f"]
    assert chunk.text("note")[3] == "two\nlines"


def test_the_same_headers_again_and_a_cell_that_spells_a_header_are_bad_rows_only():
    chunk = read("nb,V,error\n5,1,\nNB,V,error\nerror,,\n6,1,\n")
    np.testing.assert_array_equal(chunk.numbers("nb").values, [5, NAN, NAN, 6])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_are_counted_below_the_headers(end):
    table = opened("Title\nnb,V\n1,2\n3,4\n5,6".replace("\n", end).encode("utf-16"))
    assert (table.is_longer_than(2), table.is_longer_than(3)) == (True, False)


def test_a_first_sample_that_is_called_as_an_input_is_no_row_of_headers():
    assert read("id,nb\nV,\nW,5\n").text("id") == ["V", "W"]


def test_a_second_cell_in_a_single_column_is_a_problem_of_its_row():
    assert list(read("V\n1\n2;3\n4\n").problems) == [1]


def test_rows_that_ditto_marks_join_do_not_vanish_silently():
    assert "further rows" in read('id,V,note\na,1,"\nb,2,"\nc,3,x\n').problems[0]


def test_repeated_and_missing_headers_get_names_of_their_own():
    table = opened(",V,V,^a.*$\n0,1,2,3\n")
    assert table.headers == ["column 1", "V", "V_2", "^a.*$_2"]
    assert table.repeated == {"V_2": "V", "^a.*$_2": "^a.*$"}


@pytest.mark.parametrize("data", ["V,day\n", "V,day\n\n,\n", workbook(A=[["V", "day"]])], ids=range(3))
def test_headers_alone_give_one_empty_chunk(data):
    chunk = read(data)
    assert len(chunk.numbers("V").values) == len(chunk.dates("day").values) == 0
    assert chunk.normalised(["V"], ["day"]).shape == (0, 2)


def test_parquet_and_frames_keep_their_types(tmp_path):
    frame = pl.DataFrame({" V ": [1.234, None, NAN], "day": [datetime(2026, 4, 3, tzinfo=UTC)] * 3})
    frame.write_parquet(tmp_path / "a[1].parquet")
    for table in (open_table(tmp_path / "a[1].parquet"), table_of_frame(frame)):
        table.settle(["V"], ["day"])
        (chunk,) = table.chunks(10)
        np.testing.assert_array_equal(chunk.numbers("V").values, [1.234, NAN, NAN])
        assert chunk.numbers("V").empty.tolist() == [False, True, False]
        assert chunk.dates("day").values[0] == seconds(2026, 4, 3)
        assert chunk.dates("day").has_offset.all()


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(RadlimitsError, match=r"none\.csv: there is no such file"):
        open_table(tmp_path / "none.csv")


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.text('a ,;"\nµ', max_size=6), max_size=12), st.sampled_from(",;\t"), st.integers(8, 60))
def test_what_the_csv_module_writes_comes_back_wherever_the_file_is_cut(notes, separator, piece):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows([("nb", "V"), *enumerate(notes)])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(decoding, "PIECE_LENGTH", piece)
        chunks = list(opened(stream.getvalue(), separator=separator).chunks(5))
    assert [cell or "" for chunk in chunks for cell in chunk.frame["V"]] == notes
    assert not any(chunk.problems for chunk in chunks)


@pytest.mark.parametrize("name", ["separator", "decimal", "encoding", "dates", "sheet", "header_row"])
def test_an_option_of_the_wrong_type_is_refused_by_its_name(name):
    with pytest.raises(RadlimitsError, match=f"^{name}: "):
        TableOptions(**{name: "3" if name == "header_row" else 3})
