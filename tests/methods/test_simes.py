import numpy as np
import pytest
from scipy.stats import false_discovery_control, kstest

from ssa.methods.simes import Simes


@pytest.mark.parametrize("seed", range(5))
def test_a_set_s_p_value_is_its_least_benjamini_hochberg_value(seed):
    rng = np.random.default_rng(seed)
    p = np.r_[rng.random(40).round(2) ** 3, 0, 1]
    sets, members = rng.permutation(np.argwhere(rng.random((30, len(p))) < 0.1)).T
    simes = Simes(sets, members)
    with np.errstate(divide="ignore"):
        combined, best = simes.combine(-np.log10(p))
    assert simes.sets.tolist() == sorted(set(sets))
    for k, name in enumerate(simes.sets):
        own = np.sort(members[sets == name])
        assert 10 ** -combined[k] == pytest.approx(false_discovery_control(p[own]).min())
        assert (best[k], simes.sizes[k]) == (own[p[own].argmin()], len(own))


@pytest.mark.parametrize("size", [1, 4, 40])
def test_null_sets_of_any_size_have_uniform_p_values(size):
    p = np.random.default_rng(size).random(3000 * size)
    combined, _ = Simes(np.arange(len(p)) // size, np.arange(len(p))).combine(-np.log10(p))
    assert kstest(10**-combined, "uniform").pvalue > 0.001
