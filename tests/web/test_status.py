"""The status of a result through the API."""

import json
from base64 import b64encode

import pytest

from radlimits.api.methods import method_text

WIPE = method_text("wipe-test")
DEAD = WIPE.replace("counts = 612", "counts = 0")
ACCEPT = [{"code": "far-below-zero", "reason": "Counted in the lead castle"}]
DATES = """format = 1
equations = "y = counted - sampled"
[outputs.y]
unit = "h"
[inputs]
sampled = 2026-03-28T12:00:00
counted = 2026-03-29T12:00:00
"""


def output(client, **request):
    return client.post("/api/evaluate", json=request).raise_for_status().json()["outputs"]["a"]


def test_an_invalid_result_has_figures_only_once_its_finding_is_accepted(client):
    invalid, accepted = output(client, text=DEAD, language="de"), output(client, text=DEAD, accept=ACCEPT)
    assert (invalid["status"], invalid["value"], "liegt weit" in invalid["reason"]) == ("invalid", None, True)
    assert (accepted["status"], accepted["accepted"]) == ("example", ACCEPT)
    assert accepted["value"] == pytest.approx(-540 / 3600 / (100 * 0.2 * 0.62 * 0.5))


@pytest.mark.parametrize(
    "wrong", [{"code": "poor-fit", "reason": "x"}, {**ACCEPT[0], "reason": " "}, {"code": "x"}]
)
def test_accepting_needs_a_finding_and_a_reason(client, wrong):
    assert client.post("/api/evaluate", json={"text": DEAD, "accept": [wrong]}).is_client_error


def test_monte_carlo_and_a_report_take_the_reason_and_the_report_brings_it_back(client):
    _, status = client.finished(kind="monte-carlo", text=DEAD, accept=ACCEPT, trials=2000)
    assert status["result"]["result"]["outputs"]["a"]["monte_carlo"]["value"] < 0
    address, _ = client.finished(kind="report", text=DEAD, accept=ACCEPT)
    report = client.get(f"{address}/download")
    assert "Reason: Counted in the lead castle" in report.text
    assert client.post("/api/open", json=client.upload("r.html", report.content)).json()["accept"] == ACCEPT


def test_an_old_report_opens_with_what_it_stated_if_today_differs(client):
    record = {
        "radlimits_record": 1,
        "name": "w.toml",
        "text": DEAD,
        "settings": {},
        "files": {},
        "values": {},
    }
    upload = client.upload("r.json", json.dumps(record | {"source": b64encode(DEAD.encode()).decode()}))
    opened = client.post("/api/open", json=upload).json()
    assert opened["accept"] == []
    assert "< 0.014 Bq/cm^2" in opened["warnings"][-1]["message"]


def test_an_impossible_input_gives_no_curve_of_the_detection_limit(client):
    _, status = client.finished(kind="limit-curve", text=WIPE.replace("0.62", "62"), vary="tb")
    assert "eps_i (instrument efficiency) is 62" in status["error"]["message"]


def test_some_of_a_samples_values_alone_are_refused(client):
    answer = client.post("/api/evaluate", json={"text": method_text("tritium-lsc"), "values": {"nb": 450}})
    assert answer.is_client_error
    assert "lacks tb, q, V, waited" in answer.json()["error"]["message"]


def test_a_count_with_a_point_before_thousands_in_the_text_gives_no_result(client):
    view = client.post("/api/view", json={"text": WIPE.replace("counts = 612", "counts = 9.000")}).json()
    assert view["result"] is None
    assert "Write 9000" in view["error"]["message"]


def test_dates_are_in_the_time_zone_of_the_lab_file(client, tmp_path, monkeypatch):
    (tmp_path / "lab.toml").write_text('time_zone = "Europe/Berlin"')
    monkeypatch.setenv("RADLIMITS_LAB", str(tmp_path / "lab.toml"))
    # Summer time began in that night.
    assert client.post("/api/view", json={"text": DATES}).json()["result"]["outputs"]["y"]["value"] == 23
