"""One assay's numbers in one group, before any test."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.models.arrays import Bools, Floats


@dataclass
class Library:
    """What became of one sample's reads, as far as is known."""

    counted: float  # reads or pairs behind the counts
    reads: int | None = None  # reads or pairs given to the aligner
    aligned_rate: float | None = None
    duplicate_rate: float | None = None
    assigned_rate: float | None = None
    strandedness: str = ""
    chromosomes: dict[str, int] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    trimmed: bool | None = None
    adapter_rate: float | None = None
    too_short_rate: float | None = None
    from_sra: list[str] = field(default_factory=list)  # its runs that came from there
    primary_only: bool = False  # whether alternates were left out of the genome
    poly_g_rate: float | None = None
    index_reads: list[str] = field(default_factory=list)  # its files that were left out as such


@dataclass(frozen=True, eq=False)
class Links:
    """Which features count for which gene."""

    pairs: pd.DataFrame  # `gene_id` as a category, `peak` as a feature's number, and `distance`
    rule: str  # in words, as in "the peaks within 5 kb of each gene's body"
    unit: str = "peak"  # what a feature is

    @property
    def by_position(self) -> bool:
        return bool(self.pairs["distance"].notna().any())


class Scale(NamedTuple):
    """What a continuous assay's values are, once they are ready for the model."""

    transform: str  # none, log2 or logit
    value: str  # such as "log2 value"
    change: str  # what a difference between two of them is
    centred: bool  # whether each sample was shifted by its median
    default_shifts: tuple[float, ...] = ()  # those shifts, if no setting asked for them


@dataclass(frozen=True, eq=False)
class Measurements:
    values: pd.DataFrame  # features by samples
    source: str  # what to call them in messages
    assay: str = ""
    unit: str = "gene"  # what a feature is
    library_sizes: Floats | None = None  # where they aren't the columns' sums
    libraries: Sequence[Library] = ()  # of the samples, if anything is known of them
    names: pd.DataFrame | None = None  # the genes' symbols and other names
    links: Links | None = None  # where the features aren't genes
    scale: Scale | None = None  # where the values aren't counts, and may be missing
    steady: Bools | None = None  # the features to normalise by, if not by all

    @property
    def depths(self) -> Floats:
        """Each sample's reads, or else the number of features that it has a value for."""
        if self.scale:
            return np.sum(self.values.notna().to_numpy(), axis=0, dtype=float)
        if self.library_sizes is None:
            return self.values.to_numpy().sum(axis=0)
        return self.library_sizes


def steady_among(steady: Bools, kept: Bools) -> Bools:
    """Which of the features with enough reads are steady."""
    if not steady[kept].any():
        raise InputError(
            f"None of the {steady.sum():,} rows in {setting('steady_genes')} has enough reads to "
            "normalise by. List genes with more."
        )
    return steady[kept]


def varying(values: Floats) -> Bools:
    """Which rows have two different values, apart from missing ones."""
    return np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)
