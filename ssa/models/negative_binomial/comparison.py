"""A likelihood-ratio test of each gene, from counts to z-scores."""

import logging
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, ndtr

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.models.arrays import Bools
from ssa.models.measurements import steady_among
from ssa.models.negative_binomial.design_matrix import nested_designs
from ssa.models.negative_binomial.dispersion import estimate_dispersions
from ssa.models.negative_binomial.glm import treatment_effects
from ssa.models.negative_binomial.tmm import tmm_factors

log = logging.getLogger(__name__)

MIN_COUNT = 10
MIN_TOTAL_COUNT = 15
LARGE_GROUP = 10
LARGE_GROUP_SHARE = 0.7
ROUNDING = 1e-9


class Comparison(NamedTuple):
    """The results of `differential_expression`, in input order.

    `kept` has a value for each input gene, `library_sizes` and `norm_factors` for each sample,
    and the other arrays for each kept gene. `prior_df` is infinite when every gene takes the
    trend's dispersion.
    """

    kept: np.ndarray
    library_sizes: np.ndarray
    norm_factors: np.ndarray
    coefficients: np.ndarray  # in log2, for each of the tested columns
    errors: np.ndarray  # the last one's standard error
    log_cpm: np.ndarray
    dispersion: np.ndarray
    likelihood_ratio: np.ndarray
    prior_df: float
    trend: np.ndarray

    @property
    def log2_fold_change(self) -> np.ndarray:
        """Each gene's effect. Like `z`, it is for a test of one column."""
        return self.coefficients[:, -1]

    @property
    def z(self) -> np.ndarray:
        return np.sign(self.log2_fold_change) * np.sqrt(self.likelihood_ratio)

    @property
    def p_value(self) -> np.ndarray:
        if (tested := self.coefficients.shape[1]) > 1:
            return chdtrc(tested, self.likelihood_ratio)
        return 2 * ndtr(-np.abs(self.z))


def differential_expression(
    counts: ArrayLike,
    treated: ArrayLike,
    covariates: ArrayLike | None = None,
    *,
    library_sizes: ArrayLike | None = None,
    steady: Bools | None = None,
) -> Comparison:
    """Test each gene for a difference between treated and control samples.

    `counts` is genes x samples and may be fractional. `treated` has a boolean for each sample, or
    is a samples x k matrix of any columns to test together. `covariates` is such a matrix too, with
    no intercept. A library's size is the sum of its counts over the genes that pass the filter,
    unless `library_sizes` gives it. `steady` marks the genes to normalise by, if not by all.
    """
    # One memory layout gives one order of summation, and so the same bits.
    counts = np.ascontiguousarray(counts, dtype=float)
    tested = np.asarray(treated, float).reshape(counts.shape[1], -1)
    adjusted = tested[:, :0] if covariates is None else np.asarray(covariates, float)
    null, full = nested_designs(tested, adjusted)
    kept, sizes, factors = normalised(counts, full.matrix, library_sizes, steady)
    counts = counts[kept]
    dispersions = estimate_dispersions(counts, full, sizes * factors)
    effects = treatment_effects(counts, null, full, sizes * factors, dispersions.genewise)

    results = effects.log2_fold_changes, effects.likelihood_ratio, dispersions.genewise
    if not all(np.isfinite(result).all() for result in results):
        raise InputError("The model can't be fitted. Check that these are raw read counts.")
    if unsettled := np.count_nonzero(~(dispersions.converged & effects.converged)):
        log.warning(
            f"The count model did not converge for {unsettled:,} of {len(counts):,} genes, so "
            "their z-scores are approximate. Fewer covariates may help."
        )
    return Comparison(
        kept=kept,
        library_sizes=sizes,
        norm_factors=factors,
        coefficients=effects.log2_fold_changes / np.ptp(tested, axis=0),
        errors=effects.errors / np.ptp(tested[:, -1]),
        log_cpm=dispersions.log_cpm,
        dispersion=dispersions.genewise,
        likelihood_ratio=effects.likelihood_ratio,
        prior_df=dispersions.prior_df,
        trend=dispersions.trend,
    )


def normalised(
    counts: np.ndarray,
    design: np.ndarray,
    library_sizes: ArrayLike | None,
    steady: Bools | None,
) -> tuple[Bools, np.ndarray, np.ndarray]:
    """The genes that have reads enough, and each library's size and TMM factor."""
    sizes = _read_totals(counts, "no reads")
    if library_sizes is not None:
        sizes = _checked_sizes(library_sizes, counts)

    needed = samples_needed(design)
    kept = expressed(counts, sizes, needed)
    if not kept.any():
        raise InputError(
            f"No gene has enough reads to test: about {MIN_COUNT} in at least {needed} of the "
            f"samples, and {MIN_TOTAL_COUNT} in all. Check that these are raw read counts."
        )
    counts = counts[kept]
    totals = _read_totals(counts, "no reads in the genes that have enough to test")
    if library_sizes is None:
        sizes = totals

    guide = counts
    if steady is not None:
        guide = counts[steady_among(steady, kept)]
        _read_totals(guide, f"no reads in the rows of {setting('steady_genes')}")
    return kept, sizes, tmm_factors(guide, sizes)


def _checked_sizes(values: ArrayLike, counts: np.ndarray) -> np.ndarray:
    sizes = np.array(values, dtype=float)
    if sizes.shape != counts.shape[1:] or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise InputError(f"Each of the {counts.shape[1]} samples needs a library size above zero.")
    if (counts.max(axis=0) > sizes).any():
        raise InputError("A count is greater than the size of its library.")
    return sizes


def _read_totals(counts: np.ndarray, fault: str) -> np.ndarray:
    totals = counts.sum(axis=0)
    if not totals.all():
        empty = listing(np.flatnonzero(totals == 0) + 1)
        raise InputError(
            f"Of the {len(totals)} samples compared, these have {fault}: number {empty}. "
            "Leave them out."
        )
    return totals


def samples_needed(design: np.ndarray) -> int:
    """The smallest group's size, or in general 1 / the greatest leverage; fewer if it is large.

    With `expressed`, this is the filter of Chen, Lun and Smyth (2016).
    """
    basis, _ = np.linalg.qr(design)
    group = 1 / (basis**2).sum(axis=1).max()
    if group > LARGE_GROUP:
        group = LARGE_GROUP + LARGE_GROUP_SHARE * (group - LARGE_GROUP)
    return int(np.ceil(group - ROUNDING))


def expressed(counts: np.ndarray, sizes: np.ndarray, samples: int) -> np.ndarray:
    """Genes with MIN_COUNT reads per median library in that many samples, and enough in all."""
    # MIN_COUNT reads in the median library sit exactly on the cut-off, where rounding decides.
    # With the operations in this order, it decides as it does in edgeR.
    least_cpm = MIN_COUNT / np.median(sizes) * 1e6
    common = (counts * (1e6 / sizes) >= least_cpm).sum(axis=1) >= samples
    return common & (counts.sum(axis=1) >= MIN_TOTAL_COUNT - ROUNDING)
