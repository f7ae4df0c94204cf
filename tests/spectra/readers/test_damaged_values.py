"""Files that are cut near their end or contradict themselves, and the values that a user gives in their place."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import radlimits
from radlimits import RadlimitsError

SCALE, LIVE = {"energy_calibration": (1.0, 3.0)}, {"live_time": 800}
START = {"start": "2024-05-17 08:00"}
POINTS = "10 40\n60 240\n120 {}\n240 960"
EDGES = f"<EnergyBoundaryValues>{' '.join(str(2 * n) for n in range(513))}</EnergyBoundaryValues>"
TWO_SCALES = "$ENER_FIT:\n0 3\n$MCA_CAL:\n3\n1.5 5.5 0"


def variants(spectrum):
    return [notice.variant for notice in spectrum.notices]


def twice(text, line, other):
    assert line in text
    return text.replace(line, line + other)


def timed(made, time):
    return made.n42_2006().replace("<LiveTime>PT15M", f"<LiveTime {time}")


def swapped(points):
    return "\n".join(" ".join(line.split()[::-1]) for line in points.split("\n"))


DAMAGED = [
    (lambda m: m.spe("$ENER_FIT:\n1.5 5.")[:-1], "ENER_FIT: .*its last number", SCALE),
    (lambda m: m.spe("$ENER_FIT:\n1.5 5.5E-")[:-1], "ENER_FIT: .*its last number", SCALE),
    (lambda m: m.spe("$MCA_CAL:\n2\n1.5 5.5 ke")[:-1], "MCA_CAL: .*its last number", SCALE),
    (lambda m: m.spe("$ENER_DATA:\n2\n10 56.5\n120 6")[:-1], "ENER_DATA: .*its last number", SCALE),
    (lambda m: m.spe("$ENER_FIT:"), "ENER_FIT: .*is empty", SCALE),
    (lambda m: m.spe("$ROI:\n0\n$ENER_F")[:-1], "within the heading", SCALE),
    (lambda m: m.mca().partition("STATUS>>")[0], "within the settings", LIVE),
    (lambda m: m.mca().partition("<<DPP STATUS END")[0], "within the settings", LIVE),
    (lambda m: m.spe(TWO_SCALES), r"MCA_CAL: .*\$ENER_FIT by up to 639 keV", SCALE),
    (lambda m: m.spe("$ENER_FIT:\n1.5 5.1 0.0032\n$MCA_CAL:\n3\n1.5 5.1 0"), "by up to 208 keV", SCALE),
    (lambda m: m.spe("$ENER_FIT:\n0 3\n$ENER_DATA:\n2\n10 40\n200 800"), "by up to 200 keV", SCALE),
    (lambda m: m.spe("$MCA_CAL:\n2\n0 3\n$ENER_DATA:\n" + POINTS.format(480)), "by up to 240 keV", SCALE),
    (lambda m: m.spe() + "$DATE_MEA:\n05/18/2024 09:00:00\n", "DATE_MEA: it stands twice", START),
    (lambda m: m.spe() + "$MEAS_TIM:\n90 100\n", "MEAS_TIM: it stands twice", LIVE | {"real_time": 850}),
    (lambda m: m.spe() + "$MCA_CAL:\n2\n0 5\n", "MCA_CAL: it stands twice", SCALE),
    (lambda m: twice(m.mca(), "900.000\n", "LIVE_TIME - 90\n"), "LIVE_TIME: it stands twice", LIVE),
    (lambda m: twice(m.phd(), "201 0.1\n", "#g_Energy\n4 1\n90 9\n"), "g_energy: it stands twice", SCALE),
    (lambda m: twice(m.lsrm(), b"900.0\r\n", b"TLIVE=90\r\n"), "TLIVE: it stands twice", LIVE),
    (lambda m: twice(m.n42_2006(), "</LiveTime>", "<LiveTime>PT1M</LiveTime>"), "stands twice", LIVE),
    (lambda m: m.spe("$ENER_DATA:\n4\n" + POINTS.format(408)), "ENER_DATA: the point of 408 keV", SCALE),
    (lambda m: m.spe("$ENER_DATA:\n3\n10 40\n60 240\n120 48"), "the point of 48 keV", SCALE),
    (lambda m: m.mca("LABEL - keV\n" + POINTS.format(408)), "the point of 408 keV", SCALE),
    (lambda m: m.phd(swapped(POINTS.format(408))), "the point of 408 keV", SCALE),
    (lambda m: m.iec(swapped(POINTS.format(408)).replace("\n", " ")), "the point of 408 keV", SCALE),
    (lambda m: m.n42_2012(EDGES), "513 energies, but only 256 channels", SCALE),
    (lambda m: timed(m, 'Unit="min">PT900S'), "LiveTime: .*no clear time", LIVE),
    (lambda m: timed(m, 'Unit="ticks">900'), "LiveTime: .*no clear time", LIVE),
    (lambda m: m.spe("$ENER_FIT:\n0 0.004"), "ends at 1.02, so it may be in MeV", SCALE),
    (lambda m: m.chn((0, 0.004, 0)), "may be in MeV", SCALE),
    (lambda m: m.spc((0, 0.004, 0)), "may be in MeV", SCALE),
    (lambda m: m.mca("LABEL - Channel\n10 0.04\n200 0.8"), "may be in MeV", SCALE),
]


@pytest.mark.parametrize(("content", "cause", "values"), DAMAGED)
def test_a_damaged_value_is_refused_until_it_is_given(made, tmp_path, content, cause, values):
    path, data = tmp_path / "a.dat", content(made)
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    with pytest.raises(RadlimitsError, match=f"{cause}.*give {' and '.join(values)}"):
        radlimits.read_spectrum(path)
    spectrum = radlimits.read_spectrum(path, **values)
    assert (spectrum.counts.tolist(), spectrum.given) == (made.counts, set(values))


def test_the_command_line_names_the_option_and_takes_it(made, run, tmp_path):
    (path := tmp_path / "a.spe").write_text(made.spe(TWO_SCALES))
    code, _, message = run("spectrum", "peaks", path, "--at", "500")
    assert (code, "give --energy-calibration" in message) == (2, True)
    _, output, _ = run("spectrum", "info", path, "--energy-calibration", "1,3", "--json")
    assert json.loads(output)["energy_calibration"] == [1, 3]
    run("spectrum", "convert", path, "--energy-calibration", "1,3", "-o", tmp_path / "b.spe")
    assert radlimits.read_spectrum(tmp_path / "b.spe").energy_calibration == (1, 3)


@pytest.mark.parametrize("time", ['Unit="min">15', 'Unit="ms">900000', 'units="h">0.25', 'Unit="sec">PT15M'])
def test_a_time_of_n42_is_in_its_stated_unit(made, time):
    assert made.opened(timed(made, time)).live_time == 900


def test_a_last_line_without_a_break_is_doubted_only_if_it_bears_on_a_result(made):
    for text in (made.spe(), made.spe("")[:-1], made.iec()):
        assert variants(made.opened(text)) == []
        assert variants(made.opened(text[:-1])) == ["end"]
    for text in (
        made.spe("$ROI:\n0"),
        made.spe("$MCA_CAL:\n2\n0 4 keV"),
        made.spe("$ENDRECORD:"),
        made.mca(),
    ):
        assert variants(made.opened(text[:-1])) == []


@pytest.mark.usefixtures("specutils")
def test_the_last_count_of_ascii_spc_is_doubted_without_a_line_break(made):
    assert variants(made.opened(made.ascii_spc()[:-1])) == ["end"]


def test_no_cut_within_a_line_changes_the_scale_in_silence(made):
    tail = "$ENER_FIT:\n1.5 5.1\n$MCA_CAL:\n3\n1.5E+000 5.1E+000 3.2E-003 keV\n"
    text = made.spe(tail[:-1])
    for end in range(len(text) - len(tail) + 1, len(text)):
        try:
            spectrum = made.opened(text[:end])
        except RadlimitsError:
            continue
        assert text[end - 1] == "\n" or spectrum.notices or spectrum.energy_calibration == (1.5, 5.1, 0.0032)


@settings(max_examples=20, derandomize=True)
@given(st.floats(-1e-3, 8e-3), st.sampled_from([0, 0.5, 1]))
def test_a_rough_line_may_stand_beside_a_bent_scale(made, bend, share):
    text = made.spe(f"$ENER_FIT:\n0 {4 + 255 * bend * share}\n$MCA_CAL:\n3\n0 4 {bend}")
    assert made.opened(text).energy_calibration == (0, 4, bend)


def test_a_section_may_be_repeated_as_it_is(made):
    assert made.opened(made.spe() + "$MEAS_TIM:\n900  1000\n$SPEC_ID:\nOther\n").live_time == 900


def test_points_that_bend_a_scale_far_are_doubted(made):
    for middle, expected in ((408, ["points"]), (470, [])):
        points = f"10 40\n120 {middle}\n240 960"
        for text in (made.spe(f"$ENER_DATA:\n3\n{points}"), made.phd(swapped(points))):
            assert variants(made.opened(text)) == expected


@pytest.mark.parametrize("name", ["spe", "mca"])
def test_a_date_with_dashes_is_not_guessed(made, name):
    def opened(day):
        return made.opened(getattr(made, name)(start=f"{day} 08:00:00"))

    assert (opened("04-05-2024").start, variants(opened("4-5-24"))) == (None, ["order"])
    days = [f"{opened(day).start:%m/%d}" for day in ("05-05-2024", "05-17-2024", "17-05-2024")]
    assert days == ["05/05", "05/17", "05/17"]
