"""One assay's numbers in one group, before any test."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray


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


@dataclass(frozen=True, eq=False)
class Links:
    """Which features count for which gene."""

    pairs: pd.DataFrame  # `gene_id` as a category, `peak` as a feature's number, and `distance`
    rule: str  # in words, as in "the peaks within 5 kb of each gene's body"


@dataclass(frozen=True, eq=False)
class Measurements:
    values: pd.DataFrame  # features by samples
    source: str  # what to call them in messages
    assay: str = ""
    unit: str = "gene"  # what a feature is
    library_sizes: NDArray[np.float64] | None = None  # where they aren't the columns' sums
    libraries: Sequence[Library] = ()  # of the samples, if anything is known of them
    names: pd.DataFrame | None = None  # the genes' symbols and other names
    links: Links | None = None  # where the features aren't genes

    @property
    def depths(self) -> NDArray[np.float64]:
        if self.library_sizes is None:
            return self.values.to_numpy().sum(axis=0)
        return self.library_sizes
