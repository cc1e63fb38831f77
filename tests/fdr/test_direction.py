import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

import ssa
from tests.messages import naming


@pytest.mark.parametrize("direction", ["same", "opposite"])
@pytest.mark.parametrize("bound", ["product", "adaptive"])
def test_only_fitting_features_count_and_the_bound_stays(bound, direction):
    for rng in map(np.random.default_rng, range(10)):
        values = rng.integers(0, 12, (60, 1)) + rng.integers(0, 3, (60, 2))
        effects = rng.choice([-2, 0.5, 0, np.nan], (60, 2), p=[0.45, 0.45, 0.05, 0.05])
        fits = np.sign(effects.prod(axis=1)) == (1 if direction == "same" else -1)
        worst, plain = (
            rankdata(-values, axis=0).max(axis=1),
            ssa.discover(values, bound=bound).curve,
        )
        expected = np.ones(60)
        for t, V in zip(np.unique(worst), plain.fdp * plain.n_rejected, strict=True):
            found = fits & (worst <= t)
            if (fits & (worst == t)).any():
                expected[found] = np.minimum(expected[found], V / found.sum())
        result = ssa.discover(values, 0.6, bound, direction=direction, effects=effects)
        np.testing.assert_allclose(result.qvalues, expected)
        assert expected.min() < 1
        assert not result.rejected[~fits].any()


@pytest.mark.parametrize("bound", ["product", "adaptive"])
def test_no_feature_fits(bound):
    values = np.arange(200.0).repeat(2).reshape(-1, 2)
    result = ssa.discover(values, bound=bound, direction="opposite", effects=values)
    assert (result.qvalues.min(), result.thresholds) == (1, None)


TABLE = pd.DataFrame(np.arange(40.0).reshape(20, 2) - 9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"direction": "same"}, "needs `effects`"),
        ({"direction": "same", "effects": TABLE[:5]}, "needs `effects`"),
        ({"direction": "sane", "effects": TABLE}, "Did you mean 'same'"),
        ({"direction": "same", "effects": TABLE[::-1]}, "different indexes"),
        (
            {"direction": "same", "effects": TABLE * [1, np.nan]},
            naming("Column 1 of effects", "direction='any'"),
        ),
        ({"direction": "opposite", "statistics": np.ones((20, 3))}, "exactly two"),
        ({"bound": "calibrated"}, "ssa.analyse"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ssa.InputError, match=message):
        ssa.discover(**{"statistics": TABLE.abs()} | arguments)
