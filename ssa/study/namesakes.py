"""Samples that have one name in two assays, and a different label in each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations

from ssa.errors import listing
from ssa.models.formula import columns_of
from ssa.plan.assay import Assay
from ssa.stops import stop
from ssa.study.samples import Sample
from ssa.study.slips import without_zeros


def check_namesakes(samples: Sequence[Sample], assays: Mapping[str, Assay], sheet: str) -> None:
    """It may be accepted, since unrelated samples are sometimes numbered alike."""
    namesakes = defaultdict(list)
    for sample in samples:
        if assays[sample.assay].model:
            namesakes[sample.name].append(sample)
    conflicts = {}
    for name, specimen in namesakes.items():
        for one, other in combinations(specimen, 2):
            if _disagree(one, assays[one.assay], other, assays[other.assay]):
                labels = [f"{sample.condition} in {sample.assay}" for sample in (one, other)]
                conflicts[name] = f"{name} is {' but '.join(labels)}"
    if conflicts:
        stop(
            "labels",
            f"{sheet}: sample {listing(conflicts.values(), 4)}, and one name means one specimen.",
            "Correct the label, or if they are different specimens, name them apart.",
        )


def _disagree(one: Sample, assay: Assay, other: Sample, other_assay: Assay) -> bool:
    """An assay may have its own names for the conditions, or test another column."""
    if without_zeros(one.condition) == without_zeros(other.condition):
        return False
    if assay.written_formula or other_assay.written_formula:
        return columns_of([assay.formula.test]) == columns_of([other_assay.formula.test])
    if (one.condition == assay.control) != (other.condition == other_assay.control):
        return True
    return one.condition != assay.control and assay.treated == other_assay.treated
