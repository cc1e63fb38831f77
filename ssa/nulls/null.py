"""What every null offers, so that other code needn't know which one an assay has."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ssa.models.design import Design
from ssa.nulls.evidence import Evidence


class Shuffling(NamedTuple):
    """The config's `shuffles` and `seed`."""

    most: int = 100
    seed: int = 1


class Draws(NamedTuple):
    """One assay's designs in which nothing responds: its shuffles or its decoys."""

    null: str  # the name of the null that drew them
    designs: Sequence[Design] = ()
    moves_with: tuple[str, ...] = ()  # the assays that share its draws, itself among them
    parted_from: tuple[str, ...] = ()  # those that share specimens with it, but not draws
    # For enough shuffles: replicates, freedom from covariates, `shuffles`, or a null at all.
    lacks: str = ""


class Null(Protocol):
    """Where a method takes `assays`, that is their names as a phrase, such as "rna, atac"."""

    @property
    def name(self) -> str:
        """As summary.tsv has it. For a null with draws, it is also their plural."""

    def draws(self, designs: Mapping[str, Design], shuffling: Shuffling) -> dict[str, Draws]:
        """Those of each of a group's assays that has samples."""

    def tail(self, evidence: Sequence[Evidence], assay: int) -> np.ndarray:
        """For each statistic of `evidence[assay]`, the share of the null that is as large."""

    def basis(self, assays: str, draws: int) -> str:
        """A sentence on how it checks the FDR, or nothing if it can't."""

    def caveat(self, assays: str) -> str:
        """Sentences on what the FDR must assume, or nothing."""

    def source(self, draws: int, design: Design | None) -> str:
        """For the methods paragraph: the end of "The null distribution came from"."""
