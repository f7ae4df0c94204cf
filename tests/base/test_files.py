"""Files as people really save them."""

import codecs
import io
import zipfile
from pathlib import Path

import pytest

from radlimits.base.errors import RadlimitsError
from radlimits.base.file_kinds import Kind
from radlimits.base.files import decode_text, read_bytes, replacing, write_whole

TEXT = 'title = "Aktivität"\nunit = "µSv/m³ ‰"\n'


def test_a_file_may_be_as_large_as_the_limit_but_no_larger(tmp_path):
    path = tmp_path / "model.toml"
    path.write_bytes(b"12345")
    assert read_bytes(path, limit=5) == read_bytes(str(path), limit=5) == b"12345"
    with pytest.raises(RadlimitsError, match=r"model\.toml: the file is too large: at most 4 bytes"):
        read_bytes(path, limit=4)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent.toml", r"absent\.toml: there is no such file"),
        ("", "this is a folder"),
        ("a\0b", "not a possible name"),
        ("x" * 5000, "cannot read this file|no such file|not a possible name"),
    ],
    ids=["absent", "folder", "zero in the name", "long name"],
)
def test_a_path_that_is_no_file_gives_a_message(tmp_path, name, message):
    with pytest.raises(RadlimitsError, match=message):
        read_bytes(tmp_path / name, limit=100)


def test_a_forbidden_file_gives_a_message(tmp_path, monkeypatch):
    def forbid(*arguments):
        raise PermissionError

    monkeypatch.setattr(Path, "open", forbid)  # file modes stop neither root nor Windows
    with pytest.raises(RadlimitsError, match=r"locked\.toml: no permission"):
        read_bytes(tmp_path / "locked.toml", limit=100)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (b"", "cp1252"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_every_encoding_and_line_end_gives_the_same_text(mark, encoding, line_end):
    assert decode_text(mark + TEXT.replace("\n", line_end).encode(encoding)) == TEXT


@pytest.mark.parametrize("form", ["{}\t1\n", "id,nb\n{},5\n", "0\n" * 5000 + "{}\n"], ids=range(3))
@pytest.mark.parametrize(
    "word", ["µ", "V [µL]", "20 °C", "Müller", "m³", "±", "ÄÖÜ", "Durée", "l’œil", "5 €"]
)
def test_one_word_of_windows_1252_is_not_taken_for_another_script(form, word):
    text = form.format(word)
    assert decode_text(text.encode("cp1252")) == text


@pytest.mark.parametrize("word", ["井戸水①", "測定時間", "セシウム"])
def test_shift_jis_is_read(word):
    text = f"$SPEC_ID:\n{word}\n$DATA:\n" + "0\n" * 5000
    assert decode_text(text.encode("cp932")) == text


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("rows", ["A,1\n" * 800_000, "µ,12\n" * 500_000], ids=["late", "throughout"])
def test_a_long_file_is_read_wherever_its_letters_stand(encoding, rows):
    assert decode_text(f"{rows}Köln\n".encode(encoding)) == f"{rows}Köln\n"


@pytest.mark.parametrize(
    ("encoding", "zeros"), [("utf-8", 401), ("cp1252", 2), ("utf-16-le", 0), ("utf-32", 0)]
)
def test_zeros_that_pad_a_file_are_blanks(encoding, zeros):
    data = "title: Köln\0\n12 counts\n".encode(encoding) + bytes(zeros)
    assert decode_text(data, padded=True).rstrip(" ") == "title: Köln \n12 counts\n"


def test_an_empty_file_is_empty_text():
    assert decode_text(b"") == decode_text(codecs.BOM_UTF8) == ""


def test_the_end_mark_of_dos_is_dropped():
    assert decode_text(b"a = 1\r\n\x1a") == "a = 1\n"


def zipped():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo("sheet.xml"), TEXT)
    return stream.getvalue()


@pytest.mark.parametrize(
    "data",
    [zipped(), bytes(100), bytes(range(256)), b"\x89PNG\r\n\x1a\n"],
    ids=["zip", "zeros", "all", "png"],
)
def test_binary_data_are_refused(data):
    with pytest.raises(RadlimitsError, match="not a text file"):
        decode_text(data)


@pytest.mark.parametrize("data", [TEXT.encode("utf-16")[:-1], codecs.BOM_UTF8 + TEXT.encode("cp1252")])
def test_text_that_breaks_its_own_encoding_is_refused(data):
    with pytest.raises(RadlimitsError, match="damaged or cut short"):
        decode_text(data)


def test_real_projects_decode(shared):
    texts = [decode_text(path.read_bytes()) for path in (shared / "uncertradio").rglob("*.txp")]
    assert texts
    assert all("@Formeltext" in text and "\r" not in text for text in texts)


def test_a_written_file_replaces_the_old_one_and_leaves_nothing_beside_it(tmp_path):
    path = tmp_path / "model.toml"
    path.write_bytes(b"a much longer old text")
    path.chmod(0o640)
    mode = path.stat().st_mode
    write_whole(path, b"new", Kind.MODEL, force=True)
    assert (path.read_bytes(), path.stat().st_mode, list(tmp_path.iterdir())) == (b"new", mode, [path])


@pytest.mark.parametrize(
    ("error", "raised"),
    [(OSError(28, "No space left"), RadlimitsError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_write_that_fails_halfway_leaves_the_old_file(tmp_path, error, raised):
    path = tmp_path / "results.csv"
    path.write_bytes(b"old")

    def write():
        with replacing(path, Kind.RESULTS, force=True) as temporary:
            temporary.write_bytes(b"half")
            raise error

    with pytest.raises(raised):
        write()
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"old", [path])


@pytest.mark.parametrize(
    ("name", "cause"), [("absent/m.toml", "folder does not exist"), (".", "is a folder")]
)
def test_a_place_that_takes_no_file_is_named(tmp_path, name, cause):
    with pytest.raises(RadlimitsError, match=cause):
        write_whole(tmp_path / name, b"", Kind.MODEL)
