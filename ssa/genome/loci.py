"""Where each gene is, and which discoveries rest on the same piece of the genome."""

import logging
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import short_name
from ssa.genome.spellings import split_names
from ssa.genome.windows import GeneWindow, anchors

log = logging.getLogger(__name__)

POSITION_COLUMNS = ["gene_chromosome", "gene_start", "gene_end", "gene_strand"]
BEST_IN_LOCUS = "best_in_locus"  # only where linkage makes the loci
LOCUS_COLUMNS = ["locus_number", "genes_in_locus", BEST_IN_LOCUS]

# Genes' tests of association are linked if windows of this many bases on each side overlap.
LINKAGE = 500_000
# Linkage reaches across all of the human MHC. These bounds hold it in GRCh37 and in GRCh38.
_MHC_CHROMOSOME, _MHC_START, _MHC_END = "6", 25_000_000, 34_000_000
_SAME_BUILD = 0.9  # the share of genes that two sources put in one place, at least
_SLACK = 50_000  # bases, as a table may give a gene's probe or start site


class FinishedTable(NamedTuple):
    """What one assay's finished table of genes says of loci. Its rows are those of the genes."""

    positions: pd.DataFrame | None  # `chrom`, `start` and `end`, of the genes that have them
    responding: pd.Index  # the discoveries that respond there
    is_gwas: bool


def with_loci(
    genes: pd.DataFrame,
    annotation: Annotation | None,
    windows: Sequence[tuple[GeneWindow, pd.Index]],
    peaks: Sequence[pd.Series],
    tables: Mapping[str, FinishedTable] | None = None,
) -> pd.DataFrame:
    """Add positions and loci to a table of genes, where they can be told.

    `windows` are those that reads were counted in, each with the rows of the discoveries that
    respond there. `peaks` have the best peak or other feature of such discoveries, by their rows.
    `tables` are by assay.
    """
    # Each of these gives discoveries, by their row, the labels of the things that they rest on.
    shared, tables = list(peaks), tables or {}
    of_gwas, of_others = {}, {}
    if annotation and annotation.has_positions:
        ids = _in_annotation(genes, annotation)
        of_others[annotation.source] = _positions(ids, annotation)
        shared += [_overlaps(ids[rows], annotation, region) for region, rows in windows]
    for name, table in tables.items():
        if table.positions is not None and table.is_gwas:
            of_gwas[name] = table.positions
        elif table.positions is not None:  # neighbours share reads only if they overlap
            of_others[name] = table.positions
            shared.append(_runs(table.positions.reindex(table.responding).dropna(), 0))
    if sources := of_gwas | of_others:
        genes = genes.join(_on_one_build(sources, genes.index))
    linked = _linked([table for table in tables.values() if table.is_gwas], of_gwas, sources)
    if shared or linked:
        loci = _connected(genes.index[genes["discovered"]], shared + linked)
        genes = genes.assign(locus_number=loci, genes_in_locus=loci.map(loci.value_counts()))
        genes = genes.astype(dict.fromkeys(LOCUS_COLUMNS[:2], "Int64"))
    if linked:
        best = genes["symbol"][loci.index].groupby(loci).transform("first")
        genes[BEST_IN_LOCUS] = best.reindex(genes.index, fill_value="")
    return genes


def _linked(
    tables: Sequence[FinishedTable],
    of_gwas: Mapping[str, pd.DataFrame],
    sources: Mapping[str, pd.DataFrame],
) -> list[pd.Series]:
    """Labels of linked discoveries. Each source is taken alone, so that builds are never mixed."""
    if not tables:
        return []
    rows = pd.Index(np.unique(np.concatenate([table.responding for table in tables])))
    usable = of_gwas if len(of_gwas) == len(tables) else sources
    labels, unplaced = [], rows
    for positions in usable.values():
        if len(spans := positions[["chrom", "start", "end"]].dropna()):
            spans = _with_whole_mhc(spans)
            labels.append(_runs(spans[spans.index.isin(rows)], LINKAGE))
            unplaced = unplaced.difference(spans.index)
    remedy = f"Give an annotation that has their positions as {setting('reference.annotation')}."
    if len(unplaced) and labels:
        log.warning(
            f"{len(unplaced):,} of the discoveries have no position, so each counts as a locus of "
            f"its own. {remedy}"
        )
    elif len(unplaced):
        log.warning(
            "The genes have no positions, so their loci can't be counted. Neighbours share their "
            f"variants, and these {len(rows):,} may be far fewer findings. {remedy}"
        )
    return labels


def _with_whole_mhc(spans: pd.DataFrame) -> pd.DataFrame:
    """The spans, with each in the MHC stretched over all of it, if the genome seems human."""
    names = spans["chrom"].map({name: short_name(name) for name in spans["chrom"].unique()})
    if not (names == "22").any() or (names == "27").any():
        return spans
    inside = (names == _MHC_CHROMOSOME) & (spans["end"] > _MHC_START) & (spans["start"] < _MHC_END)
    return spans.assign(
        start=spans["start"].mask(inside, _MHC_START), end=spans["end"].mask(inside, _MHC_END)
    )


def _on_one_build(sources: Mapping[str, pd.DataFrame], rows: pd.Index) -> pd.DataFrame:
    """The first source's positions, with its gaps filled from those that agree with it."""
    columns = ["chrom", "start", "end", "strand"]
    frames = {name: table.reindex(rows, columns=columns) for name, table in sources.items()}
    first, *others = sorted(frames, key=lambda name: frames[name]["start"].isna().all())
    positions = frames[first].astype(object)
    for name in others:
        other = frames[name].astype(object)
        both = positions["start"].notna() & other["start"].notna()
        if not both.any():
            continue
        if _share_in_place(positions[both], other[both]) < _SAME_BUILD:
            log.info(
                f"{first} and {name} put the genes in different places, as two genome builds do. "
                f"The positions that are shown are those of {first}."
            )
            continue
        spellings = {short_name(chrom): chrom for chrom in positions["chrom"].dropna().unique()}
        for chrom in other["chrom"].dropna().unique():
            other.loc[other["chrom"] == chrom, "chrom"] = spellings.get(short_name(chrom), chrom)
        positions = positions.where(positions.notna(), other)
    positions.loc[positions["start"].notna() & positions["strand"].isna(), "strand"] = "."
    positions = positions.astype({"start": "Int64", "end": "Int64"}).infer_objects()
    return positions.set_axis(POSITION_COLUMNS, axis=1)


def _share_in_place(first: pd.DataFrame, second: pd.DataFrame) -> float:
    """The share of the rows whose two spans meet, or nearly do."""
    is_same = first["chrom"].map(short_name) == second["chrom"].map(short_name)
    gaps = np.maximum(first["start"] - second["end"], second["start"] - first["end"])
    return float((is_same & (gaps <= _SLACK)).mean())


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
    return rows.set_axis(ids.index)


def _overlaps(ids: pd.Series, annotation: Annotation, region: GeneWindow) -> pd.Series:
    """The number of each run of overlapping windows that a gene has a window in."""
    rows = ids.dropna().astype(str).rename("gene_id").rename_axis("row").reset_index()
    return _runs(rows.merge(anchors(annotation, region.anchor)).set_index("row"), region.window)


def _runs(spans: pd.DataFrame, window: int) -> pd.Series:
    """Number the runs of spans that overlap, once each has this window on both sides."""
    spans = spans.sort_values(["chrom", "start"])
    # How far the earlier windows of the chromosome go. Windows that only touch stay apart.
    furthest = spans.groupby("chrom")["end"].cummax().groupby(spans["chrom"].to_numpy()).shift()
    overlaps = spans["start"].to_numpy() - window < furthest.to_numpy() + window
    return pd.Series(np.cumsum(~overlaps), spans.index)


def _connected(rows: pd.Index, shared: list[pd.Series]) -> pd.Series:
    """Number the sets of rows that shared labels connect, in the order of their first rows."""
    from scipy.cluster.hierarchy import DisjointSet  # planning a run needs no SciPy

    sets = DisjointSet(rows)
    for labels in shared:
        first_rows: dict[object, object] = {}
        for row, label in labels.items():
            sets.merge(row, first_rows.setdefault(label, row))
    return pd.Series(pd.factorize(np.array([sets[row] for row in rows]))[0] + 1, rows)
