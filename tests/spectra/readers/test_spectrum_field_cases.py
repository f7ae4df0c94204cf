"""The field cases about spectrum files, through the command line."""

import json
from functools import partial

import pytest

from radlimits.spectra.readers.reading import read_spectrum
from radlimits.spectra.scales import EnergyScale

HEAD = "$SPEC_ID:\neight channels\n$DATE_MEA:\n01/02/2020 03:04:05\n$MEAS_TIM:\n100 101\n"
HEAD += "$DATA:\n0 7\n7\n0\n0\n20000001\n0\n"
WHOLE = HEAD + "0\n0\n9\n$MCA_CAL:\n2\n10.0 2.0\n"


@pytest.fixture
def spectrum(run):
    return partial(run, "spectrum")


def test_case_14_a_calibration_of_zeros_is_none_and_energies_are_refused(spectrum, shared):
    path = shared / "spectra" / "nai-uncalibrated.spe"
    code, out, _ = spectrum("info", path, "--json")
    keys = ("channels", "live_time", "real_time", "total_counts", "energy_calibration")
    assert (code, [json.loads(out)[key] for key in keys]) == (0, [1024, 296, 300, 892301, None])
    code, _, err = spectrum("peaks", path, "--at", 662)
    assert code == 2
    assert "calibration is missing" in err


def test_case_15_the_end_channels_count_to_the_last_digit(spectrum, tmp_path):
    (tmp_path / "a.spe").write_text(WHOLE)
    info = json.loads(spectrum("info", tmp_path / "a.spe", "--json")[1])
    assert (info["channels"], info["total_counts"]) == (8, 20000017)


def test_case_15_the_full_channel_lies_at_16_kev():
    read = read_spectrum("a.spe", lambda _: WHOLE.encode())
    assert EnergyScale(read.energy_calibration).energy(read.counts.argmax()) == 16


def test_case_15_without_its_last_three_counts_the_file_is_bad_input(spectrum, tmp_path):
    (tmp_path / "a.spe").write_text(HEAD)
    code, _, err = spectrum("info", tmp_path / "a.spe")
    assert code == 2
    assert "truncated" in err
