"""Giving one name to the samples of one specimen, where no sheet could.

A table has a header for each column, and an object a name for each library, so one animal's
tissues or assays come under different names. The FDR must know that they share their noise.
"""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain

from ssa.errors import listing
from ssa.models.column_names import SUBJECTS
from ssa.models.levels import number_in
from ssa.plan.plan import Plan
from ssa.study.samples import Sample

log = logging.getLogger(__name__)

# A subject may have given one specimen, one in each condition, or one at each level of the design.
_LABELS: list[Callable[[Sample], Sequence[str]]] = [
    lambda sample: (),
    lambda sample: [sample.condition],
    lambda sample: sample.cells,
]


def as_specimens(samples: list[Sample], plan: Plan, described: Collection[str]) -> list[Sample]:
    """The samples, with those of split and of `described` assays named by a column, if one fits."""
    assays = [
        name
        for name, assay in plan.assays.items()
        if assay.origin in described or (assay.split_by and not assay.splits_treatments)
    ]
    members = [sample for sample in samples if sample.assay in assays]
    homes = Counter(name for name, _ in {(sample.name, sample.assay) for sample in samples})
    if len(assays) < 2 or any(homes[s.name] > 1 or s.stage != "table" for s in members):
        return samples
    for column, names in _namings(members, plan):
        if _tells_specimens(names, members):
            log.info(
                f"The samples of {listing(assays)} are named by their {column}, since those of one "
                "specimen share their noise."
            )
            renamed = dict(zip(members, names, strict=True))
            return [
                s._replace(name=renamed[s], column=s.header) if s in renamed else s for s in samples
            ]
    return samples


def _namings(samples: list[Sample], plan: Plan) -> Iterator[tuple[str, list[str]]]:
    """Each column that could name the specimens, and the names that it would give."""
    rows = [
        dict([*zip(plan.assays[s.assay].formula.columns, s.cells, strict=True), *s.spare])
        for s in samples
    ]
    for column in sorted(
        dict.fromkeys(chain(*rows)), key=lambda header: not SUBJECTS.are_in(header)
    ):
        cells = [row.get(column, "") for row in rows]
        if SUBJECTS.are_in(column):
            for labels_of in _LABELS:
                yield (
                    column,
                    [_name(c, labels_of(s), s) for c, s in zip(cells, samples, strict=True)],
                )
        elif all(cells) and not any(map(_is_measure_or_count, cells)):
            yield column, cells


def _name(subject: str, labels: Sequence[str], sample: Sample) -> str:
    return "_".join(dict.fromkeys([subject, *labels])) if subject else sample.name


def _is_measure_or_count(cell: str) -> bool:
    """Unrelated samples can agree in these by chance, or by being numbered alike."""
    number = number_in(cell)
    return number is not None and (number < 1000 or not number.is_integer())


def _tells_specimens(names: list[str], samples: list[Sample]) -> bool:
    """Whether a name has one sample in an assay, and one label, and some are in several assays."""
    specimens = defaultdict(list)
    for name, sample in zip(names, samples, strict=True):
        specimens[name, sample.group].append(sample)
    labels = {(name, sample.condition) for name, sample in zip(names, samples, strict=True)}
    are_single = all(len({s.assay for s in alike}) == len(alike) for alike in specimens.values())
    return are_single and len(labels) == len(set(names)) and len(specimens) < len(samples)
