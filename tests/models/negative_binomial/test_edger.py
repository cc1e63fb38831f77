"""Agreement with edgeR: its stored answers, and a live run where R is installed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.models.negative_binomial.oracle import agreement, live_agreement, read_answers, run_edger
from tests.models.negative_binomial.studies import (
    DEPARTURES,
    PUBLIC,
    SIMULATED,
    Study,
    public,
    simulate,
    simulate_windows,
)

QUICK = {"10 genes", "85% zeros", "6 pairs, low counts", "fractional"}


def test_stored_answers_on_simulated_counts():
    folder = Path(__file__).with_name("simulated")
    design = np.loadtxt(folder / "design.tsv")
    result = Study(np.loadtxt(folder / "counts.tsv"), design[:, 2], design[:, 1:2]).compare()
    genes, samples = read_answers(folder)
    assert agreement(result, genes["row"], genes["z"], samples["norm_factor"]).close
    assert_array_equal(result.library_sizes, samples["library_size"])
    assert result.prior_df == pytest.approx(samples["prior_df"][0], rel=0.01)
    assert_allclose(result.log_cpm, genes["log_cpm"], atol=1e-3)
    assert_allclose(result.log2_fold_change, genes["log2_fold_change"], atol=0.01)
    assert np.median(np.abs(np.log(result.dispersion / genes["dispersion"]))) < 1e-3
    assert np.median(np.abs(np.log(result.p_value / genes["p_value"]))) < 1e-3


@pytest.mark.parametrize("name", ["mammary", "pasilla"])
@pytest.mark.parametrize("model", ["twogroup", "batch"])
def test_stored_answers_on_public_data(data, name, model):
    ids = pd.read_csv(data / name / "counts.tsv.gz", sep="\t", index_col=0).index
    genes = pd.read_csv(data / name / f"edger_{model}.tsv.gz", sep="\t")
    samples = pd.read_csv(data / name / f"edger_{model}_norm_factors.tsv", sep="\t")
    result = public(data, name, batch=model == "batch").compare()
    found = agreement(result, ids.get_indexer(genes["gene_id"]), genes["z"], samples["norm_factor"])
    assert found.top == 500
    assert found.close


@pytest.mark.tools("Rscript")
@pytest.mark.parametrize(
    "name",
    [name if name in QUICK else pytest.param(name, marks=pytest.mark.slow) for name in SIMULATED],
)
@pytest.mark.slow
def test_live_on_simulated_counts(name):
    assert live_agreement(simulate(**SIMULATED[name])).close


@pytest.mark.tools("Rscript")
@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC)
def test_live_on_public_data(data, name):
    assert live_agreement(PUBLIC[name](data)).close


@pytest.mark.tools("Rscript")
def test_live_with_given_library_sizes():
    assert live_agreement(simulate_windows()).close


@pytest.mark.tools("Rscript")
@pytest.mark.slow
@pytest.mark.parametrize("name", DEPARTURES)
def test_early_steps_agree_where_z_scores_depart(name):
    study = simulate(**DEPARTURES[name])
    result, (genes, samples) = study.compare(), run_edger(study)
    assert_array_equal(np.flatnonzero(result.kept), genes["row"])
    assert_allclose(result.norm_factors, samples["norm_factor"], atol=1e-6)


@pytest.mark.tools("Rscript")
def test_ten_reads_in_the_median_library_are_filtered_as_in_edger():
    # Rounding puts these counts just under the cut-off in this simulation.
    study = simulate(3, dropout=0.78, groups=(3, 12))
    sizes = study.counts.sum(axis=0)
    on_the_edge = study.counts[:, sizes == np.median(sizes)].ravel() == 10
    reaching = (study.counts >= 10 * (sizes / np.median(sizes))).sum(axis=1)
    assert (on_the_edge & (reaching == 3) & ~study.compare().kept).any()
    assert live_agreement(study).close
