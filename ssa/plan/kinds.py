"""The kinds of assay, each a row of data."""

from collections.abc import Mapping
from typing import NamedTuple


class Kind(NamedTuple):
    """It has a `reader` of samples' tables, a reader of `finished` tables, or both."""

    keys: tuple[str, ...] = ()  # those that its assays may have in a config
    choices: Mapping[str, tuple[str, ...]] = {}  # where it allows only some of a key's values
    reader: str = ""  # functions in study/loading.py
    finished: str = ""
    aligner: str = ""  # the rules that make its counts, if it can start from reads
    counter: str = ""
    strategies: tuple[str, ...] = ()  # patterns for GEO's library strategy
    has_antibody: bool = False
    links_peaks: bool = False  # whether its rows need the annotation, to be given genes
    has_values: bool = False  # as against counts; their rows may have places, like peaks


_COMMON = ("kind", "looseness", "gene_column", "features", "modality")
_DESIGN = ("design", "treated", "control", "covariates", "numeric_covariates")
_SAMPLED = (*_COMMON, *_DESIGN, "steady_genes", "hidden_factors", "layer", "split_by", "split_into")
_COUNTED = (*_SAMPLED, "counts", "sum_by", "min_cells")
_NEAR_GENES = ("window", "anchor")
_CHROMATIN = (*_COUNTED, *_NEAR_GENES, "min_mapq", "statistic")
_FINISHED = ("file", "column", "effect_column", "scale")
_CHROMATIN_STRATEGIES = ("ChIP-Seq", "ATAC-seq", "DNase.*", "CUT.*")

KINDS = {
    "expression": Kind(
        keys=(*_COUNTED, "strandedness"),
        reader="gene_counts",
        aligner="align_with_hisat2",
        counter="count_exons",
        strategies=("(ss)?RNA-Seq",),
    ),
    "windows": Kind(
        keys=(*_CHROMATIN, "pseudocount", "min_count", "normalize"),
        reader="window_counts",
        aligner="align_with_bowtie2",
        counter="count_windows",
        strategies=_CHROMATIN_STRATEGIES,
        has_antibody=True,
    ),
    "peaks": Kind(
        keys=(*_CHROMATIN, *_FINISHED, "regions"),
        choices={"statistic": ("auto", "z")},
        reader="peak_counts",
        finished="finished_peaks",
        aligner="align_with_bowtie2",
        counter="count_regions",
        strategies=_CHROMATIN_STRATEGIES,
        has_antibody=True,
        links_peaks=True,
    ),
    "continuous": Kind(
        keys=(*_SAMPLED, *_NEAR_GENES, "values", "transform", "normalize"),
        choices={"normalize": ("median", "none")},
        reader="continuous_values",
        has_values=True,
    ),
    "table": Kind(keys=(*_COMMON, *_FINISHED), finished="finished_genes"),
}
