"""The search for mislabelled samples, which refits no design for a single move."""

import numpy as np
import pytest

from ssa.checks.labels import _misfit_changes, _relabelled, check_labels
from ssa.checks.noise import Noise
from ssa.models.design import Axis, Design


def design_of(codes, covariates):
    codes, labels = tuple(codes), tuple("abc"[: max(codes) + 1])
    tested = np.eye(len(labels))[list(codes), 1:]
    return Design(
        samples=tuple(f"s{k}" for k in range(len(codes))),
        levels=tuple(labels[code] for code in codes),
        codes=codes,
        matrix=np.column_stack([np.ones(len(codes)), covariates, tested]),
        tested=labels[1:],
        strata=((),) * len(codes),
        adjusted_for=("age",),
        along=Axis("condition", labels, codes),
    )


@pytest.mark.parametrize("codes", [[0, 1] * 4, [0, 1, 2] * 3, [0, 0, 0, 1, 1, 1, 2]])
def test_the_change_in_misfit_is_that_of_a_refit(codes):
    rng = np.random.default_rng(0)
    design = design_of(codes, rng.normal(size=len(codes)))
    fit, tested = Noise(design, rng.normal(size=(50, len(codes)))), design.tested_columns
    refits = [
        [_relabelled(fit, {k: donor}) for k in range(len(codes))] for donor in range(len(codes))
    ]
    expected = [[refit.squares.sum() - fit.squares.sum() for refit in row] for row in refits]
    np.testing.assert_allclose(_misfit_changes(fit, tested[:, None] - tested), expected, atol=1e-6)


def test_two_swapped_labels_are_found_among_a_thousand():
    rng = np.random.default_rng(0)
    codes, ages = np.arange(1000) % 2, rng.normal(size=1000)
    logs = rng.normal(size=(500, 1000)) + rng.normal(size=(500, 1)) * ages
    logs[:40] += 8 * codes
    assert not check_labels(Noise.of(logs, design_of(codes.tolist(), ages)))
    swapped = codes.copy()
    swapped[[300, 701]] = 1, 0
    (objection,) = check_labels(Noise.of(logs, design_of(swapped.tolist(), ages)))
    assert objection.codes == tuple(codes)
    assert "s300" in objection.problem and "s701" in objection.problem
