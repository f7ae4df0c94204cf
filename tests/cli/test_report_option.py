"""`--report` on each command, and the lab file."""

import hashlib
import html
import json
import re
from pathlib import Path

import pypdf
import pytest

import radlimits
from radlimits.api.report import letterhead
from radlimits.base.errors import RadlimitsError
from radlimits.cli.main import main

MODEL = Path(__file__).resolve().parents[2] / "examples" / "alpha-in-water.toml"
LAB = 'name = "Müller & <Söhne>"\nlogo = "logo.svg"\nsignatures = ["Measured by"]\n'
LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="9"/></svg>'


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RADLIMITS_LAB", raising=False)
    monkeypatch.setattr("click.get_app_dir", lambda name: str(tmp_path / name))
    Path("m.toml").write_bytes(MODEL.read_bytes())
    Path("s.csv").write_text("id,nb\nA-1.5,2591\nB,2100\nC,many\n")
    Path("logo.svg").write_text(LOGO)
    Path("lab.toml").write_text(LAB, encoding="utf-8-sig")

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        return ended.value.code, *capsys.readouterr()

    return run


def text_of(name):
    if name.endswith(".pdf"):
        text = " ".join(page.extract_text() for page in pypdf.PdfReader(name).pages)
    else:
        text = html.unescape(re.sub("<[^>]*>", " ", Path(name).read_text(encoding="utf-8")))
    return " ".join(text.replace("\N{ZERO WIDTH SPACE}", "").split())


@pytest.mark.parametrize("name", ["r.html", "r.PDF"])
def test_a_report_has_the_lab_the_number_and_the_result(run, name):
    assert run(f"evaluate m.toml --report {name} --lab lab.toml --report-number R-17")[0] == 0
    text = text_of(Path(name).rename(name.lower()).name)
    for expected in ("Müller & <Söhne>", "Measured by", "R-17", "15.5 ± 7.0"):
        assert expected in text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("evaluate absent.toml --report r.docx", ".html or .pdf"),
        ("evaluate m.toml --report r.pdf --plot r.pdf", "would overwrite"),
        ("evaluate m.toml --report r.pdf --lab absent.toml", "absent.toml"),
    ],
)
def test_a_wrong_request_is_refused_before_the_work(run, line, words):
    code, out, err = run(line)
    assert (code, out, words in err) == (2, "", True)


def test_the_result_prints_though_the_report_cannot_be_written(run):
    before = set(Path().iterdir())
    code, out, err = run("evaluate m.toml --report absent/r.html")
    assert (code, "15.5 ± 7.0" in out, "folder does not exist" in err) == (1, True, True)
    assert set(Path().iterdir()) == before


def test_a_report_repeats_its_trials_unless_another_seed_is_given(run):
    def outputs(line):
        return json.loads(run(f"evaluate {line} --json")[1])["outputs"]

    first = outputs("m.toml --set nb=2700 --monte-carlo 20000 --report r.html")
    assert outputs("r.html") == first
    assert outputs("r.html --seed 5") == outputs("m.toml --set nb=2700 --monte-carlo 20000 --seed 5") != first


def test_the_library_writes_german_and_refuses_other_languages(run):
    result = radlimits.load("m.toml").evaluate()
    result.report(Path("r.html"), language="de")
    assert "15,5 ± 7,0" in text_of("r.html")
    with pytest.raises(RadlimitsError, match='"en" or "de"'):
        result.report("r.html", language="fr")


def test_the_lab_is_the_named_one_else_the_variables_else_the_users(run, monkeypatch):
    assert letterhead().name == ""
    Path("radlimits").mkdir()
    for name in ("radlimits/lab.toml", "variable.toml", "named.toml"):
        Path(name).write_text(f'name = "{name}"')
    assert letterhead().name == "radlimits/lab.toml"
    monkeypatch.setenv("RADLIMITS_LAB", "variable.toml")
    assert (letterhead().name, letterhead("named.toml").name) == ("variable.toml", "named.toml")


@pytest.mark.parametrize(
    ("text", "words"),
    [('adress = "x"', "address"), ('signatures = "x"', "a list"), ('logo = "m.toml"', "PNG, JPEG or SVG")],
)
def test_a_faulty_lab_file_is_explained(run, text, words):
    Path("lab.toml").write_text(text)
    with pytest.raises(RadlimitsError, match=words):
        letterhead("lab.toml")


@pytest.mark.parametrize("name", ["r.html", "r.pdf"])
def test_a_batch_report_lists_figures_errors_and_digests_and_leaves_the_table_alone(run, name):
    run("batch m.toml s.csv -o plain.csv --language de")
    assert run(f"batch m.toml s.csv -o out.csv --report {name} --language de")[0] == 1
    assert Path("out.csv").read_bytes() == Path("plain.csv").read_bytes()
    text = text_of(name)
    # ISO 11929:2010, example 1: y = 15.49, u = 3.48, y* = 2.38, y# = 5.42.
    for expected in (
        "A-1.5 (15,5 ± 7,0) Bq/L",
        "15,5 ± 3,5 2,4 5,5",
        "nicht erkannt",
        "kein Ergebnis",
        "many",
    ):
        assert expected in text
    for file in ("m.toml", "s.csv", "out.csv"):
        assert hashlib.sha256(Path(file).read_bytes()).hexdigest() in text.replace(" ", "")


def test_a_batch_report_says_when_it_lists_only_some_rows(run, monkeypatch):
    monkeypatch.setattr("radlimits.api.batch_report.MOST_LISTED_ROWS", 1)
    run("batch m.toml s.csv -o out.csv --report r.html --monte-carlo 20000 --seed 41")
    text = text_of("r.html")
    assert ("Only the first 1 " in text, "seed 41" in text, "not detected" in text) == (True, True, False)


def test_page_one_of_a_batch_has_the_monte_carlo_check_and_no_name_twice(run):
    Path("m.toml").write_text(
        MODEL.read_text(encoding="utf-8").replace("[outputs.c]", '[outputs.c]\nlabel = "c"')
    )
    Path("lab").mkdir()
    run("batch m.toml s.csv -o lab/out.csv --report r.html --monte-carlo 20000 --seed 41 --language de")
    front = text_of("r.html").partition(" Werte c ")[0]
    assert "Versuche: 20 000; Startwert 41. Proben, deren Gauß-Ergebnis nicht bestätigt ist: " in front
    assert ("c (c)" in front, "Ergebnistabelle out.csv" in front) == (False, True)


def test_a_batch_report_has_the_digest_of_each_file_that_was_set_or_named(run):
    Path("m.toml").write_text(
        'format = 1\nequations = "A = one.X + two.X"\noutputs.A.gross = "one.X"\n'
        + "".join(f'[decay_curves.{name}]\nfile = "a.csv"\nterms.X = 1\n' for name in ("one", "two"))
    )
    for counts, name in enumerate("abc", 100):
        Path(f"{name}.csv").write_text(f"start,time,counts\n0,100,{counts}\n100,100,{counts}\n")
    Path("s.csv").write_text("id,one.file\n1,b.csv\n2,gone.csv\n")
    run("batch m.toml s.csv -o out.csv --set two.file=c.csv --report r.html")
    for name in ("b.csv", "c.csv"):
        assert f"{name} {hashlib.sha256(Path(name).read_bytes()).hexdigest()}" in text_of("r.html")
