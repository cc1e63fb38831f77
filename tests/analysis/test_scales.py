"""The factors that normalise each sample's counts for display."""

import numpy as np
import pandas as pd
import pytest

from ssa.models.log_ratio import LogRatio
from ssa.models.measurements import Measurements
from ssa.models.negative_binomial.count_model import NegativeBinomial
from tests.conftest import ROOT
from tests.designs import two_conditions

FOLDER = ROOT / "tests/models/negative_binomial/simulated"


def test_the_model_s_are_those_of_edger():
    counts, design = (np.loadtxt(FOLDER / f"{name}.tsv") for name in ("counts", "design"))
    conditions = {f"s{k}": str(int(row[-1])) for k, row in enumerate(design)}
    numbers = {f"x{k}": column for k, column in enumerate(design[:, 1:-1].T)}
    compared = two_conditions(conditions, "1", numbers=numbers)
    scales = NegativeBinomial().fit(Measurements(pd.DataFrame(counts), ""), compared).scales
    sizes = pd.read_csv(FOLDER / "edger_samples.tsv", sep="\t").eval("library_size * norm_factor")
    np.testing.assert_allclose(scales, sizes.mean() / sizes)


@pytest.mark.parametrize("normalize", ["median", "library"])
def test_a_ratio_s_give_its_effect(normalize):
    counts = np.random.default_rng(0).poisson([3000, 1000], (101, 2)).astype(float)
    counts[:30, 0] *= 10  # so that the median and the libraries disagree
    design = two_conditions({"a": "treated", "b": "control"}, "treated")
    fit = LogRatio(0, 20, normalize).fit(Measurements(pd.DataFrame(counts), ""), design)
    treated, control = (counts * fit.scales).T
    np.testing.assert_allclose(np.log(treated / control), fit.table["effect"], atol=1e-9)
