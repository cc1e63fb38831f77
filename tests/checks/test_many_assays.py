"""The limit on shuffled assays, and the progress of long steps."""

import numpy as np
import pytest

import ssa
from ssa import progress
from ssa.messages import muted
from ssa.methods import shuffled_counts
from ssa.methods.calibrated import calibrated
from ssa.models.negative_binomial.count_model import NegativeBinomial
from ssa.nulls.evidence import Evidence
from ssa.nulls.shuffles import SHUFFLES
from tests.checks.specimens import GENES, analysed, sheet, simulated

THIRTEEN = [f"assay{k}" for k in range(13)]


def test_thirteen_shuffled_assays_are_refused_before_any_is_fitted(monkeypatch):
    monkeypatch.delattr(NegativeBinomial, "fit")
    with pytest.raises(ssa.InputError, match="at most 12 assays with shuffled labels"):
        analysed(simulated(assays=THIRTEEN), bound="calibrated")
    with pytest.raises(ssa.InputError, match="here there are 13"):
        calibrated([Evidence(np.ones((8, 5)), np.ones((8, 5)))] * 13, [SHUFFLES] * 13, 0.1)


def test_past_the_limit_other_bounds_and_designs_with_no_shuffles_still_work(monkeypatch):
    monkeypatch.setattr(shuffled_counts, "MOST_SHUFFLED", 2)
    for size, bound in [(2, "calibrated"), (3, "product")]:
        tables = simulated(5, 5, size, shared=0, assays=THIRTEEN[:3])
        genes, _, _ = analysed(tables, sheet(size), bound=bound)
        assert genes["gene_id"][genes["discovered"]].isin(GENES[:5] + GENES[-5:]).sum() > 5


def test_a_step_shows_its_progress_once_it_has_taken_long(monkeypatch, capsys):
    tables = {name: table[:200] for name, table in simulated().items()}
    monkeypatch.setattr(progress, "QUIET_SECONDS", 1e6)
    analysed(tables)
    assert capsys.readouterr().err == ""

    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    assert " of 20" not in analysed(tables, bound="product")[2]
    shown = capsys.readouterr().err
    for step in ("Labellings of rna tested: 0 of 20", "Reruns with", "Sets of assays counted"):
        assert step in shown
    with muted():
        assert list(progress.progress("ab", "Letters", 2)) == ["a", "b"]
    assert capsys.readouterr().err == ""
