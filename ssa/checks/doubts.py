"""What the checks look at, and what they can hold against a list."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from ssa.methods.procedures import Decision, Method
from ssa.nulls.assay_evidence import AssayEvidence
from ssa.nulls.evidence import Evidence


class Selection(NamedTuple):
    """A list of genes, and what it was chosen from. Every array follows the joined genes."""

    statistics: pd.DataFrame  # genes by assays
    assays: Mapping[str, AssayEvidence]
    evidence: Mapping[str, Evidence]  # the part of each assay's that the method went by
    method: Method
    decision: Decision

    def correlation(self, first: str, second: str) -> float:
        """That which the method allowed for between two assays' nulls, or else NaN."""
        return self.decision.correlation(*map(list(self.assays).index, (first, second)))


class Doubt(NamedTuple):
    reason: str  # a clause, such as can follow "the list failed its check:"
    is_fatal: bool = False  # whether the list is known to be wrong, and not only may be


class Objection(NamedTuple):
    """A doubt that may be worth stopping for, which is settled once the list is known."""

    doubt: Doubt
    problem: str
    remedy: str
    stop: str = ""  # its name under `accept`, unless a warning is enough
    shortens: bool = False  # whether it costs true genes, so that an empty list is in doubt too
    tilt: float = 0.0  # if only genes with about this effect are in doubt
    codes: tuple[int, ...] = ()  # the labels that the samples seem to have, if it is about those


MISLABELLED = Doubt("some samples may be mislabelled")
LOPSIDED = Doubt("a lopsided response has tilted the normalisation")
UNDECLARED = Doubt("the assays seem to share specimens under different names")
TECHNICAL = Doubt("some replicates seem to be technical")
PANEL = Doubt("a small table may have too few unchanged rows to normalise by")
ONE_SAMPLE = Doubt("much of the list rests on one sample", is_fatal=True)
COPIED = Doubt("two assays seem to hold the same data")
SHARED_NOISE = Doubt("the assays share much of their noise")
TOO_MUCH_SHARED = Doubt("noise that the assays share could make much of the list", is_fatal=True)
FOLLOWS_DEPTH = Doubt("the top genes of two assays follow the depth of reads", is_fatal=True)
