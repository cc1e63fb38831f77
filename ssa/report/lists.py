"""A group's lists of genes, for enrichment tools."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from ssa.analysis.gene_lists import lists_of, ranking_scores
from ssa.analysis.result import Result
from ssa.atomic import write_text
from ssa.genome.spellings import unprefixed

_FILES = ["discovered_{}.txt", "up_{}.txt", "down_{}.txt", "tested_{}.txt", "ranked_{}.rnk"]
LIST_FILES = [name.format(kind) for name in _FILES for kind in ("ids", "symbols")]
_BREAKS = re.compile("[\t-\r\x1c-\x1e\x85\u2028\u2029]+")  # tabs, and every end of a line


def write_lists(result: Result, folder: Path) -> None:
    """Write a group's lists. IDs lose their versions, which enrichment tools don't know."""
    chosen = lists_of(result)
    chosen["discovered"] = chosen.pop("all")
    chosen["tested"] = np.ones(result.tested, bool)
    scores = ranking_scores(result)
    names = {
        "ids": list(map(unprefixed, result.genes["gene_id"].tolist())),
        "symbols": result.genes["symbol"].tolist(),
    }
    for kind, genes in names.items():
        lines = np.array([_BREAKS.sub(" ", gene) for gene in genes], object)
        for name, listed in chosen.items():
            text = "".join(f"{line}\n" for line in dict.fromkeys(lines[listed]))
            write_text(folder / f"{name}_{kind}.txt", text)
        # Genes that share a name are listed once, with the better one's score.
        ranked = pd.Series(scores).groupby(lines, sort=False).first().sort_values(ascending=False)
        text = "".join(f"{name}\t{score:.8g}\n" for name, score in ranked.items())
        write_text(folder / f"ranked_{kind}.rnk", text)
