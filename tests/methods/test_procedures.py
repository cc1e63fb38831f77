import numpy as np
import pytest

from ssa.fdr import procedures
from ssa.study import schema
from tests.analysis.counts import analysed, simulated


@pytest.mark.parametrize("uses_nulls", [False, True])
def test_a_new_bound_is_a_procedure_and_a_name_in_the_schema(monkeypatch, uses_nulls):
    class FirstThree:
        name, peer_reviewed, one_threshold, uses_decoys = "three", False, True, False

        def problems(self, method, assays):
            return iter(())

        def decide(self, evidence, method):
            statistics = np.array([each.statistics[0] for each in evidence])
            found = np.arange(statistics.shape[1]) < 3
            return procedures.Decision(found, 1.0 - found, [tuple(statistics[:, :3].min(axis=1))])

    FirstThree.uses_nulls = uses_nulls
    monkeypatch.setitem(procedures.BOUNDS, "three", FirstThree())
    monkeypatch.setitem(schema.load_schema("config")["properties"]["bound"], "enum", ["three"])
    rng = np.random.default_rng(0)
    genes = analysed(*(simulated(rng, name, signals=3) for name in "ab"), bound="three")
    assert sorted(genes["gene_id"][genes["discovered"]]) == ["Sim0000", "Sim0001", "Sim0002"]
    assert genes.attrs["a_null"] == ("shuffles" if uses_nulls else "ranks")
