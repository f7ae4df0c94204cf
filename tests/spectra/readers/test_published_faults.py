"""The spectra of the field cases, with the values that their specifications and second readers give."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from radlimits import read_spectrum


@pytest.fixture
def info(run, shared):
    def info(name, *options):
        code, out, err = run("spectrum", "info", shared / "field" / name, "--json", *options)
        assert code == 0, err
        return json.loads(out)

    return info


@pytest.mark.parametrize(
    ("name", "coefficients"),
    [
        ("faults/one-line.cnf", [0.50928, 0.718993]),
        ("faults/three-coefficients.spe", [1.5, 5.1, 0.0032]),
        ("faults/energy-points.spe", [1.5, 5.5]),
        ("faults/default-label.mca", [1.5, 5.5]),
        ("faults/short-trailer.chn", [1.5, 5.5]),
        ("specs/quadratic.spe", [0, 4, 0.0005]),
        ("specs/coefficients.n42", [2, 4]),
        ("specs/boundaries.n42", [2, 4]),
    ],
)
def test_a_stored_scale_is_read_whole_and_by_our_channels(info, name, coefficients):
    assert np.trim_zeros(info(name)["energy_calibration"], "b") == pytest.approx(coefficients, rel=2e-6)


def test_the_line_of_a_cnf_file_lies_at_its_energy(run, shared):
    code, out, err = run("spectrum", "peaks", shared / "field/faults/one-line.cnf", "--at", 661.657, "--json")
    assert code == 0
    assert "doubtful-line" not in out + err


def test_a_table_of_energies_goes_before_a_rough_line(info):
    assert Polynomial(info("faults/energy-table.spe")["energy_calibration"])(120) == pytest.approx(660, abs=1)


def test_points_under_the_default_label_keep_a_warning_about_their_unit(shared):
    assert [
        notice.variant for notice in read_spectrum(shared / "field/faults/default-label.mca").notices
    ] == ["label"]


@pytest.mark.parametrize(
    ("name", "options", "counts", "live_time", "start"),
    [
        ("faults/background-first.n42", (), 32684, 600, "2024-05-17T08:00:00"),
        ("faults/background-first.n42", ("--record", 1), 61614, 3600, "2024-05-16T08:00:00"),
        ("faults/month-name.spe", (), 32684, 600, "2024-05-04T08:00:00"),
        ("faults/short-trailer.chn", (), 32684, 600, "2024-05-17T08:00:00"),
        ("specs/item-first.n42", (), 7559, 900, "2026-03-04T10:00:00"),
        ("specs/item-first.n42", ("--record", 2), 12800, 5000, "2026-03-03T10:00:00"),
        *(
            (f"specs/{name}", (), 7559, 900, "2026-03-04T10:00:00")
            for name in ("century.chn", "comment.n42", "japanese.spe", "prefix.n42", "start.spc")
        ),
    ],
)
def test_counts_live_time_and_start_are_those_of_the_right_record(
    info, name, options, counts, live_time, start
):
    found = info(name, *options)
    assert (found["channels"], found["total_counts"], found["live_time"]) == (256, counts, live_time)
    assert found["start"].startswith(start)


def test_an_accumulation_time_is_corrected_by_the_fast_and_slow_counts(info):
    assert info("specs/accumulation.mca")["live_time"] == pytest.approx(838.2, abs=0.05)


def test_the_activity_of_tc99m_does_not_depend_on_the_computers_zone(shared):
    command = [sys.executable, "-m", "radlimits", "evaluate", shared / "field/specs/tc99m.toml", "--json"]
    done = subprocess.run(command, env=os.environ | {"TZ": "Asia/Tokyo"}, capture_output=True, check=False)
    assert json.loads(done.stdout)["outputs"]["A"]["value"] == pytest.approx(71.0909, abs=5e-5)


def test_every_spectrum_of_known_content_is_read(shared):
    paths = [
        each
        for each in (shared / "identification").rglob("*")
        if each.suffix.lower() in (".spe", ".chn", ".cnf", ".n42")
    ]
    assert len(paths) >= 40
    assert all(read_spectrum(path).counts.sum() > 0 for path in paths)
