"""A group's table of genes, which is its genes.tsv."""

from collections.abc import Mapping
from itertools import compress

import numpy as np
import pandas as pd

from ssa.analysis.score import Scores
from ssa.genes.joining import Joined
from ssa.genome.annotation import Annotation
from ssa.genome.loci import FinishedTable, with_loci
from ssa.methods.procedures import Decision, Method

RESPONDS_IN = "responds_in"


def gene_rows(joined: Joined, decision: Decision, method: Method) -> pd.DataFrame:
    """A row for each tested gene, the strongest first."""
    names = list(map(str, joined.statistics))
    needed = method.needed(len(names))
    is_partial = needed < len(names)
    ranks = joined.statistics.rank(ascending=False, method="min")
    table = pd.DataFrame({"symbol": joined.symbols})
    for assay in names:
        table[f"{assay}_effect"] = joined.effects[assay]
        table[f"{assay}_statistic"] = joined.statistics[assay]
        table[f"{assay}_rank"] = ranks[assay].astype("Int64" if is_partial else "int")
    counted = joined.statistics.notna().to_numpy(copy=True)
    if is_partial and decision.responds is not None:
        counted[decision.discovered] = decision.responds.T[decision.discovered]
    table["direction"] = _directions(joined.effects.to_numpy(), counted)
    table["q_value"] = decision.q_values
    table["discovered"] = decision.discovered
    if is_partial:
        shown = counted & decision.discovered[:, None]
        sets = [";".join(compress(names, gene)) for gene in shown.tolist()]
        table[RESPONDS_IN] = pd.Series(sets, table.index, dtype=str)
    if not method.procedure.one_threshold:
        table["regions"] = [
            ";".join(str(k) for k, region in enumerate(decision.regions, 1) if region[i])
            for i in range(len(table))
        ]
    weakest = np.sort(ranks.to_numpy(), axis=1)[:, needed - 1]
    order = np.lexsort([weakest, np.nan_to_num(decision.q_values), ~decision.discovered])
    return table.iloc[order].reset_index()


def _directions(effects: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """Which way each gene goes in the assays that are `counted`. Both arrays are genes x assays."""
    up, down = effects > 0, effects < 0
    return np.select(
        [
            up.all(axis=1, where=counted),
            down.all(axis=1, where=counted),
            up.any(axis=1, where=counted) & down.any(axis=1, where=counted),
        ],
        ["up", "down", "mixed"],
        "unknown",
    )


def responding(genes: pd.DataFrame, assay: str) -> np.ndarray:
    """Which of the genes are discoveries that seem to respond in this assay."""
    if RESPONDS_IN not in genes:
        return genes["discovered"].to_numpy(bool)
    return np.array([f";{assay};" in f";{cell};" for cell in genes[RESPONDS_IN].tolist()], bool)


def explained(
    genes: pd.DataFrame,
    scores: Mapping[str, Scores],
    rows: Mapping[str, np.ndarray],
    annotation: Annotation | None,
) -> pd.DataFrame:
    """Add the rows behind each gene, its position, and the discoveries' loci."""
    best_rows, windows, finished = [], [], {}
    for name, assay in scores.items():
        tested = rows[name] >= 0
        table = assay.table.iloc[rows[name][tested]]
        responds = responding(genes, name)
        if assay.windows:
            windows.append((assay.windows, genes.index[responds]))
        if not assay.samples:
            positions = assay.positions
            if positions is not None:
                positions = positions.iloc[rows[name][tested]].set_axis(genes.index[tested])
            is_gwas = assay.evidence.is_gwas
            finished[name] = FinishedTable(positions, genes.index[responds], is_gwas)
        if assay.features:
            columns = assay.features.columns
            if RESPONDS_IN in genes:  # a gene may have none
                columns = {key: kind.replace("int", "Int64") for key, kind in columns.items()}
            table = table[list(columns)].astype(columns).set_axis(genes.index[tested])
            genes = genes.join(table.add_prefix(f"{name}_"))
            best_rows.append(genes[f"{name}_{assay.features.best}"][responds])
        elif table.index.tolist() != list(genes["gene_id"][tested]):
            genes[f"{name}_id"] = pd.Series(table.index.tolist(), genes.index[tested])
    return with_loci(genes, annotation, windows, best_rows, finished)
