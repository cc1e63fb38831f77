"""Genes whose symbol has two IDs, beside an assay that goes by symbols. All are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ssa
from ssa.analysis.twins import _combined_evidence
from ssa.analysis.untested import Untested
from ssa.cli import main
from ssa.nulls.evidence import Evidence
from tests.analysis.counts import GENES, analysed, simulated

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

IDS = [f"ENSSIMG{k:011}" for k in range(len(GENES))]
# The last ten IDs share the symbols of the first ten.
SYMBOLS = [*GENES[:-10], *GENES[:10]]
ANNOTATION = pd.DataFrame({"gene_id": IDS, "symbol": SYMBOLS})


def finished(seed, names, **columns):
    rng = np.random.default_rng(seed)
    p = rng.random(len(GENES))
    p[:60] *= 1e-8
    return pd.DataFrame(
        {"gene_id": names, **columns, "logFC": rng.normal(size=len(p)), "PValue": p}
    )


@pytest.fixture
def tables():
    rna = finished(1, IDS, symbol=SYMBOLS)
    rna.loc[[0, 1490], ["logFC", "PValue"]] = [[1, 0.5], [-2, 1e-9]]
    rna.loc[[1, 1491], "PValue"] = [2e-9, 3e-9]
    return {"rna": rna, "protein": finished(2, GENES)[:-10]}


@pytest.mark.parametrize("bound", ["auto", "product", "calibrated"])
def test_finished_tables(tables, bound):
    genes = ssa.analyse(tables, bound=bound).set_index("symbol")
    assert len(genes) == 1490
    assert genes["discovered"][GENES[:10]].all()
    assert 10 ** -genes["rna_statistic"][GENES[:2]].to_numpy() == pytest.approx([2e-9, 3e-9])
    first = genes.loc[GENES[0], ["gene_id", "rna_id", "rna_effect"]]
    assert first.tolist() == [IDS[0], IDS[1490], -2]


def test_the_command(tables, tmp_path):
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    files = [str(tmp_path / name) for name in ("rna.csv", "protein.csv", "genes.tsv")]
    assert main(["discover", *files[:2], "-o", files[2]]) == 0
    genes = pd.read_csv(files[2], sep="\t", index_col="symbol")
    assert genes["discovered"][GENES[:10]].all()


@pytest.mark.parametrize("at_least", [None, 2])
@pytest.mark.parametrize("order", [("rna", "liver", "protein"), ("protein", "liver", "rna")])
def test_three_tables_of_which_one_lacks_a_twin(tables, order, at_least):
    tables["liver"] = finished(3, IDS, symbol=SYMBOLS)
    tables["liver"].loc[0, "PValue"] = np.nan
    genes = ssa.analyse({name: tables[name] for name in order}, at_least=at_least)
    genes = genes.set_index("symbol")
    assert len(genes) == 1490
    assert 10 ** -genes["rna_statistic"][GENES[:2]].to_numpy() == pytest.approx([2e-9, 3e-9])


def test_tables_that_share_their_ids_keep_them_apart(tables):
    assert len(ssa.analyse({"a": tables["rna"], "b": finished(3, IDS, symbol=SYMBOLS)})) == 1500


def test_the_other_id_says_where_it_went(tables):
    assays = {name: {"kind": "table", "file": table} for name, table in tables.items()}
    study = ssa.run({"assays": assays, "reference": {"annotation": ANNOTATION}})
    (result,) = study._findings.results.values()
    untested = Untested(study._annotation).of(result).set_index("gene_id")["reason"]
    assert untested.index.tolist() == IDS[-10:]
    assert untested[IDS[1490]].startswith(f"combined with {IDS[0]}")


@pytest.mark.parametrize("bound", ["joint", "calibrated", "product"])
def test_counts(bound):
    rng = np.random.default_rng(1)
    folds = np.tile([8, 1 / 8], 30)
    rna, protein = (simulated(rng, name, 5, signals=60, fold=folds) for name in "ab")
    genes = analysed(rna.set_axis(IDS), protein[:-10], annotation=ANNOTATION, bound=bound)
    assert len(genes) == 1490
    assert set(genes.query("discovered")["symbol"]) >= set(GENES[:10])


def test_draws_are_combined_as_the_real_tests_are():
    """So a null gene with two rows is like one with a single row, under every labelling."""
    t = np.random.default_rng(1).standard_t(6, size=(5, 4000))
    p = 2 * stats.t.sf(np.abs(t), 6)
    evidence = Evidence(np.abs(t), np.sign(t).astype(np.int8), p[0])
    combined, best = _combined_evidence(evidence, list(np.arange(4000).reshape(-1, 2)))
    pairs = p.reshape(5, -1, 2)
    simes = np.minimum(2 * pairs.min(axis=2), pairs.max(axis=2))
    assert combined.p_values == pytest.approx(simes[0])
    within = simes > p[0].min()
    assert 2 * stats.t.sf(combined.statistics, 6)[within] == pytest.approx(simes[within], rel=0.1)
    rows = pairs.argmin(axis=2) + np.arange(0, 4000, 2)
    assert np.array_equal(best, rows[0])
    assert np.array_equal(combined.signs, np.sign(np.take_along_axis(t, rows, axis=1)))
