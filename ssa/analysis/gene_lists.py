"""A study's genes as lists: all that were tested, those that go each way, and a ranking."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from ssa.analysis.result import Result
from ssa.genome.spellings import unversioned

LISTS = ("all", "up", "down")


def numbered_genes(results: Iterable[Result]) -> tuple[pd.DataFrame, list[NDArray[np.intp]]]:
    """Each gene that any group tested, once, and the rows of each group's genes in that table."""
    tables = [result.genes for result in results]
    genes = pd.concat(tables, ignore_index=True)
    numbers, _ = pd.factorize(genes["gene_id"].map(unversioned))
    first = genes.iloc[np.unique(numbers, return_index=True)[1]].reset_index(drop=True)
    return first, np.split(numbers, np.cumsum(list(map(len, tables)))[:-1])


def leading_assay(result: Result) -> str:
    """The assay that says which way a gene goes, if the study asks for opposite directions."""
    return next(iter(result.scores)) if result.method.direction == "opposite" else ""


def signs(result: Result) -> NDArray[np.float64]:
    """1 for a gene that goes up, -1 for down, and 0 for any other."""
    if assay := leading_assay(result):
        return np.sign(np.nan_to_num(result.effects(assay)))
    direction = result.genes["direction"].to_numpy()
    return np.select([direction == "up", direction == "down"], [1.0, -1.0])


def lists_of(result: Result) -> dict[str, NDArray[np.bool_]]:
    """Which of its tested genes are in each of `LISTS`."""
    listed, ways = result.genes["discovered"].to_numpy(bool), signs(result)
    return dict(zip(LISTS, [listed, listed & (ways > 0), listed & (ways < 0)], strict=True))


def ranking_scores(result: Result) -> NDArray[np.float64]:
    """A score for each tested gene, with no ties: the best that rise highest, and fall lowest.

    Sizes are normal scores of the genes' order in the result. A gene whose assays disagree comes
    after all the others, and takes the sign of its first assay that has one.
    """
    effects = np.sign(np.nan_to_num([result.effects(name) for name in result.scores]))
    first = effects[np.abs(effects).argmax(axis=0), np.arange(result.tested)]
    ways = signs(result)
    disagrees = (ways == 0) & (result.genes["direction"] == "mixed").to_numpy()
    places = np.argsort(np.argsort(disagrees, kind="stable"))
    sizes = -ndtri((places + 0.5) / (2 * max(result.tested, 1)))
    return np.where(np.where(ways == 0, first, ways) < 0, -sizes, sizes)
