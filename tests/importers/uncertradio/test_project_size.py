"""Past each limit on the size of a project comes a clear refusal, within a cap on memory and CPU time."""

import pytest

from radlimits import RadlimitsError
from radlimits.importers.uncertradio.conversion import convert_project


def test_too_many_symbols_are_refused(tmp_path, assert_refused, project):
    (tmp_path / "p.txp").write_text(project(**{f"x{i}": 1 for i in range(9992)}), "utf-8")
    assert_refused("evaluate p.txp", 'symbols must be a whole number from 1 to 10000, not "10001"')


def test_too_many_members_of_a_chain_are_refused(tmp_path, assert_refused, project):
    fit = "@DChain:\nCHName=Long\nPars= 1 1 1 1 0 0 11\n" + "1 #N #w #w # # #w #\n" * 11
    equation = f"y = SDECAY(1, tg, tg, 0, 1, 11{', w' * 11})"
    (tmp_path / "p.txp").write_text(project(equation, fit=fit, net="-", gross="-"), "utf-8")
    assert_refused("evaluate p.txp", "a chain may have 10 members")


def test_too_many_rows_of_a_serial_table_are_refused(tmp_path, assert_refused, project):
    (tmp_path / "p.txp").write_text(project(), "utf-8")
    (tmp_path / "t.csv").write_text("Ng;tg\n" + "150;100\n" * 100_001)
    assert_refused("uncertradio batser p.txp t.csv S1", "100,000 rows")


def test_too_many_symbols_for_autosep_are_refused(tmp_path, assert_refused, project):
    equations = "y = w\n" + "".join(f"e{i} = w\n" for i in range(1001))
    (tmp_path / "p.txp").write_text(project(equations, net="-", gross="-"), "utf-8")
    assert_refused("uncertradio autosep p.txp S1", "1,000 computed symbols")


def test_a_formula_that_doubles_with_each_equation_is_refused(tmp_path, assert_refused, project):
    equations = "y = e0\n" + "".join(f"e{i} = e{i + 1} * e{i + 1}\n" for i in range(60)) + "e60 = w"
    text = project(equations, net="-", gross="-", covariances=[("e0", "Ng", 2, 0.5)])
    (tmp_path / "p.txp").write_text(text, "utf-8")
    assert_refused("evaluate p.txp", "50,000 names")


def test_too_many_gamma_lines_are_refused(project):
    fit = "@Gamspk1-Grid:\n" + ("1 #" * 14 + "\n") * 101
    with pytest.raises(RadlimitsError, match="100 gamma lines"):
        convert_project(project("y = Gamspk1(w, tg)", fit=fit, net="-", gross="-"))
