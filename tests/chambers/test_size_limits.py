"""Chamber files, calibration files, decay data and N42 files past a limit are refused quickly."""

import json

import pytest

CHAMBER = {"format": 1, "kind": "ionization chamber", "photon": {"coefficients": [-16]}}
CALIBRATION = {"format": 1, "kind": "spectrum calibration"}
PREDICT = "chamber predict f Co-60"
ACTIVITIES = "spectrum activities a.spe --calibration f --nuclide Co-60"
OWN_DATA = "chamber predict bipm-7 Co-60 --nuclide-data f"
FIT = "chamber fit f -o c.json"
LINES = "nuclide,energy_keV,probability\n"
MEASURED = "nuclide,equivalent_activity_kBq,u"


def adjusted(directions):
    empty = {"shifts": [], "covariance": [], "with_coefficients": []}
    return json.dumps(CHAMBER | {"adjustments": {"directions": directions, **empty}})


CASES = {
    "order is 100000": (PREDICT, lambda: json.dumps(CHAMBER | {"photon": {"coefficients": [0] * 100_000}})),
    "degree 99999": (
        ACTIVITIES,
        lambda: json.dumps(CALIBRATION | {"energy": {"coefficients": [1] * 100_000}}),
    ),
    "chamber file: its lists and tables are nested": (PREDICT, lambda: "[" * 10**6 + "]" * 10**6),
    "calibration file: its lists and tables are nested": (ACTIVITIES, lambda: '{"a":' * 500_000),
    "50,001 decay data": (PREDICT, lambda: adjusted({"Co-60": dict.fromkeys(range(50_001), 1)})),
    "501 nuclides": (PREDICT, lambda: adjusted({number: {} for number in range(501)})),
    "1 to 50,000 rows": (OWN_DATA, lambda: LINES + "Co-60,100,0.5\n" * 10**6),
    "Co-60 has 1,001 rows": (OWN_DATA, lambda: LINES + "".join(f"Co-60,{n + 1},0.5\n" for n in range(1001))),
    "5001 impurities": (
        FIT,
        lambda: f"{MEASURED},impurity:Co-57,impurity:Co-58,impurity:Co-56\n" + "Co-60,7000,7,0,0,0\n" * 1667,
    ),
    "301 causes": (
        FIT,
        lambda: (
            f"{MEASURED},laboratory,shared:laboratory [%]\n"
            + "".join(f"Co-60,7000,7,L{n},1\n" for n in range(301))
        ),
    ),
    "100,000,000 channels in all": (
        "spectrum info f",
        lambda: (
            "<RadInstrumentData>"
            + '<Spectrum><ChannelData compressionCode="CountedZeroes">1 0 65535</ChannelData></Spectrum>'
            * 10_000
            + "</RadInstrumentData>"
        ),
    ),
}


@pytest.mark.parametrize("words", CASES)
def test_a_file_past_a_limit_is_refused(assert_refused, tmp_path, words):
    command, content = CASES[words]
    (tmp_path / "f").write_text(content())
    (tmp_path / "a.spe").write_text("$MEAS_TIM:\n10 10\n$DATA:\n0 3\n1\n2\n3\n4\n")
    assert_refused(command, words)
