import json
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
WATER, CURVE = EXAMPLES / "alpha-in-water.toml", EXAMPLES / "y90-decay-curve.toml"
FEW_COUNTS = EXAMPLES / "few-counts.toml"


def first_output(run, *arguments):
    code, out, err = run(*arguments, "--json")
    assert code == 0, err
    return next(iter(json.loads(out)["outputs"].values()))


@pytest.mark.parametrize("typed", ["20000", "2e4", "20_000", "2.0E+4"])
def test_trials_may_be_written_in_several_ways(run, typed):
    found = first_output(run, "evaluate", WATER, "--monte-carlo", typed, "--seed", 5)["monte_carlo"]
    assert (found["trials"], found["seed"]) == (20_000, 5)
    assert found["value"] == pytest.approx(16.148, abs=0.11)  # four standard errors


@pytest.mark.parametrize(
    "typed", ["", "0", "-5", "many", "10.000", "10,000", "1.55e1", "nan", "1e999", "10", "1e12"]
)
def test_bad_trials_are_refused(run, typed):
    code, out, err = run("evaluate", WATER, "--monte-carlo", typed)
    assert (code, out) == (2, "")
    assert "trials" in err


def test_auto_chooses_the_trials(run):
    found = first_output(run, "evaluate", WATER, "--monte-carlo", "AUTO", "--seed", 1)["monte_carlo"]
    assert found["standard_errors"]["value"] < 0.05


def test_a_seed_without_monte_carlo_is_refused(run):
    code, out, err = run("evaluate", WATER, "--seed", 0)
    assert (code, out) == (2, "")
    assert "--monte-carlo" in err


def test_the_reported_seed_repeats_a_run(run):
    arguments = ("evaluate", WATER, "--monte-carlo", "1e4")
    first = first_output(run, *arguments)
    assert first_output(run, *arguments, "--seed", first["monte_carlo"]["seed"]) == first


def test_the_report_compares_both_methods(run):
    code, out, _ = run("evaluate", WATER, "--monte-carlo", "1e5", "--seed", 1)
    assert code == 0
    assert "Not confirmed" in out
    assert "Distribution of the trials, in Bq/L" in out


def test_two_background_counts_give_16_per_cent_of_false_detections(run):
    code, out, _ = run("error-rates", FEW_COUNTS, "--rule", "iso")
    assert code == 0
    assert "16.0 % of blanks are declared detected" in out


def test_the_exact_rule_keeps_alpha(run):
    assert first_output(run, "error-rates", FEW_COUNTS, "--rule", "exact")["false_positive_rate"] <= 0.05


def test_trials_and_seed_reach_the_simulation_of_a_fit(run):
    how = first_output(run, "error-rates", CURVE, "--trials", "5e3", "--seed", 4)["error_rates"]
    assert (how["method"], how["trials"], how["seed"]) == ("simulated", 5000, 4)


def test_a_rule_that_does_not_fit_is_refused(run):
    code, out, err = run("evaluate", CURVE, "--rule", "exact")
    assert (code, out) == (2, "")
    assert "exact" in err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("command", [("evaluate", "--monte-carlo"), ("error-rates", "--trials")])
def test_ctrl_c_stops_a_long_run_cleanly(command):
    ours, theirs = os.openpty()
    # A shell ignores SIGINT in its background jobs, and their children would inherit that.
    start = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from radlimits.cli.main import main; main()"
    )
    arguments = [sys.executable, "-c", start, command[0], str(CURVE), command[1], "2e7"]
    environment = {**os.environ, "TERM": "xterm", "RADLIMITS_THREADS": "2"}
    shown = b""

    def read_until(text):
        nonlocal shown
        while text not in shown:
            assert select.select([ours], [], [], 60)[0], shown
            shown += os.read(ours, 4096)

    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=theirs, env=environment) as process:
        try:
            read_until(b"%")
            process.send_signal(signal.SIGINT)
            read_until(b"Interrupted.")
            assert process.wait(60) == 130
            assert process.stdout.read() == b""
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)
    assert b"Traceback" not in shown
