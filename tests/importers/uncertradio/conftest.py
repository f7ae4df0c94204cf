"""Small UncertRadio projects, written for each test."""

import pytest

import radlimits

# y = 1 +- 0.2828, with a threshold of 0.3678 and a detection limit of 0.8117.
EQUATIONS = "y = w * Rn\nRn = Rg - R0\nRg = Ng / tg\nR0 = N0 / t0"
ROWS = {
    "Rg": {"formula": "sqrt(Rg/tg)"},
    "w": {"value": 2, "u": 0.2},
    "Ng": {"value": 150, "formula": "sqrt(Ng)"},
    "tg": {"value": 100},
    "N0": {"value": 400, "formula": "sqrt(N0)"},
    "t0": {"value": 400},
}
SETTINGS = {
    "kalpha": "1.644854",
    "kbeta": "1.644854",
    "coverf": "1.000",
    "coverin": "1.000",
    "1-gamma": "0.9500",
    "GamDistAdd": "0.0000",
    "ModelType": "PosLin",
}
CELLS = {"value": -999, "code": 1, "formula": "", "u": -999, "half_width": -999, "scale": 1}


def write_project(
    equations=EQUATIONS,
    *,
    net="Rn",
    gross="Rg",
    covariances=(),
    settings=None,
    tail="",
    fit="",
    nchs=1,
    **rows,
):
    """Return the text of a project: the one above, with `rows` replaced, added or (as None) removed.

    `net` and `gross` hold one name for each output, with "-" for none. A row may be a bare value.
    `fit` is text that follows the covariance table.
    """
    rows = {name: row for name, row in (ROWS | rows).items() if row is not None}
    rows = {name: row if isinstance(row, dict) else {"value": row} for name, row in rows.items()}
    spelling = {name.lower(): name for name in rows}
    left_sides = [line.split("=")[0].strip() for line in equations.splitlines() if "=" in line]
    computed = [spelling.get(name.lower(), name) for name in left_sides]
    names = list(dict.fromkeys([*computed, *rows]))
    number = {"-": 0} | {name: row for row, name in enumerate(names, start=1)}

    lines = ["@Titeltext:", "A filter in µBq/m³", "", "Counted #2 = once", "@Formeltext:", equations]
    lines += ["@Symbole-GRID:", f"nchs={nchs}", f"nEGr={len(net.split())}", f"ngrs={len(names)}"]
    lines += [f"nab={len(computed)}", f"nmu={len(names) - len(computed)}"]
    for name in names:
        row = {"kind": "a" if name in computed else "u", "unit": "", "about": ""} | rows.get(name, {})
        lines.append(f"{name} #{row['kind']} #{row['unit']} #{row['about']} #")
    lines.append("@Menu1 und Menu2:")
    for key, selected in (("knetto", net), ("kbrutto", gross)):
        lines.append(f"{key}= " + " ".join(str(number.get(name, name)) for name in selected.split()))
    lines.append("@Unc-Grid:")
    for name in names:
        row = CELLS | rows.get(name, {})
        lines.append(f"{name}#" + "".join(f"{row[cell]} #" for cell in CELLS) + "77.7 #")
    lines.append("@Covar-Grid:")
    for first, second, kind, stated in covariances:
        cells = f"{stated} #0.123" if isinstance(stated, str) else f" #{stated}"
        lines.append(f"{number[first] + 1} #{number[second] + 1} #{kind} #{cells} #")
    lines += [*fit.splitlines(), "@Sonstige:"]
    lines += [f"{key}={value}" for key, value in (SETTINGS | (settings or {})).items() if value is not None]
    return "\n".join(lines) + "\n" + tail.format_map(number)


@pytest.fixture(scope="session")
def project():
    return write_project


@pytest.fixture
def evaluate(tmp_path):
    """Return a function that writes a project, opens it as a user would, and gives its result."""

    def run(*equations, **changes):
        path = tmp_path / "project.txp"
        path.write_text(write_project(*equations, **changes), encoding="utf-8")
        return radlimits.load(path).evaluate()

    return run


@pytest.fixture(scope="session")
def limits():
    """Return the closed form of both limits for a variance a + b*y + c*y^2 (ISO 11929:2010, 6.3)."""

    def solve(a, b, c, k=1.644854):
        threshold = k * a**0.5
        return pytest.approx((threshold, (2 * threshold + k**2 * b) / (1 - k**2 * c)), rel=1e-6)

    return solve
