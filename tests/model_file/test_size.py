"""Past each limit on the size of a model comes a clear refusal, within a cap on memory and CPU time."""

import pytest


def each(pattern, count):
    return "\n".join(pattern.format(i=i) for i in range(count))


def model(equations="y = n", more=""):
    return f'format = 1\nequations = """\n{equations}\n"""\n[outputs.y]\n[inputs]\nn = 9\n{more}\n'


def long_curve(more):
    return model(
        "y = d.a", f"[decay_curves.d]\ncounts = {[5] * 10_000}\nstart = {[1] * 10_000}\ntime = 1\n{more}"
    )


MODELS = {
    "10 MB of inputs": (lambda: model(more=each("x{i}=1", 990_000)), "500,000 keys"),
    "10 MB of numbers": (lambda: model(more=f"x = {{repeats = [{'1,' * 4_900_000}]}}"), "list entries"),
    "10 MB of equations": (lambda: model(each("e{i} = n + 1", 600_000)), "3,000,000 characters"),
    "inputs": (lambda: model(more=each("x{i} = 1", 20_000)), "20,000 inputs"),
    "equations": (lambda: model("y = n\n" + each("e{i} = n", 20_000)), "20,000 equations"),
    "blocks": (lambda: model(more=each("[decay_curves.d{i}]", 501)), "500 blocks"),
    "cells": (lambda: long_curve(each('inputs.v{i} = "start"', 48)), "500,000 rows times keys"),
    "formulas": (lambda: long_curve(f'terms.a = "{"start + " * 250}1"'), "5,000,000 names"),
    "degree": (
        lambda: model("y = c(n)", "[calibration_curves.c]\nx = [1, 2]\ny = [1, 2]\ndegree = 11"),
        "c.degree: the degree must lie between 0 and 10, and is 11",
    ),
}


@pytest.mark.parametrize(("text", "words"), MODELS.values(), ids=MODELS)
def test_a_model_past_a_limit_is_refused(tmp_path, assert_refused, text, words):
    (tmp_path / "big.toml").write_text(text())
    assert_refused("evaluate big.toml", words)


def test_a_dictionary_that_is_too_deep_or_contains_itself_is_refused(run_capped):
    done = run_capped("""
import radlimits
deep, table, listed = {}, {}, []
for _ in range(100_000):
    deep = {"a": deep}
table.update(a=table, b=table)
listed += [listed, listed]
for entry in (deep, table, listed):
    try:
        radlimits.Model(equations="y = x", outputs={"y": {}}, inputs={"x": entry})
    except radlimits.RadlimitsError as error:
        print(error)
""")
    assert done.stdout.count("nested more than 32 deep, or contains itself") == 3, done.stderr[-500:]
