"""Projects with SDECAY, against the matrix exponential."""

import numpy as np
import pytest
from scipy.linalg import expm

from radlimits import RadlimitsError

RATES = np.array([1e-6, 2e-5, 4e-6])
ACTIVITIES = np.array([3.0, 1.0, 2.0])
SYMBOLS = dict.fromkeys(("Rg", "Ng", "tg", "N0", "t0", "w")) | {"net": "-", "gross": "-"}
BRANCHING = {
    "Zr-95-3N": [[0, 0, 0], [0.0108, 0, 0], [0.9892, 0.944, 0]],
    "Pb-210-3N": np.eye(3, k=-1),
    "Sr-90-2N": np.eye(2, k=-1),
    "Pb-210-2N": np.eye(2, k=-1),
    # Bi-212 decays to Tl-208 in 35.93 % of cases, and the chain skips it and Po-216.
    "Home-made": [[0, 0, 0], [1, 0, 0], [0, 0.3593, 0]],
}
MEMBERS = ("Rn-220", "Pb212", "Tl-208")


def chain(name, *, constants=1, members=MEMBERS):
    size = len(BRANCHING[name])
    rows = [
        f"{member} #{members[member - 1]} #L{member} #eps{member} # # #eta #" for member in range(1, size + 1)
    ]
    fit = "\n".join(["@DChain:", f"CHName={name}", f"Pars= 1 1 {constants} 1 0 0 {size}", *rows])
    values = RATES if constants else np.log(2) / RATES
    return SYMBOLS | {"fit": fit} | {f"L{member + 1}": values[member] for member in range(size)}


def transfer(name, first, average):
    rates = RATES[: len(BRANCHING[name])]
    matrix = (rates[:, None] * (BRANCHING[name] - np.eye(len(rates))))[first:, first:]
    mean = np.linalg.solve(matrix * 5e4, expm(matrix * 5e4) - np.eye(len(matrix)))
    return expm(matrix * 9e4) @ (mean if average else np.eye(len(matrix)))


@pytest.mark.parametrize("name", BRANCHING)
@pytest.mark.parametrize(("first", "constants"), [(0, 1), (1, 0)])
@pytest.mark.parametrize(("forward", "average"), [(1, 0), (1, 1), (0, 0), (0, 1)])
def test_last_member_follows_the_matrix_exponential(evaluate, name, first, constants, forward, average):
    size = len(BRANCHING[name])
    given = {f"A{member}": {"value": ACTIVITIES[member], "u": 0.1} for member in range(first, size)}
    call = f"y = SDECAY({forward}, t, 5.E4, {average}, {first + 1}, {size}, {', '.join(given)})"
    result = evaluate(call, t=9e4, **given, **chain(name, constants=constants))
    matrix = transfer(name, first, average)
    row = (matrix if forward else np.linalg.inv(matrix))[-1]
    expected = row @ ACTIVITIES[first:size], 0.1 * np.linalg.norm(row)
    assert (result["y"].value, result["y"].uncertainty) == pytest.approx(expected)
    assert ("fit-setting" in [warning.code for warning in result.warnings]) == (name == "Home-made")


@pytest.mark.parametrize("is_computed", [False, True])
def test_limits_scale_all_net_rates_together_and_decide_nothing(evaluate, limits, is_computed):
    equations = (
        "y = SDECAY(0, 9.E4, 0, 0, 1, 2, A1, A2)\nA1 = R1 / eps1\nA2 = R2 / eps2\nR1 = G1 - B1\nR2 = G2 - B2"
    )
    rates = {"G1": 0.4, "G2": 0.9, "B1": 0.1, "B2": 0.2}
    rows = {name: {"value": rate, "formula": f"sqrt({name}/1000)"} for name, rate in rates.items()}
    if is_computed:
        equations += "\nG2 = N2 / T"
        rows |= {"N2": {"value": 900, "formula": "sqrt(N2)"}, "T": 1000}
    result = evaluate(equations, eps1=0.5, eps2=0.25, **rows, **chain("Sr-90-2N"))
    row = np.linalg.inv(transfer("Sr-90-2N", 0, 0))[1] / [0.5, 0.25]
    value = row @ [0.3, 0.7]
    assert (result["y"].value, result["y"].uncertainty) == pytest.approx(
        (value, np.sqrt(row**2 @ [5e-4, 11e-4]))
    )
    expected = limits(row**2 @ [2e-4, 4e-4], row**2 @ [3e-4, 7e-4] / value, 0)
    assert (result["y"].decision_threshold, result["y"].detection_limit) == expected
    assert [warning.code for warning in result.warnings] == ["scaled-chain", "no-decision"]
    assert result["y"].detected is None


@pytest.mark.parametrize("members", [("Rn-220", "Pb-212", "third"), ("Rn-220", "Pb-212", "Cs-137")])
def test_chain_whose_branching_is_unknown_is_refused(evaluate, members):
    with pytest.raises(RadlimitsError, match=f'@DChain, line .* no earlier member decays to "{members[2]}"'):
        evaluate("y = SDECAY(1, 9, 0, 0, 3, 3, A)", A=1, **chain("Home-made", members=members))


@pytest.mark.parametrize("arguments", ["1, 9, 0, 0, 1, 2, A", "2, 9, 0, 0, 2, 2, A", "1, 9, 0, 0, 2, 1, A"])
def test_call_that_does_not_suit_the_chain_is_refused(evaluate, arguments):
    with pytest.raises(RadlimitsError, match="an activity for each member"):
        evaluate(f"y = SDECAY({arguments})", A=1, **chain("Sr-90-2N"))


@pytest.mark.parametrize(
    ("members", "share", "tolerance"),
    [
        (("Zr-95", "Nb-95"), 1, 1e-9),
        (("I-133", "Xe-133"), 1, 1e-9),
        # ICRP Publication 107
        (("Mo-99", "Tc-99m"), 0.8773, 0.003),
        (("Sb-127", "Te-127"), 0.8232, 0.012),
    ],
)
def test_a_skipped_isomer_passes_its_share_on_unless_it_is_slow(evaluate, members, share, tolerance):
    keys = chain("Sr-90-2N", members=members)
    keys["fit"] = keys["fit"].replace("Sr-90-2N", "Home-made")
    result = evaluate("y = SDECAY(1, t, 0, 0, 1, 2, A, 0)", t=9e4, A={"value": 1, "u": 0.1}, **keys)
    assert result["y"].value == pytest.approx(share * transfer("Sr-90-2N", 0, 0)[1, 0], rel=tolerance)
