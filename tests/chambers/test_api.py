"""A chamber fitted and asked without any file on disk, as the workbench does."""

import pytest

from radlimits.api import chamber
from radlimits.model.files import Files

# An efficiency of 6e-8 per kBq and keV, with the keV per decay from the DDEP's tables.
TABLE = b"""nuclide,equivalent_activity_kBq,u [%]
Cr-51,526496,0.2
Be-7,334259,0.2
Nb-95,21805,0.2
Mn-54,19969,0.2
"""


def fitted(**options):
    return chamber.fit("m.csv", files=Files(known={"m.csv": TABLE}), photon_order=1, **options)


def test_bytes_go_in_and_come_out():
    result = fitted()
    assert [each["name"] for each in result.to_dict()["files"]] == ["m.csv"]
    assert "Elektronenkurve" in result.warnings("de")[0]["message"]
    files = Files(known={"c.json": result.to_bytes()})
    found = chamber.predict("c.json", ["Co-60"], files=files, language="de")
    assert found["outputs"]["Co-60"]["value"] == pytest.approx(1 / (6e-8 * 2503.7), rel=1e-3)
    assert "außerhalb" in found["warnings"][0]["message"]


def test_progress_rises_through_all_refits():
    shares = []
    fitted(trials=200, leave_one_out=True, progress=shares.append)
    assert shares == sorted(shares)
    assert 0 < shares[0] < 0.01
    assert 0.8 < shares[-1] < 1


def test_a_listener_cancels_the_fit():
    def cancel(share):
        if share > 0.001:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        fitted(trials=100_000, progress=cancel)
