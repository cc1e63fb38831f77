"""The whole comparison, on simulated counts: invariances, calibration, warnings and refusals."""

import os
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ssa import InputError
from ssa.models.negative_binomial import design_matrix, glm
from tests.checks.specimens import analysed, sheet, simulated
from tests.messages import naming
from tests.models.negative_binomial.studies import Study, simulate, simulate_windows

pytestmark = pytest.mark.filterwarnings("error")

STUDY = simulate(genes=400, groups=(4, 5), batches=2, numeric=1, silenced=0.05)


def test_ordinary_counts_give_no_warning(caplog):
    assert STUDY.compare().kept.sum() > 300
    assert not caplog.records


def test_swapping_the_labels_flips_the_signs():
    result, swapped = STUDY.compare(), replace(STUDY, treated=~STUDY.treated).compare()
    assert_allclose(swapped.z, -result.z, atol=1e-4)
    assert_allclose(swapped.log2_fold_change, -result.log2_fold_change, atol=1e-4)


def test_order_of_genes_and_samples_does_not_matter():
    order = np.random.default_rng(0).permutation(9)
    shuffled = Study(STUDY.counts[::-1, order], STUDY.treated[order], STUDY.covariates[order])
    assert_allclose(shuffled.compare().z[::-1], STUDY.compare().z, atol=1e-4)


def test_units_of_covariates_do_not_matter():
    rescaled = replace(STUDY, covariates=STUDY.covariates * [1e6, -1e-9] + [2e9, 0])
    assert_allclose(rescaled.compare().z, STUDY.compare().z, atol=1e-4)


def test_blocks_do_not_matter(monkeypatch):
    whole = STUDY.compare()
    monkeypatch.setattr(design_matrix, "BLOCK_CELLS", 500)
    assert_allclose(STUDY.compare().z, whole.z, atol=1e-6)


def test_same_bytes_on_any_number_of_threads():
    script = (
        "import sys; from tests.models.negative_binomial.studies import simulate; "
        "sys.stdout.buffer.write(simulate(genes=12000, batches=2).compare().z.tobytes())"
    )
    one, four = (
        subprocess.check_output(
            [sys.executable, "-c", script],
            cwd=Path(__file__).parents[3],
            env=os.environ | {"OMP_NUM_THREADS": threads, "OPENBLAS_NUM_THREADS": threads},
        )
        for threads in "14"
    )
    assert len(one) > 80_000
    assert one == four


def test_null_z_scores_are_near_standard_normal():
    result = simulate(genes=5000, groups=(6, 6), changed=0).compare()
    assert abs(result.z.mean()) < 0.1
    assert result.z.std() == pytest.approx(1, abs=0.07)
    assert (result.p_value < 0.05).mean() == pytest.approx(0.05, abs=0.015)


def test_planted_changes_are_found_with_their_direction():
    study = simulate(changed=0)
    study.counts[:3] = np.array([[1, 1, 1, 8, 8, 8], [8, 8, 8, 1, 1, 1], [1, 1, 1, 0, 0, 0]]) * (
        study.counts.mean(axis=0)
    )
    result = study.compare()
    assert_allclose(result.log2_fold_change[:2], [3, -3], atol=0.3)
    assert -20 < result.log2_fold_change[2] < -8
    assert (result.z[:3] * [1, -1, -1] > 5).all()


def test_given_library_sizes_are_kept_and_used():
    study = simulate_windows()
    result, by_sums = study.compare(), replace(study, sizes=None).compare()
    assert_array_equal(result.library_sizes, study.sizes)
    assert np.median(result.log_cpm) - np.median(by_sums.log_cpm) == pytest.approx(1.55, abs=0.1)


@pytest.mark.parametrize("seed", range(24))
def test_odd_studies_give_finite_results(seed):
    rng = np.random.default_rng(seed)
    study = simulate(
        seed,
        genes=[1, 2, 5, 60][seed % 4],
        groups=(4, 4),
        log_mean=rng.choice([8, 14]),
        dispersion=rng.choice([1e-7, 0.1, 1]),
        depths=rng.choice([1, 1000]),
        numeric=rng.choice([0, 2]),
        dropout=0.4 * (seed % 4 == 3),
    )
    study.counts[0] += 1  # no library is empty
    result = study.compare()
    columns = [result.z, result.p_value, result.log2_fold_change, result.log_cpm, result.dispersion]
    assert np.isfinite(columns).all()


def test_failure_to_converge_is_warned_of(caplog, monkeypatch):
    monkeypatch.setattr(glm, "MAX_STEPS", 2)
    STUDY.compare()
    assert "did not converge" in caplog.text


@pytest.mark.slow
def test_memory_stays_near_the_size_of_the_counts():
    study = simulate(genes=10_000, groups=(250, 250), batches=3)
    tracemalloc.start()
    try:
        study.compare()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2 * study.counts.nbytes


def with_cells(where, value):
    counts = STUDY.counts.copy()
    counts[where] = value
    return counts


def reads_only_in_a_rare_gene():
    counts = with_cells(np.s_[:, 2], 0)
    counts[0] = [0, 0, 5, 0, 0, 0, 0, 0, 0]
    return counts


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"counts": with_cells(np.s_[:, 4], 0)}, "no reads: number 5"),
        ({"counts": reads_only_in_a_rare_gene()}, "enough to test: number 3"),
        ({"counts": np.ones((20, 9))}, "No gene has enough reads"),
        ({"covariates": 3.0 * STUDY.treated[:, None]}, "confounded"),
        ({"covariates": STUDY.covariates[:, [0, 0]]}, "confounded"),
        ({"sizes": np.zeros(9)}, "above zero"),
        ({"sizes": np.ones(9)}, "greater than the size"),
    ],
)
def test_bad_input_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        replace(STUDY, **change).compare()


@pytest.mark.parametrize("statistic", ["z", "log_ratio"])
@pytest.mark.parametrize("cell", [-1, np.nan, np.inf])
def test_a_cell_that_is_no_count_never_reaches_a_model(statistic, cell):
    tables = simulated()
    tables["rna"] = tables["rna"].astype(float)
    tables["rna"].loc["Sim0003", "t2"] = cell
    with pytest.raises(InputError, match=naming("rna", "t2")):
        analysed(tables, statistic=statistic, bound="product")


@pytest.mark.parametrize(
    ("statistic", "samples", "words"),
    [("z", [0, 4], "replicates"), ("z", [0, 1, 2], "control"), ("log_ratio", [0, 1], "control")],
)
def test_a_design_that_cannot_be_fitted_never_reaches_a_model(statistic, samples, words):
    with pytest.raises(InputError, match=naming("rna", words)):
        analysed(simulated(), sheet().iloc[samples], statistic=statistic, bound="product")
