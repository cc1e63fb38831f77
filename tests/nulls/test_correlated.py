"""Nulls that shared controls, donors or people correlate across assays. All data are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import ssa
from benchmarks import shared_people
from benchmarks.analyses import combined, finished
from ssa.methods.procedures import Method
from ssa.nulls.correlated import correlate, passing_by_chance, signed_scores, z_sizes
from ssa.nulls.null import Shuffling
from tests.checks.specimens import analysed, methods_of, sheet, simulated
from tests.messages import mentions, sentences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def pair(correlation):
    return np.array([[1, correlation], [correlation, 1]])


@pytest.mark.parametrize(
    ("correlation", "response", "direction"), [(0.8, 0, "any"), (0.6, 2, "any"), (-0.5, 1, "same")]
)
@pytest.mark.parametrize("has_signs", [True, False])
def test_a_fresh_null_passes_as_often_as_the_real_one(correlation, response, direction, has_signs):
    rng = np.random.default_rng(0)
    scores = rng.multivariate_normal([0, response], pair(correlation), 400_000).T
    p, cutoffs = 2 * ndtr(-np.abs(scores)), np.array([0.02, 0.1])
    fits = (scores[0] * scores[1] > 0) | (direction == "any" or not has_signs)
    shares = np.array([np.mean(fits & (p.max(axis=0) <= cutoff)) for cutoff in cutoffs])

    some = signed_scores(p[:, :2000], np.sign(scores[:, :2000]) * has_signs, pair(correlation))
    way = direction if has_signs else "any"
    expected = passing_by_chance(some, 0, pair(correlation), cutoffs, way) / 2000
    if has_signs or not response:
        np.testing.assert_allclose(expected, shares, rtol=0.1, atol=1e-4)
    else:  # the dealt signs take every gene for noise, which understates a response a little
        np.testing.assert_allclose(expected, shares, rtol=0.25)


def test_decoys_take_the_correlations_and_keep_their_spreads_and_gaps():
    rng = np.random.default_rng(0)
    scores = rng.normal(size=(3, 2, 5000)) * np.array([1, 1.3, 1])[:, None, None]
    scores[2] = 0.6 * scores[0] + 0.8 * scores[2]
    p, signs = 2 * ndtr(-np.abs(scores)), np.sign(scores)
    p[1, :, :10] = np.nan
    wanted = np.array([[1, 0.7, np.nan], [0.7, 1, 0.3], [np.nan, 0.3, 1]])
    correlate(p, signs, wanted)
    assert np.isnan(p).sum() == np.isnan(p[1, :, :10]).sum() == 20
    mixed = (z_sizes(p) * signs)[:, 1, 10:]
    np.testing.assert_allclose(np.corrcoef(mixed), np.nan_to_num(wanted, nan=0.6), atol=0.03)
    np.testing.assert_allclose(mixed.std(axis=1), [1, 1.3, 1], atol=0.04)


def two_drugs(treated, controls, shared, effect, **settings):
    """The first `shared` genes rise under both drugs, and then 200 under each alone."""
    rng = np.random.default_rng(0)
    conditions = np.repeat(["a", "b", "control"], [treated, treated, controls])
    values = rng.normal(10, 0.3, (3000, len(conditions)))
    values[: shared + 200, conditions == "a"] += effect
    values[np.r_[:shared, shared + 200 : shared + 400][:, None], conditions == "b"] += effect
    values[shared + 400 : 2 * shared + 600] -= effect * (conditions == "a")
    values[-shared - 200 :] -= effect * (conditions == "b")
    names = [f"{condition}{k}" for k, condition in enumerate(conditions)]
    table = pd.DataFrame(values, [f"Sim{k:04d}" for k in range(3000)], names)
    assay = {"kind": "continuous", "values": table, "split_by": "condition"}
    samples = pd.DataFrame({"sample": names, "condition": conditions})
    result = ssa.run({"samples": samples, "assays": {"protein": assay}, "alpha": 0.1} | settings)
    is_true = result.discoveries["gene_id"].isin(table.index[:shared])
    return result, int(is_true.sum()), 1 - is_true.mean()


@pytest.mark.parametrize(
    ("treated", "controls", "settings"),
    [
        (12, 2, {}),
        (8, 1, {}),
        (8, 1, {"bound": "calibrated"}),
        (2, 1, {"bound": "calibrated"}),
        (2, 1, {"bound": "joint"}),
    ],
)
def test_two_drugs_may_share_their_controls(treated, controls, settings):
    error = 0.3 * (1 / treated + 1 / controls) ** 0.5
    result, true, false_share = two_drugs(treated, controls, 100, 4.5 * error, **settings)
    assert true > 60
    assert false_share < 0.13
    correlation = f"correlation of {treated / (treated + controls):.2f}"
    assert mentions(
        sentences(methods_of(result)), "a and b", correlation, "samples that they share"
    )
    assert not mentions(result.warnings, "specimen")


def test_a_short_list_is_withheld_where_very_small_designs_share_their_controls():
    short, _, _ = two_drugs(2, 1, shared=100, effect=1.7)
    assert short.discoveries.empty
    assert mentions(short.warnings, "a, b", "controls", "Add a replicate")
    _, true, false_share = two_drugs(2, 1, shared=400, effect=1.7)
    assert true > 200 and false_share < 0.1


def test_a_gwas_may_have_a_list_of_two_genes():
    p_values = np.random.default_rng(0).random((2, 5000))
    p_values[:, :2] = 1e-12
    genes = [f"Sim{k:04d}" for k in range(5000)]
    tables = {f"trait{k}": pd.DataFrame({"P": p}, genes) for k, p in enumerate(p_values)}
    assert not ssa.analyse(tables)["discovered"].any()
    tables = {name: table.assign(NSNPS=30) for name, table in tables.items()}
    assert set(ssa.analyse(tables).query("discovered")["gene_id"]) == set(genes[:2])


def test_the_noise_of_a_lone_control_is_no_shared_response():
    result, _, _ = two_drugs(20, 1, shared=0, effect=0.6)
    assert result.discoveries.empty


def test_small_designs_get_their_specimens_correlation_or_are_withheld():
    samples = sheet(2).assign(donor=["d1", "d2"] * 2)
    tables = simulated(size=2, shared=0.3)
    assays = {name: {"kind": "expression", "counts": table} for name, table in tables.items()}
    rows = pd.concat([samples.assign(assay=name) for name in tables], ignore_index=True)
    result = ssa.run({"samples": rows, "assays": assays, "design": "~ donor + condition"})
    noises = [np.log(table) @ [1, -1, -1, 1] for table in tables.values()]
    (group,) = result._findings.results.values()
    assert group.decision.correlation(0, 1) == pytest.approx(np.corrcoef(noises)[0, 1], abs=0.05)
    assert group.count > 80
    assert not mentions(result.warnings, "specimen")

    genes, verdict, warnings = analysed(
        simulated(size=2, shared=0.95), samples, covariates=["donor"]
    )
    assert verdict == "failed"
    assert not genes["discovered"].any()
    assert mentions(warnings, "Add replicates")


def gwas(test, overlap, traits, bound="auto"):
    """The result, and the same tables' if they were not known to be GWAS; and the true genes."""
    shares = shared_people.TRAITS[traits]
    tables, true = shared_people.simulated(test, overlap, shares, np.random.default_rng(0))
    plain = {f"trait{k}": finished(table) for k, table in enumerate(tables)}
    known = {name: shared_people.as_gwas(scores) for name, scores in plain.items()}
    return *(combined(scores, Method(0.1, bound), Shuffling()) for scores in (known, plain)), true


@pytest.mark.parametrize("test", ["MAGMA", "TWAS"])
def test_gwas_of_the_same_people_get_a_right_list(test):
    result, plain, true = gwas(test, 1, "few shared")
    assert plain.is_withheld
    assert result.decision.correlation(0, 1) == pytest.approx(shared_people.LIKENESS, abs=0.06)
    assert not result.check.failed
    assert result.discoveries["gene_id"].isin(true).all()
    assert result.count > 0 or test == "TWAS"
    assert mentions(result.check.caveats, "allows for any people")
    assert not mentions(result.messages.warnings, "specimen")


def test_nearly_unrelated_traits_of_other_people_lose_next_to_nothing():
    result, plain, _ = gwas("MAGMA", 0, "few shared")
    assert plain.count >= result.count > 0.95 * plain.count > 0


def test_a_polygenic_width_is_not_taken_for_noise():
    result, plain, true = gwas("MAGMA", 0, "many shared, polygenic", "joint")
    assert result.count > 1.1 * plain.count
    assert result.discoveries["gene_id"].isin(true).mean() > 0.9
