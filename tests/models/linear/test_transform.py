import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ssa.errors import InputError
from ssa.messages import collected
from ssa.models.linear.transform import prepared
from tests.messages import naming

rng = np.random.default_rng(0)
NOISE = pd.DataFrame(rng.normal(0, 0.3, (500, 6)))
LOGS = NOISE + rng.normal(24, 2.5, (500, 1))
FLOORED = np.log2(1 + (2 ** (LOGS - 22)).round())
GAPS = LOGS < 20


@pytest.mark.parametrize(
    ("given", "expected", "choice", "change"),
    [
        (LOGS, LOGS, "none", "log fold change"),
        (LOGS + 15, LOGS + 15, "none", "log fold change"),
        (NOISE, NOISE, "none", "log fold change"),
        (FLOORED, FLOORED, "none", "log fold change"),
        (LOGS.mask(GAPS, 0), LOGS.mask(GAPS), "none", "log fold change"),
        ((2**LOGS).mask(GAPS, 0), LOGS.mask(GAPS), "log2", "log2 fold change"),
        (1 / (1 + 2 ** (12 - LOGS / 2)), LOGS / 2 - 12, "logit", "M-value change"),
    ],
)
def test_auto_tells_the_scale_and_says_so(given, expected, choice, change):
    with collected() as said:
        values, scale = prepared(given, "auto", "none", "table")
    assert_allclose(values, expected, atol=1e-9)
    assert (scale.transform, scale.change) == (choice, change)
    assert f"`transform: {choice}`" in said.notes[0]


@pytest.mark.parametrize(
    "given",
    [
        2**NOISE,
        100 / (1 + 2 ** (24 - LOGS)),
        2**LOGS - 1e6,
        2**LOGS / (2**LOGS).sum(),
        2 ** (LOGS / 2 - 13) * 2**NOISE,
        0.5 + NOISE / 1.5,
    ],
    ids=["ratios", "percentages", "less background", "shares", "small intensities", "betas"],
)
def test_auto_stops_if_in_doubt(given):
    with pytest.raises(InputError, match=naming("table:", "scale", "Set `transform`")):
        prepared(given, "auto", "", "table")


@pytest.mark.parametrize(
    ("given", "transform", "warning"),
    [
        (LOGS, "log2", naming("table:", "logarithms", "`transform: log2`")),
        (2**LOGS, "none", naming("table:", "unlogged", "`transform: none`")),
        (LOGS.mask(GAPS, 0), "none", naming("are 0,", "far below", "as they are")),
        ((0.3 * LOGS).mask(GAPS, 0), "auto", naming("table:", "missing values", "write NA")),
        ((2**LOGS).mask(GAPS, 1), "auto", naming("table:", "are 1,", "far below")),
        ((2 ** (LOGS - 19)).round(), "log2", "set `kind: expression`"),
    ],
)
def test_a_doubtful_choice_gets_a_warning(given, transform, warning):
    with collected() as said:
        prepared(given, transform, "", "table")
    assert [bool(re.search(warning, text)) for text in said.warnings] == [True]


@pytest.mark.parametrize(("transform", "reason"), [("log2", "no log"), ("logit", "no proportion")])
def test_an_impossible_value_is_named(transform, reason):
    table = pd.DataFrame({"a": [0.5, 0.2], "b": [0.1, -2]}, ["p1", "p2"])
    with pytest.raises(InputError, match=f"p2 is -2 in sample 'b', which .* {reason}"):
        prepared(table, transform, "", "table")


def test_a_sample_that_lacks_its_faint_rows_is_not_shifted_for_that():
    loaded = LOGS + np.array([0, 0, 0, 1, 1, -2])
    loaded.loc[LOGS.mean(axis=1) < 24, 0] = np.nan
    values, scale = prepared(loaded, "none", "", "x_log2.tsv")
    assert np.ptp((values - LOGS).mean()) < 0.1
    assert (scale.centred, scale.change) == (True, "log2 fold change")


def test_proportions_keep_their_level_and_their_ends():
    table = pd.DataFrame({"a": [0, 0.5, 0.8], "b": [0.5, 0.8, 1]})
    values, _ = prepared(table, "auto", "", "table")
    assert_allclose(values, [[-np.log2(999), 0], [0, 2], [2, np.log2(999)]])
    assert prepared(table, "auto", "median", "table")[1].centred
