"""What every null offers, so that other code needn't know which one an assay has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ssa.models.design import Design
from ssa.models.model import Model
from ssa.nulls.evidence import Evidence


class Shuffling(NamedTuple):
    """The config's `shuffles` and `seed`."""

    most: int = 100
    seed: int = 1


class Draws(NamedTuple):
    """One assay's designs in which nothing responds, such as its shuffles or its decoys."""

    designs: Sequence[Design] = ()
    moves_with: tuple[str, ...] = ()  # the assays that share its draws, itself among them
    parted_from: tuple[str, ...] = ()  # those that share specimens with it, but not draws
    shortage: str = ""  # why it has too few shuffles, as a key of `shuffle_check.SHORTAGES`
    null: "Null | None" = None  # the one that drew them


@dataclass(frozen=True)
class Null(ABC):
    """A null needs only a `tail` and a `source`, and `draws` if it has any.

    Each of its `Draws` must have it as their `null`. Where a method takes `assays`, that is their
    names as a phrase, such as "rna, atac".
    """

    name: str  # as summary.tsv has it; with draws, also what the report calls them

    allows_for_unequal_samples = False  # if not, its draws or p-values are widened to do so

    def draws(self, designs: Mapping[str, Design], shuffling: Shuffling) -> dict[str, Draws]:
        """The draws of each of a group's assays that has samples.

        Models test a draw's `tested_columns`, but one that `pools` goes by its `treated` samples.
        """
        return dict.fromkeys(designs, Draws())

    def model(self, usual: Model, hidden_factors: bool | None, design: Design | None) -> Model:
        """The model that tests its draws, in an assay whose kind has the `usual` one.

        A design that is not known yet is taken to allow the draws.
        """
        return usual

    @abstractmethod
    def tail(self, evidence: Sequence[Evidence], assay: int) -> np.ndarray:
        """For each statistic of `evidence[assay]`, the share of the null that is as large."""

    @abstractmethod
    def source(self, draws: int, design: Design | None) -> str:
        """For the methods: the end of "The null distribution came from"."""

    def basis(self, assays: str, draws: int) -> str:
        """A sentence on how it checks the FDR, or nothing if it can't."""
        return ""

    def caveat(self, assays: str) -> str:
        """Sentences on what the FDR must assume, or nothing."""
        return ""
