import json

import numpy as np
import pytest

from radlimits import RadlimitsError
from radlimits.base.source import Source
from radlimits.spectra.calibration.calibration_file import parse_calibration, write_calibration
from radlimits.spectra.calibration.detector import Calibration, Efficiency, Point
from radlimits.spectra.scales import Resolution

CALIBRATION = Calibration(
    (1.0, 0.5),
    Resolution((1.0, 0.002), ((1e-4, 0.0), (0.0, 1e-10))),
    Efficiency((-3.0, -0.8), ((4e-4, 1e-4), (1e-4, 9e-4)), 100.0, 1500.0),
    ((1e-4, 0.0), (0.0, 1e-10)),
    (Point("Cs-137", 661.657, 1321.3, 1.5, 1e4, 100.0, 0.85, 0.033, 0.001, False),),
    (Source("standard", "a.chn", "0" * 64),),
)
TEXT = write_calibration(CALIBRATION)


def test_a_written_calibration_reads_back_the_same():
    assert parse_calibration(TEXT) == CALIBRATION


def test_the_loadings_give_the_covariance_of_the_curve():
    logarithms, loadings = CALIBRATION.efficiency.logarithm([400, 400 * np.e])
    assert logarithms == pytest.approx([-3, -3.8])
    assert loadings @ loadings.T == pytest.approx(np.array([[4e-4, 5e-4], [5e-4, 15e-4]]))


def changed(section, **entries):
    document = json.loads(TEXT)
    (document[section] if section else document).update(entries)
    return json.dumps(document)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (changed(None, format=2, more=1), "Update radlimits"),
        (changed(None, format="1"), "format"),
        (changed(None, efficency={}), "efficency"),
        (changed("energy", coefficients=[1, 0]), "same energy"),
        (changed("energy", coefficients=[1, float("nan")]), "finite"),
        (changed("efficiency", covariance=[[1]]), "2 rows"),
        (changed("efficiency", covariance=[[1, 2], [2, 1]]), "semi-definite"),
        (changed("efficiency", coefficients=[3, 0]), "above 1"),
        (changed("efficiency", lowest=2000), "lowest"),
        (TEXT[:200], "damaged"),
        (changed("efficiency", coefficients=[-1e5, 0]), "falls below"),
        ('{"format": 1, "format": 1}', "twice"),
        ("{}", "no calibration"),
    ],
    ids=lambda text: text[:15],
)
def test_a_bad_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(RadlimitsError, match=cause):
        parse_calibration(text)
