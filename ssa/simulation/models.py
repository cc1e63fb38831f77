"""How statistics are simulated: the paper's Section 4, then models meant to break the method.

A model draws what stays fixed across replications, such as the non-null means, and then yields
replications without end.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.special import chdtrc, log_ndtr, ndtr, ndtri

from ssa.errors import InputError
from ssa.simulation.setting import Setting
from ssa.tables.counts import read_matrix

SET_SIZE = 10
BLOCK_SIZE, BLOCK_CORRELATION = 20, 0.8
NULL_LOG_SD = 0.3
LEAST_P = 1e-300

GENES, SAMPLES, FACTORS = 5000, 200, 10


@dataclass(frozen=True)
class Sample:
    """One replication, as features by sequences."""

    statistics: np.ndarray
    z: np.ndarray | None = None
    """What a method that needs a known null is given; it takes the null to be N(0, 1)."""
    one_sided: bool = False

    @property
    def p(self) -> np.ndarray:
        assert self.z is not None
        return np.maximum(ndtr(-self.z) if self.one_sided else 2 * ndtr(-abs(self.z)), LEAST_P)


Samples = Iterator[Sample]


def normal(setting: Setting, rng: Generator, _: np.ndarray) -> Samples:
    """Example 1: independent N(mean, 1)."""
    means = _means(setting, rng)
    while True:
        z = rng.normal(means)
        yield Sample(z**2, z)


def unequal_scales(setting: Setting, rng: Generator, _: np.ndarray) -> Samples:
    """Section 4.1: the last sequence has variance 4."""
    means = _means(setting, rng)
    sd = np.append(np.ones(setting.sequences - 1), 2)
    while True:
        values = rng.normal(means, sd)
        yield Sample(values**2, values / sd)


def gene_sets(setting: Setting, rng: Generator, expression: np.ndarray) -> Samples:
    """Example 2: Fisher's combination of ten correlated genes, wrongly taken as chi-squared."""
    shape = (setting.features, setting.sequences, SET_SIZE)
    means = setting.non_null()[..., None] * rng.normal(setting.mean, setting.mean_sd, shape)
    roots = np.empty((*shape, SET_SIZE))
    for where in np.ndindex(shape[:2]):
        genes = expression[rng.choice(len(expression), SET_SIZE, replace=False)]
        variances, axes = np.linalg.eigh(genes @ genes.T)
        roots[where] = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    while True:
        z = means + np.einsum("...ij,...j->...i", roots, rng.normal(size=shape))
        fisher = -2 * (np.log(2) + log_ndtr(-abs(z))).sum(axis=-1)
        assumed_p = np.clip(chdtrc(2 * SET_SIZE, fisher), LEAST_P, 1 - 1e-16)
        yield Sample(fisher, -ndtri(assumed_p), one_sided=True)


def read_counts(setting: Setting, rng: Generator, _: np.ndarray) -> Samples:
    """Example 3: the last sequence is |log(O1 / O2)| of Poisson counts, like ChIP-seq."""
    means = _means(setting, rng)[:, :-1]
    equal_heights = rng.normal(100, np.sqrt(5), setting.features)
    unequal_heights = rng.exponential(1 / 0.001, (2, setting.features))
    heights = np.where(setting.non_null()[:, -1], unequal_heights, equal_heights)
    while True:
        first, second = rng.poisson(heights)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.maximum(first, second) / np.minimum(first, second)
        log_ratio = np.log(np.where(first == second, 1, ratio))
        yield Sample(np.column_stack([rng.normal(means) ** 2, log_ratio]))


def correlated(setting: Setting, rng: Generator, expression: np.ndarray) -> Samples:
    """Example 4: features have the correlations of genes, the same genes in every sequence."""
    means = _means(setting, rng)
    genes = expression[rng.choice(len(expression), setting.features, replace=False)]
    while True:
        z = means + genes @ rng.normal(size=(genes.shape[1], setting.sequences))
        yield Sample(z**2, z)


def blocks(setting: Setting, rng: Generator, _: np.ndarray) -> Samples:
    """Features are strongly correlated in blocks, the same blocks in every sequence."""
    means = _means(setting, rng)
    block = rng.permutation(setting.features) // BLOCK_SIZE
    while True:
        shared = rng.normal(size=(block.max() + 1, setting.sequences))[block]
        z = rng.normal(means + np.sqrt(BLOCK_CORRELATION) * shared, np.sqrt(1 - BLOCK_CORRELATION))
        yield Sample(z**2, z)


def ties(setting: Setting, rng: Generator, _: np.ndarray) -> Samples:
    """|z| rounded down to a whole number, which leaves a null sequence about four values."""
    means = _means(setting, rng)
    while True:
        yield Sample(np.floor(abs(rng.normal(means))))


def unequal_nulls(setting: Setting, rng: Generator, _: np.ndarray) -> Samples:
    """Every feature has its own scale, unrelated between sequences."""
    return _rescaled(setting, rng, setting.sequences)


def shared_nulls(setting: Setting, rng: Generator, _: np.ndarray) -> Samples:
    """Every feature has its own scale, the same in all sequences, against Assumption 2."""
    return _rescaled(setting, rng, 1)


def _rescaled(setting: Setting, rng: Generator, distinct: int) -> Samples:
    means = _means(setting, rng)
    scales = rng.lognormal(0, NULL_LOG_SD, (setting.features, distinct))
    while True:
        yield Sample((scales * rng.normal(means)) ** 2)


def _means(setting: Setting, rng: Generator) -> np.ndarray:
    non_null = setting.non_null()
    return non_null * rng.normal(setting.mean, setting.mean_sd, non_null.shape)


WITH_P_VALUES = (normal, unequal_scales, gene_sets, correlated, blocks)
MODELS: dict[str, Callable[[Setting, Generator, np.ndarray], Samples]] = {
    model.__name__: model
    for model in (*WITH_P_VALUES, read_counts, ties, unequal_nulls, shared_nulls)
}


def genes_needed(setting: Setting) -> int:
    """How many genes of the expression matrix the setting's model takes at once."""
    return {"gene_sets": SET_SIZE, "correlated": setting.features}.get(setting.model, 0)


def expression_rows(files: Sequence[str | Path], seed: int, least_genes: int = 0) -> np.ndarray:
    """The genes whose correlations Examples 2 and 4 take: simulated, unless a file is given.

    The rows are centred and of unit length, so that `rows @ rows.T` is the empirical correlation
    matrix, and `rows @ noise` has that correlation even when it is singular.
    """
    matrix = _read_expression(files[0], least_genes) if files else _factor_model(seed, least_genes)
    centred = matrix - matrix.mean(axis=1, keepdims=True)
    return centred / np.linalg.norm(centred, axis=1, keepdims=True)


def _factor_model(seed: int, least_genes: int) -> np.ndarray:
    """Genes by samples. Ten factors of falling strength explain about half of a gene's variance."""
    rng = np.random.default_rng(seed)
    genes = max(GENES, least_genes)
    variances = 1 / np.arange(1, FACTORS + 1)
    loadings = rng.normal(size=(genes, FACTORS)) * np.sqrt(variances / variances.sum())
    shared = loadings @ rng.normal(size=(FACTORS, SAMPLES))
    return shared + rng.normal(size=(genes, SAMPLES))


def _read_expression(path: str | Path, least_genes: int) -> np.ndarray:
    """A user's matrix of genes by samples, without the genes that never vary."""
    matrix = read_matrix(path).to_numpy(dtype=float)
    matrix = matrix[np.ptp(matrix, axis=1) > 0]
    if matrix.shape[1] < 3 or len(matrix) < least_genes:
        raise InputError(
            f"{path}: has {len(matrix):,} genes that vary and {matrix.shape[1]} samples, but the "
            f"simulation needs {least_genes:,} genes and 3 samples. Give a larger matrix."
        )
    return matrix
