"""Designs against limma and edgeR, which build their own model matrices from the same formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.models.peers import CASES, Case, both, exact_f_gap, gaps, on_public_data
from tests.wiring.design_study import LOGS, RNA, SHEET

pytestmark = [pytest.mark.slow, pytest.mark.tools("Rscript")]


def assert_agrees(case, ours, theirs):
    if case.peer == "edger":
        median, high, _, shared = gaps(ours, theirs)
        assert (median < 1e-4, high < 0.01, shared >= 0.98) == (True, True, True)
    elif "F" in ours:
        whole = theirs["complete"]
        assert_allclose(ours["p_value"][whole], theirs["p_value"][whole], rtol=1e-5)
        assert exact_f_gap(ours, theirs) < 1e-5
    else:
        columns = ["statistic", "p_value", "se"]
        assert_allclose(ours[columns], theirs[columns], rtol=1e-5)
    effects = ours.filter(regex="^(at_|effect|log2_fold_change)").iloc[:, -1].dropna()
    assert np.median(np.abs(effects - theirs["effect"][effects.index])) < 1e-4


@pytest.mark.parametrize("peer", ["limma", "edger"])
@pytest.mark.parametrize(
    ("formula", "term"),
    [("~ sex + day", "day"), ("~ sex + time", "time"), ("~ sex * time", "sex:time")],
)
def test_simulated_data(tmp_path, peer, formula, term):
    table = LOGS[LOGS.count(axis=1) > 14] if peer == "limma" else RNA
    table.to_csv(tmp_path / "table.tsv", sep="\t")
    case = Case(peer, "", "", formula, term, "time=rest")
    ours, theirs = both(case, tmp_path / "table.tsv", SHEET)
    if "F" in ours or "LR" in ours:  # R's last level is the alphabet's, as ours is
        assert ours.filter(regex="^at_").columns[-1].endswith("mid")
    assert_agrees(case, ours, theirs)


@pytest.mark.parametrize("name", CASES)
def test_public_data(data, name):
    assert_agrees(CASES[name], *on_public_data(CASES[name], data))
