"""What a check of the samples can hold against a list. Each comes with a warning that says more."""

from typing import NamedTuple


class Doubt(NamedTuple):
    reason: str  # reads on from a colon
    is_fatal: bool = False  # whether the list is known to be wrong, and not only may be


MISLABELLED = Doubt("some samples may be mislabelled")
LOPSIDED = Doubt("a lopsided response has tilted the normalisation")
UNDECLARED = Doubt("the assays seem to share specimens under different names")
ONE_SAMPLE = Doubt("much of the list rests on one sample", is_fatal=True)
COPIED = Doubt("two assays hold the same data", is_fatal=True)
SHARED_NOISE = Doubt("the assays share much of their noise")
TOO_MUCH_SHARED = Doubt("noise that the assays share could make much of the list", is_fatal=True)
