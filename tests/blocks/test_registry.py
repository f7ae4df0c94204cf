"""The guide's block, added to a copy of the package by its one file and its one line."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

import radlimits

GUIDE = Path(__file__).parents[2] / "docs" / "development" / "adding-a-block.md"
BLOCKS = dict(re.findall(r"```(\w+)\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trial")
    blocks = shutil.copytree(Path(radlimits.__file__).parent, folder / "source" / "radlimits") / "blocks"
    (blocks / "mean.py").write_text(BLOCKS["python"], "utf-8")
    registry = (blocks / "registry.py").read_text("utf-8")
    (blocks / "registry.py").write_text(registry.replace("\n}\n", f"\n{BLOCKS['text']}}}\n"), "utf-8")
    (folder / "mean.toml").write_text(BLOCKS["toml"], "utf-8")
    return folder


def printed(folder, line):
    environment = os.environ | {"PYTHONPATH": str(folder / "source"), "PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-m", "radlimits", *line.split()]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def values_of(path):
    with path.open(encoding="utf-8-sig") as stream:
        return [float(row["y.value"]) for row in csv.DictReader(stream)]


def test_it_gives_the_mean_and_its_report_repeats_it(folder):
    result = json.loads(printed(folder, "evaluate mean.toml --json --report mean.html --plot mean.svg"))
    assert (result["outputs"]["y"]["value"], result["outputs"]["y"]["uncertainty"]) == pytest.approx(
        (10, 2.5)
    )
    assert [row["observed"] for row in result["blocks"]["level"]["rows"]] == [9, 11]
    assert "Mean level" in (folder / "mean.html").read_text("utf-8")
    assert json.loads(printed(folder, "evaluate mean.html --json"))["outputs"] == result["outputs"]


def test_columns_of_a_table_set_its_rows(folder):
    (folder / "wide.csv").write_text("id,level.x[1],level.x[2]\nA,1,3\nB,10,30\n")
    printed(folder, "batch mean.toml wide.csv -o wide-results.csv")
    assert values_of(folder / "wide-results.csv") == [2, 20]


def test_a_second_table_gives_each_sample_its_own_number_of_rows(folder):
    (folder / "samples.csv").write_text("id\nA\nB\n")
    (folder / "readings.csv").write_text("id,x\nA,1\nA,3\nB,10\nB,20\nB,60\n")
    printed(folder, "batch mean.toml samples.csv --rows level=readings.csv --key id -o long-results.csv")
    assert values_of(folder / "long-results.csv") == [2, 30]


def test_the_schema_knows_its_keys(folder):
    validator = jsonschema.Draft7Validator(json.loads(printed(folder, "schema")))
    assert validator.is_valid(tomllib.loads(BLOCKS["toml"]))
    assert not validator.is_valid(tomllib.loads(BLOCKS["toml"] + "z = 1\n"))
