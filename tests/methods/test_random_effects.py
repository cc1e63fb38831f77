"""The pooled effect against metafor, and its interval against simulated truth."""

import io
import subprocess

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ssa.methods.random_effects import random_effects

METAFOR = """
suppressMessages(library(metafor))
for (line in readLines("stdin")) {
  x <- scan(text = line, quiet = TRUE)
  given <- !is.na(x[2:5])
  y <- x[2:5][given]
  se <- x[6:9][given]
  fit <- rma(y, sei = se, method = "DL")
  if (x[1] > 0) {
    V <- outer(se, se) * (x[1] + (1 - x[1]) * diag(length(y)))
    P <- diag(1 / se^2) - outer(1 / se^2, 1 / se^2) / sum(1 / se^2)
    excess <- max(0, fit$QE - sum(diag(P %*% V)))
    tau2 <- excess / sum(diag(P))
    study <- seq_along(y)
    I2 <- 100 * excess / fit$QE
    fit <- rma.mv(y, V, W = diag(1 / (se^2 + tau2)), random = ~ 1 | study, sigma2 = tau2)
    fit$I2 <- I2
  }
  cat(sprintf("%.12g", c(fit$beta, fit$se, fit$I2 / 100)), "\\n")
}
"""


def equal_correlations(correlation, genes, assays):
    return np.tile(correlation + (1 - correlation) * np.eye(assays), (genes, 1, 1))


def test_an_example_worked_by_hand():
    """Q is 8 on 2 degrees of freedom, so tau^2 is 3, and the mean's variance is (1 + 3) / 3."""
    effects = np.array([[0, np.nan, 2, 4.0]])
    pooled = random_effects(effects, effects * 0 + 1, equal_correlations(0, 1, 4))
    assert_allclose(np.ravel(pooled), [2, (4 / 3) ** 0.5, 0.75])


@pytest.mark.slow
@pytest.mark.tools("Rscript")
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_it_equals_metafor(tmp_path, correlation):
    rng = np.random.default_rng(0)
    effects, errors = rng.normal(1, 0.4, (60, 4)), rng.uniform(0.1, 0.7, (60, 4))
    effects[:20, 0] = effects[10:30, 2] = np.nan
    given = pd.DataFrame(np.column_stack([np.full(60, correlation), effects, errors]))
    (tmp_path / "pool.R").write_text(METAFOR)
    lines = given.to_csv(sep=" ", header=False, index=False, na_rep="NA")
    printed = subprocess.check_output(["Rscript", tmp_path / "pool.R"], input=lines, text=True)
    pooled = random_effects(effects, errors, equal_correlations(correlation, 60, 4))
    assert 0 < np.mean(pooled.heterogeneity == 0) < 1
    assert_allclose(np.transpose(pooled), np.loadtxt(io.StringIO(printed)), rtol=1e-8, atol=1e-10)


def test_intervals_cover_the_truth_only_if_the_correlation_is_allowed_for():
    rng = np.random.default_rng(0)
    errors = rng.uniform(0.2, 0.5, (5000, 4))
    effects = errors * (rng.normal(size=(5000, 1)) + rng.normal(size=(5000, 4))) / 2**0.5
    covered = {}
    for correlation in (0, 0.5):
        pooled = random_effects(effects, errors, equal_correlations(correlation, 5000, 4))
        covered[correlation] = np.mean(np.abs(pooled.effect) < 1.96 * pooled.se)
    assert covered[0] < 0.85 and 0.94 < covered[0.5] < 0.97
