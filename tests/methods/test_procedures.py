import numpy as np
import pytest

from ssa.methods import procedures
from ssa.nulls.ranks import RANKS
from ssa.nulls.shuffles import SHUFFLES
from tests.analysis.counts import analysed, simulated


@pytest.mark.parametrize("null", [RANKS, SHUFFLES])
def test_a_new_bound_is_a_procedure(monkeypatch, null):
    def first_three(evidence, nulls, correlations, method):
        statistics = np.array([assay.statistics[0] for assay in evidence])
        found = np.arange(statistics.shape[1]) < 3
        return procedures.Decision(found, 1.0 - found, [tuple(statistics[:, :3].min(axis=1))])

    procedure = procedures.Procedure("three", first_three, nulls=(null,))
    monkeypatch.setitem(procedures.BOUNDS, "three", procedure)
    rng = np.random.default_rng(0)
    genes = analysed(*(simulated(rng, name, signals=3) for name in "ab"), bound="three")
    assert sorted(genes["gene_id"][genes["discovered"]]) == ["Sim0000", "Sim0001", "Sim0002"]
    assert genes.attrs["a_null"] == null.name
