"""The factors that normalise each sample's counts for display."""

import numpy as np
import pandas as pd
import pytest

from ssa.analysis.score import Experiment, Ratio, compare
from ssa.models.design import Sample
from tests.conftest import ROOT

FOLDER = ROOT / "tests/models/negative_binomial/simulated"


def test_the_model_s_are_those_of_edger():
    counts, design = (np.loadtxt(FOLDER / f"{name}.tsv") for name in ("counts", "design"))
    samples = [Sample("", numbers=tuple(row)) for row in design[:, 1:-1]]
    scales = Experiment(pd.DataFrame(counts), samples, design[:, -1] > 0).scales
    sizes = pd.read_csv(FOLDER / "edger_samples.tsv", sep="\t").eval("library_size * norm_factor")
    np.testing.assert_allclose(scales, sizes.mean() / sizes)


@pytest.mark.parametrize("normalize", ["median", "library"])
def test_a_ratio_s_give_its_effect(normalize):
    counts = np.random.default_rng(0).poisson([3000, 1000], (101, 2)).astype(float)
    counts[:30, 0] *= 10  # so that the median and the libraries disagree
    ratio = Ratio(0, 20, normalize)
    experiment = Experiment(pd.DataFrame(counts), [], np.array([True, False]), ratio)
    treated, control = (counts * experiment.scales).T
    np.testing.assert_allclose(np.log(treated / control), compare(experiment)["effect"], atol=1e-9)
