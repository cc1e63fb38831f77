"""The FDR of two simulated GWAS that share people, with and without the allowance for that.

python -m benchmarks.shared_people [WORD ...]

SNPs' z-scores are drawn in blocks of linkage, and a block's genes overlap. A gene is associated
with a trait if its block has a causal SNP. With words, only the rows whose labels hold one are run.
"""

import itertools
import sys
import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from benchmarks.analyses import combined, finished
from benchmarks.shared_samples import cell_text
from benchmarks.tables import print_table
from ssa.analysis.score import Scores
from ssa.messages import muted
from ssa.methods.procedures import Method
from ssa.nulls.null import Shuffling

ALPHA, RUNS = 0.1, 20
KINDS, BLOCKS, SNPS = 20, 75, 60  # so many blocks of each kind, which makes about 6,000 genes
CAUSAL = 3  # SNPs in an associated block
LIKENESS = 0.9  # the traits' correlation in one person; times the overlap, that of the SNPs' noise
OVERLAPS = (0, 0.5, 1)
# The shares of the blocks that are associated with both traits, the first alone, and the second.
TRAITS = {
    "no signal": (0, 0, 0),
    "one polygenic trait": (0, 0.5, 0),
    "none shared": (0, 0.1, 0.1),
    "none shared, polygenic": (0, 0.4, 0.4),
    "few shared": (0.02, 0.04, 0.04),
    "many shared, polygenic": (0.2, 0.2, 0.2),
}


class Block(NamedTuple):
    linkage: np.ndarray  # the SNPs' correlations
    windows: np.ndarray  # genes x SNPs, of 1 and 0
    weights: np.ndarray  # genes x SNPs, which predict expression and give a z-score
    tails: list[tuple[np.ndarray, np.ndarray]]  # see `tail_of`


def tail_of(eigenvalues: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values of a weighted sum of chi-squares, and their one-sided z by the saddlepoint method."""
    tilts = (1 - np.geomspace(1e3, 1e-3, 400)) / (2 * eigenvalues.max())
    left = 1 - 2 * np.outer(tilts, eigenvalues)
    sums = (eigenvalues / left).sum(axis=1)
    roots = np.sign(tilts) * np.sqrt(2 * tilts * sums + np.log(left).sum(axis=1))
    curvatures = tilts * np.sqrt(2 * (eigenvalues**2 / left**2).sum(axis=1))
    return sums, roots + np.log(curvatures / roots) / roots


@cache
def blocks() -> list[Block]:
    rng, places, kinds = np.random.default_rng(0), np.arange(SNPS), []
    for decay in np.linspace(0.7, 0.99, KINDS):
        linkage = decay ** np.abs(np.subtract.outer(places, places))
        genes = rng.integers(1, 8)
        middles, reaches = rng.integers(SNPS, size=(genes, 1)), rng.integers(2, 25, (genes, 1))
        windows = np.abs(places - middles) <= reaches
        weights = windows * rng.normal(size=windows.shape)
        weights /= np.sqrt(np.sum(weights @ linkage * weights, axis=1, keepdims=True))
        tails = [tail_of(np.linalg.eigvalsh(linkage[np.ix_(snps, snps)])) for snps in windows]
        kinds.append(Block(linkage, 1.0 * windows, weights, tails))
    return kinds


def simulated(
    test: str, overlap: float, shares: Sequence[float], rng: np.random.Generator
) -> tuple[list[pd.DataFrame], np.ndarray]:
    """Each trait's table of genes, by `MAGMA`'s test or a `TWAS`, and the genes shared in truth."""
    correlation, p_values, effects, truth = overlap * LIKENESS, [], [], []
    for block in blocks():
        noise = rng.normal(size=(2, BLOCKS, SNPS)) @ np.linalg.cholesky(block.linkage).T
        noise[1] = correlation * noise[0] + np.sqrt(1 - correlation**2) * noise[1]
        roles = np.searchsorted(np.cumsum(shares), rng.random(BLOCKS))
        is_associated = np.array([np.isin(roles, (0, alone)) for alone in (1, 2)])
        is_causal = rng.random((BLOCKS, SNPS)).argsort(axis=1) < CAUSAL
        causes = rng.normal(size=noise.shape) * is_causal * rng.lognormal(1.1, 0.6, (BLOCKS, 1))
        snps = noise + (causes * is_associated[..., None]) @ block.linkage
        if test == "TWAS":
            scores = snps @ block.weights.T
            p_values.append(2 * ndtr(-np.abs(scores)).reshape(2, -1))
            effects.append(scores.reshape(2, -1))
        else:
            sums = np.moveaxis(snps**2 @ block.windows.T, -1, 0)
            scores = [np.interp(gene, *tail) for gene, tail in zip(sums, block.tails, strict=True)]
            p_values.append(ndtr(-np.stack(scores, axis=-1)).reshape(2, -1))
            effects.append(np.full(p_values[-1].shape, np.nan))
        truth.append(np.repeat(roles == 0, len(block.windows)))
    is_shared = np.concatenate(truth)
    genes = pd.Index([f"Sim{k:05d}" for k in range(len(is_shared))])
    traits = zip(np.hstack(effects), np.maximum(np.hstack(p_values), 1e-300), strict=True)
    tables = [pd.DataFrame({"effect": effect, "p_value": p}, genes) for effect, p in traits]
    return tables, genes[is_shared].to_numpy()


def as_gwas(scores: Scores) -> Scores:
    return replace(scores, evidence=scores.evidence.as_gwas())


def one_row(label: str, test: str, overlap: float, shares: Sequence[float]) -> dict[str, str]:
    outcomes: dict[str, list[tuple[float, int, bool]]] = {}
    for seed in range(RUNS):
        rng = np.random.default_rng([zlib.crc32(label.encode()), seed])
        tables, true = simulated(test, overlap, shares, rng)
        plain = {f"trait{k}": finished(table) for k, table in enumerate(tables)}
        gwas = {name: as_gwas(scores) for name, scores in plain.items()}
        # A bound that is named is never withheld, so the list can be judged where it is doubted.
        for way, scores, method in [
            ("taken as independent", plain, Method(ALPHA, "calibrated")),
            ("default", gwas, Method(ALPHA)),
            ("joint", gwas, Method(ALPHA, "joint")),
        ]:
            with muted():
                result = combined(scores, method, Shuffling())
            hits = int(result.discoveries["gene_id"].isin(true).sum())
            false = (result.count - hits) / max(result.count, 1)
            outcomes.setdefault(way, []).append((false, hits, result.check.failed))
    return {"traits": label} | {way: cell_text(runs, ALPHA) for way, runs in outcomes.items()}


def main(words: Sequence[str]) -> None:
    rows = []
    for test, traits, overlap in itertools.product(("MAGMA", "TWAS"), TRAITS, OVERLAPS):
        label = f"{test}, {traits}, overlap {overlap:.0%}"
        if not words or any(word in label for word in words):
            rows.append(one_row(label, test, overlap, TRAITS[traits]))
            print(*rows[-1].values(), sep=" | ", file=sys.stderr, flush=True)
    print_table("FDR / true discoveries", rows)


if __name__ == "__main__":
    main(sys.argv[1:])
