"""`discover` against the definitions read literally, and against the authors' R package."""

import subprocess
import sys
from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, rankdata

import ssa
from tests.conftest import R_ANSWERS


def by_definition(table, bound, rho, rank, looseness):
    """The q-values and the curve in exact fractions, one threshold at a time."""
    n, width = table.shape
    ranks = rankdata(table, axis=0)
    T = table
    if rank:
        from_top = [[n + 1 - Fraction(r) for r in row] for row in ranks]
        T = -np.array(from_top) / np.array([Fraction(str(c)) for c in looseness])
    M = T.min(axis=1)

    def share(flags):
        return Fraction(int(np.sum(flags)), n)

    fdp = {}
    for t in sorted(set(M), reverse=True):
        passes = t <= T
        S = [share(passes[:, d]) for d in range(width)]
        A, elsewhere = [], []
        for d in range(width):
            rest = [e for e in range(width) if e != d]
            L = ranks[:, rest].min(axis=1) <= n / 2
            A.append(Fraction(1 + int(passes[L, d].sum()), 1 + int(L.sum())))
            elsewhere.append(share(passes[:, rest].all(axis=1)))
        if bound == "product":
            V = sum(a * b for a, b in combinations(S, 2))
        elif width == 2:
            V = S[0] * S[1] - max(0, S[0] - A[0]) * max(0, S[1] - A[1])
        else:
            V = sum(min(S[d], A[d]) * elsewhere[d] for d in range(width))
        fdp[t] = (V + Fraction(str(rho))) / max(Fraction(1, n), share(t <= M))
    qvalues = [min(1, *(value for t, value in fdp.items() if t <= m)) for m in M]
    return qvalues, [int(np.sum(t <= M)) for t in fdp], list(fdp.values())


def random_table(rng, n, width):
    shared = rng.random((n, 1)) < rng.uniform(0, 0.4)
    table = np.abs(rng.normal(size=(n, width)) + 4 * shared)
    for column in table.T:
        if rng.random() < 0.6:
            column[:] = np.round(column * rng.choice([0.5, 1, 4]))
    table[rng.random(table.shape) < 0.01] = np.inf
    table[rng.random(table.shape) < 0.01] = -np.inf
    return table


@pytest.mark.parametrize("bound", ["product", "adaptive"])
@pytest.mark.parametrize("scale", ["values", "ranks", "loosened ranks"])
def test_equals_the_definition(bound, scale):
    rng = np.random.default_rng(1)
    with_discoveries = 0
    for _ in range(60):
        width = rng.choice([2, 2, 3, 4])
        table = random_table(rng, rng.choice([1, 2, 7, 10, 20, 25, 40]), width)
        rho, rank = rng.choice([0, 0, 0.001, 0.01]), scale != "values"
        looseness = rng.choice([0.5, 1, 1.1, 3] if scale == "loosened ranks" else [1], width)
        qvalues, n_rejected, fdp = by_definition(table, bound, rho, rank, looseness)
        for alpha in ("0.1", "0.25", "0.6"):
            result = ssa.discover(table, float(alpha), bound, rho, rank, looseness=looseness)
            assert result.rejected.tolist() == [q <= Fraction(alpha) for q in qvalues]
            assert np.array_equal(result.rejected, result.qvalues <= float(alpha))
            if result.rejected.any():
                with_discoveries += 1
                assert np.array_equal(result.rejected, (table >= result.thresholds).all(axis=1))
            else:
                assert result.thresholds is None
        np.testing.assert_allclose(result.qvalues, np.array(qvalues, float), rtol=1e-13)
        np.testing.assert_allclose(result.curve.fdp, np.array(fdp, float), rtol=1e-13)
        assert result.curve.n_rejected.tolist() == n_rejected
    assert with_discoveries > 25


def test_equals_the_r_package():
    expected = pd.read_csv(R_ANSWERS / "expected.tsv", sep="\t", dtype={"rows": str})
    assert len(expected) == 36
    for case in expected.fillna("").itertuples():
        table = pd.read_csv(R_ANSWERS / f"{case.input}.tsv.gz", sep="\t")
        found = ssa.discover(table, case.alpha, rho=case.rho, rank=case.rank).rejected
        assert ",".join(map(str, found.index[found])) == case.rows, case


def test_two_untied_sequences_are_benjamini_hochberg_on_the_squared_worse_rank():
    rng = np.random.default_rng(2)
    table = rng.normal(size=(50_000, 2))
    table[:200] += 4
    worse = rankdata(-table, axis=0).max(axis=1)
    expected = false_discovery_control((worse / len(table)) ** 2)
    np.testing.assert_allclose(ssa.discover(table).qvalues, expected, rtol=1e-12)


def concordant(n, width=2):
    return np.tile(np.arange(n, 0, -1.0)[:, None], width)


@pytest.mark.parametrize("percent", range(1, 100, 3))
def test_equality_is_feasible_and_the_search_has_no_cap(percent):
    found = ssa.discover(concordant(30_000), percent / 100).rejected
    assert found.sum() == 300 * percent


@pytest.mark.parametrize(("bound", "width"), [("product", 2), ("adaptive", 2), ("adaptive", 3)])
def test_an_estimate_that_is_exactly_a_short_decimal_is_that_float(bound, width):
    checked = 0
    for n in (8, 10, 18, 30, 38, 48):
        for rho in (0, 0.003, 0.007):
            table = concordant(n, width)
            exact = by_definition(table, bound, rho, True, [1] * width)[2]
            computed = ssa.discover(table, bound=bound, rho=rho).curve.fdp
            for fraction, value in zip(exact, computed, strict=True):
                if fraction < 1 and 10**6 % fraction.denominator == 0:
                    checked += 1
                    assert value == float(fraction)
    assert checked > 10


def test_a_looser_column_passes_that_many_times_more_features():
    table = concordant(1000)
    assert ssa.discover(table, 0.11, looseness=[1, 1.1]).thresholds == (901, 891)
    assert ssa.discover(table, 0.06, looseness=[3, 1]).thresholds == (941, 981)


def test_the_adaptive_bound_is_never_looser_even_with_ties_or_unequal_thresholds():
    rng = np.random.default_rng(3)
    for _ in range(200):
        width = rng.integers(2, 6)
        table = random_table(rng, rng.integers(1, 200), width)
        scale = {"rank": False} if rng.random() < 0.3 else {"looseness": rng.uniform(1, 4, width)}
        product, adaptive = (ssa.discover(table, bound=b, **scale) for b in ("product", "adaptive"))
        assert (adaptive.curve.fdp <= product.curve.fdp * (1 + 1e-12)).all()


@pytest.mark.parametrize("bound", ["product", "adaptive"])
def test_order_and_monotone_transformations_change_nothing(bound):
    rng = np.random.default_rng(4)
    table = random_table(rng, 500, 3)
    order = rng.permutation(500)
    changed = np.exp(table[order, ::-1]) * [1, 100, 0.01]
    np.testing.assert_allclose(
        ssa.discover(changed, bound=bound).qvalues, ssa.discover(table, bound=bound).qvalues[order]
    )


def test_a_dataframe_gives_series_and_is_left_alone():
    table = pd.DataFrame(concordant(40), index=[f"g{i}" for i in range(40)]).convert_dtypes()
    table.columns = ["rna", "chip"]
    before = table.copy()
    result = ssa.discover(table)
    assert result.rejected[result.rejected].index.tolist() == ["g0", "g1"]
    assert result.qvalues["g3"] == 0.1
    pd.testing.assert_frame_equal(table, before)


def test_numpy_is_the_only_library_loaded():
    code = "import ssa, sys; ssa.discover([[1, 2], [3, 4]]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    heavy = {"numpy", "pandas", "scipy", "matplotlib", "pysam", "snakemake"}
    assert heavy & set(loaded.split()) == {"numpy"}
