"""Where each gene is, and which discoveries rest on the same piece of the genome."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ssa.genome.annotation import Annotation
from ssa.genome.spellings import split_names
from ssa.genome.windows import GeneWindow, anchors

POSITION_COLUMNS = ["gene_chromosome", "gene_start", "gene_end", "gene_strand"]
LOCUS_COLUMNS = ["locus_number", "genes_in_locus"]


def with_loci(
    genes: pd.DataFrame,
    annotation: Annotation | None,
    windows: Sequence[tuple[GeneWindow, pd.Index]],
    peaks: Sequence[pd.Series],
) -> pd.DataFrame:
    """Add positions and loci to a table of genes, where they can be told.

    `windows` are those that reads were counted in, each with the rows of the discoveries that
    respond there. `peaks` have the best peak or other feature of such discoveries, by their rows.
    """
    # Each of these gives discoveries, by their row, the labels of the things that they rest on.
    shared = list(peaks)
    if annotation and annotation.has_positions:
        ids = _in_annotation(genes, annotation)
        genes = genes.join(_positions(ids, annotation))
        shared += [_overlaps(ids[rows], annotation, region) for region, rows in windows]
    if shared:
        loci = _connected(genes.index[genes["discovered"]], shared)
        genes = genes.assign(locus_number=loci, genes_in_locus=loci.map(loci.value_counts()))
        genes = genes.astype(dict.fromkeys(LOCUS_COLUMNS, "Int64"))
    return genes


def _in_annotation(genes: pd.DataFrame, annotation: Annotation) -> pd.Series:
    """The annotation's ID for each gene: by its own ID, or else by a symbol that only one has."""
    symbols = pd.Series(annotation.symbols, dtype=object).drop_duplicates(keep=False)
    known = dict(zip(symbols, symbols.index, strict=True)) | annotation.genes
    by_bare_id = annotation.genes_of(split_names(genes["gene_id"].tolist())[0])
    names = zip(by_bare_id, genes["gene_id"], genes["symbol"], strict=True)
    matches = [by_id or known.get(gene) or known.get(symbol) for by_id, gene, symbol in names]
    return pd.Series(matches, genes.index, dtype=object)


def _positions(ids: pd.Series, annotation: Annotation) -> pd.DataFrame:
    """Each gene's place, from 1. Of its copies, that is the longest on the fullest chromosome."""
    loci = annotation.loci
    crowd = loci["chrom"].map(loci["chrom"].value_counts())
    main = loci.iloc[np.lexsort([loci["start"] - loci["end"], -crowd])].drop_duplicates("gene_id")
    rows = main.assign(start=main["start"] + 1).set_index("gene_id").reindex(ids)
    rows = rows.astype({"start": "Int64", "end": "Int64"})
    return rows.set_axis(POSITION_COLUMNS, axis=1).set_axis(ids.index)


def _overlaps(ids: pd.Series, annotation: Annotation, region: GeneWindow) -> pd.Series:
    """The number of each run of overlapping windows that a gene has a window in."""
    rows = ids.dropna().astype(str).rename("gene_id").rename_axis("row").reset_index()
    spans = rows.merge(anchors(annotation, region.anchor))
    spans = spans.sort_values(["chrom", "start"])
    # How far the earlier windows of the chromosome go. Windows that only touch stay apart.
    furthest = spans.groupby("chrom")["end"].cummax().groupby(spans["chrom"]).shift()
    overlaps = spans["start"] - region.window < furthest + region.window
    return (~overlaps).cumsum().set_axis(pd.Index(spans["row"]))


def _connected(rows: pd.Index, shared: list[pd.Series]) -> pd.Series:
    """Number the sets of rows that shared labels connect, in the order of their first rows."""
    from scipy.cluster.hierarchy import DisjointSet  # planning a run needs no SciPy

    sets = DisjointSet(rows)
    for labels in shared:
        first_rows: dict[object, object] = {}
        for row, label in labels.items():
            sets.merge(row, first_rows.setdefault(label, row))
    return pd.Series(pd.factorize(np.array([sets[row] for row in rows]))[0] + 1, rows)
