"""`radlimits convert`: a project and its model file give the same results."""

import pytest

import radlimits
from radlimits.api.convert import convert
from radlimits.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, project):
    monkeypatch.chdir(tmp_path)
    text = project(w={"value": 2, "u": 0.2, "about": 'the "factor" in µ\\'}, Ng=150)
    (tmp_path / "p.txp").write_text(text, encoding="utf-8")

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(["convert", *arguments])
        return stopped.value.code, *capsys.readouterr()

    return run


def figures(path, nearly=False):
    return {
        (name, key): pytest.approx(value, rel=1e-9, abs=0) if nearly and isinstance(value, float) else value
        for name, output in radlimits.load(path).evaluate().to_dict()["outputs"].items()
        for key, value in output.items()
        if not isinstance(value, list | dict)
    }


def test_every_converted_example_gives_the_results_of_its_project(shared, tmp_path):
    paths = sorted((shared / "uncertradio" / "projects").glob("*/*.txp"))
    assert len(paths) > 150
    for path in paths:
        convert(path, tmp_path / "model.toml")
        assert figures(tmp_path / "model.toml") == figures(path, nearly=True), path
        (tmp_path / "model.toml").unlink()


def test_a_model_file_is_replaced_by_force_and_keeps_descriptions_and_warnings(run, tmp_path):
    target = tmp_path / "m.toml"
    target.write_text("old\n" * 1000)
    code, out, err = run("p.txp", "-o", "m.toml", "--force")
    assert (code, out) == (0, "")
    assert "Warning [missing-counting-uncertainty]" in err
    assert "# Warning [missing-counting-uncertainty]" in target.read_text("utf-8")
    model = radlimits.load(target)
    assert model.to_dict()["inputs"]["w"]["description"] == 'the "factor" in µ\\'
    assert model.evaluate()["y"].uncertainty == pytest.approx(0.02**0.5)


def test_deleting_the_settings_that_the_comment_names_gives_the_defaults(run, tmp_path, project):
    (tmp_path / "few.txp").write_text(
        project(Ng={"value": 4, "code": 4}, N0={"value": 4, "code": 4}), "utf-8"
    )
    run("few.txp", "-o", "m.toml")
    lines = (tmp_path / "m.toml").read_text("utf-8").splitlines()
    comment = " ".join(line[2:] for line in lines if line.startswith("#"))
    assert 'rule = "iso"' in comment
    assert "safeguards = false" in comment
    kept = (line for line in lines if not line.startswith(("rule", "safeguards", "edition", "low_counts")))
    (tmp_path / "new.toml").write_text("\n".join(kept), "utf-8")
    project_rules, defaults = (radlimits.load(name).evaluate()["y"] for name in ("m.toml", "new.toml"))
    assert defaults.iso_decision_threshold == pytest.approx(project_rules.decision_threshold)
    assert defaults.decision_threshold > project_rules.decision_threshold


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ("p.txp", "./p.txp", "would overwrite an input"),
        ("p.txp", "notes.txt", "not recognised as a model"),
        ("p.txp", "other.txp", "ends in .toml"),
        ("p.txp", "absent/m.toml", "folder does not exist"),
        ("absent.txp", "m.toml", "no such file"),
    ],
)
def test_a_refusal_leaves_every_file_as_it_was(run, tmp_path, source, target, cause):
    (tmp_path / "notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    code, out, err = run(source, "-o", target)
    assert (code, out) == (2, "")
    assert cause in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_report_is_not_converted_without_the_values_of_its_sample(run, tmp_path):
    radlimits.load("p.txp").evaluate(Ng=300).report("r.html")
    code, _, err = run("r.html", "-o", "m.toml")
    assert (code, (tmp_path / "m.toml").exists()) == (2, False)
    assert "no UncertRadio project" in err
