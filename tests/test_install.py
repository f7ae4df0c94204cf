"""The wheel holds all that the program needs, and works away from the checkout as it must on Windows."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "src"
# Runs the unpacked wheel without the extra `cluster`, calls that Windows lacks, or the locale's encoding.
LAUNCHER = """
import os, sys, warnings
warnings.filterwarnings("error", category=EncodingWarning, module="radlimits")
sys.path.insert(0, sys.argv[1])
for name in ("fork", "sched_getaffinity", "fchmod", "getuid"):
    vars(os).pop(name, None)
os.process_cpu_count = os.cpu_count  # what Python 3.13 does where sched_getaffinity is absent
sys.modules.update(dask=None, distributed=None)
from radlimits.cli import main
assert main.__file__.startswith(sys.argv[1])
main.main(sys.argv[2:])
"""


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "Program Files")
    return folder / "Program Files"


@pytest.fixture
def run(unpacked, tmp_path):
    for name in ("alpha-in-water.toml", "samples.csv"):
        shutil.copy(ROOT / "examples" / name, tmp_path)

    def run(line, encoding="cp1252"):
        return subprocess.run(
            [sys.executable, "-X", "warn_default_encoding", "-c", LAUNCHER, str(unpacked), *line.split()],
            cwd=tmp_path,
            env={**os.environ, "PYTHONIOENCODING": encoding},
            capture_output=True,
            encoding=encoding,
            check=False,
        )

    return run


def package_files(folder):
    files = (path for path in (folder / "radlimits").rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix() for path in files if "__pycache__" not in path.parts}


def test_the_wheel_holds_every_file_of_the_package(unpacked):
    shipped = package_files(unpacked)
    assert shipped == package_files(SOURCE)
    assert {"radlimits/py.typed", "radlimits/web/static/index.html"} <= shipped


def test_the_wheel_holds_its_licence_and_its_command(unpacked):
    (about,) = unpacked.glob("*.dist-info")
    assert (about / "licenses" / "LICENSE").is_file()
    assert "radlimits = radlimits.cli.main:main" in (about / "entry_points.txt").read_text("utf-8")


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1252"])
def test_the_wheel_evaluates_on_a_console_without_unicode(run, encoding):
    done = run("evaluate alpha-in-water.toml", encoding)
    assert done.returncode == 0, done.stderr
    assert "7.0) Bq/L, k = 2" in done.stdout
    assert "?" not in done.stdout


def test_the_wheel_writes_a_report(run, tmp_path):
    done = run("evaluate alpha-in-water.toml --report Prüfbericht.pdf --language de")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "Prüfbericht.pdf").read_bytes().startswith(b"%PDF")


def test_a_missing_extra_names_the_command_that_installs_it(run):
    done = run("batch alpha-in-water.toml samples.csv -o results.csv --scheduler unused")
    assert done.returncode == 2
    assert 'pip install "radlimits[cluster]"' in done.stderr
