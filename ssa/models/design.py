"""What is tested in one assay's samples, and what is adjusted for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from ssa.models.arrays import Bools, Floats, Indices
from ssa.models.formula import Variable
from ssa.models.subjects import membership, parted_covariates, subject_means

# Two levels, several, a number's slope or curve, or how one column's effect depends on another.
Shape = Literal["contrast", "levels", "trend", "interaction"]


class Axis(NamedTuple):
    """A column of the sheet, in the order that figures show it."""

    column: str
    labels: tuple[str, ...]  # its distinct values, with the baseline first
    places: tuple[int, ...]  # of each sample, among the labels
    numbers: tuple[float, ...] = ()  # of the labels, unless they are categories


@dataclass(frozen=True, eq=False)
class Design:
    """One assay's comparison. Its levels, codes, strata and matrix's rows follow its samples."""

    samples: tuple[str, ...]  # a name that is in two assays' designs is one specimen
    levels: tuple[str, ...]  # each sample's value of what is tested, in the sheet's words
    codes: tuple[int, ...]  # the same, as numbers that mean the same in every assay
    matrix: Floats  # the intercept, then what is adjusted for, then what is tested
    tested: tuple[str, ...]  # the names of those last columns
    strata: tuple[tuple[str, ...], ...]  # samples trade labels only where these are equal
    adjusted_for: tuple[str, ...]  # the sheet's columns, or the formula's other terms
    along: Axis  # what is tested; of an interaction, the column with the most values
    series: Axis | None = None  # the interaction's other columns, or a small factor beside it
    shape: Shape = "contrast"
    term: str = "condition"
    per: tuple[str, ...] = ()  # the numbers that the effect is a slope in
    positive: str = ""  # what a positive effect means, where the test has a sign
    formula: str = ""  # as the user wrote it, for messages; empty for two conditions
    main_effects: tuple[Variable, ...] = ()  # those that are adjusted for
    subjects: tuple[str, ...] = ()  # whose each sample is, if the formula says
    subject: str = ""  # the column that says so
    is_between_subjects: bool = False  # if not, any subjects are among what is adjusted for

    @cached_property
    def replicates(self) -> "Design":
        """The design that is tested. Between subjects, it has each subject as one sample."""
        if not self.is_between_subjects:
            return self
        members = membership(self.subjects)
        samples_of = [np.flatnonzero(column).tolist() for column in members.T]
        firsts = [samples[0] for samples in samples_of]
        covariates = parted_covariates(self.adjusted, members)[0]
        columns = np.column_stack([self.matrix[:, 0], covariates, self.tested_columns])
        # A subject whose samples differ in what is tested has a label, and a code, for its mixture.
        mixtures = [sorted(self.codes[k] for k in samples) for samples in samples_of]
        mixed = sorted(codes for codes in mixtures if codes[0] != codes[-1])
        levels = [{self.levels[k] for k in samples} for samples in samples_of]
        strata = zip(*self.strata, strict=True)
        constant = [cells for cells in strata if _is_constant_within(cells, self.subjects)]
        return replace(
            self,
            samples=tuple(self.subjects[k] for k in firsts),
            levels=tuple(" and ".join(sorted(names)) for names in levels),
            codes=tuple(~mixed.index(codes) if codes in mixed else codes[0] for codes in mixtures),
            matrix=subject_means(columns, members),
            strata=tuple(tuple(cells[k] for cells in constant) for k in firsts),
            along=self.along._replace(places=tuple(self.along.places[k] for k in firsts)),
            series=None,
            subjects=(),
            is_between_subjects=False,
        )

    @property
    def treated(self) -> Bools:
        """The samples that aren't at the baseline, or at a number's least value."""
        return np.array(self.along.places) > 0

    @property
    def covariates(self) -> Floats:
        return self.matrix[:, 1 : -len(self.tested)]

    @property
    def adjusted(self) -> Floats:
        """The intercept and the covariates."""
        return self.matrix[:, : -len(self.tested)]

    @property
    def tested_columns(self) -> Floats:
        return self.matrix[:, -len(self.tested) :]

    @property
    def level_indices(self) -> Indices:
        """Each sample's level, numbered from 0 among the levels that this assay has."""
        return np.unique(self.codes, return_inverse=True)[1]

    @property
    def is_signed(self) -> bool:
        return len(self.tested) == 1

    @property
    def is_estimable(self) -> bool:
        return bool(np.linalg.matrix_rank(self.matrix) == self.matrix.shape[1])

    @property
    def missing_for_decoys(self) -> int:
        """How many more samples decoys need, to have more residual directions than tested ones."""
        samples, columns = self.replicates.matrix.shape
        return max(0, columns + len(self.tested) + 1 - samples)

    @property
    def order(self) -> Indices:
        """The samples as figures show them: by level, or an interaction's by series."""
        keys = [self.along.places]
        if self.series and self.shape == "interaction":
            keys.append(self.series.places)
        elif self.series:
            keys.insert(0, self.series.places)
        return np.lexsort(keys)

    @property
    def sizes(self) -> dict[str, int]:
        """The number of samples at each level, in that order."""
        return Counter(self.levels[k] for k in self.order)

    def shuffled(self, donors: Indices) -> Self:
        """The design in which sample k has the tested values of sample `donors[k]`."""
        matrix = self.matrix.copy()
        matrix[:, -len(self.tested) :] = self.tested_columns[donors]
        return replace(
            self,
            matrix=matrix,
            levels=tuple(self.levels[k] for k in donors),
            codes=tuple(self.codes[k] for k in donors),
            along=self.along._replace(places=tuple(self.along.places[k] for k in donors)),
        )

    def unadjusted(self) -> Self:
        """The same test, with no covariates."""
        matrix = np.column_stack([self.matrix[:, 0], self.tested_columns])
        return replace(self, matrix=matrix, strata=((),) * len(self.samples), adjusted_for=())


def _is_constant_within(cells: Sequence[str], subjects: Sequence[str]) -> bool:
    return len(set(zip(cells, subjects, strict=True))) == len(set(subjects))


def replicates_of(designs: Mapping[str, Design]) -> dict[str, Design]:
    """Each assay's `replicates`. One with a sample of each subject takes the subjects' names."""
    subject_of = {
        sample: subject
        for design in designs.values()
        if design.is_between_subjects
        for sample, subject in zip(design.samples, design.subjects, strict=True)
    }
    tested = {name: design.replicates for name, design in designs.items()}
    for name, design in designs.items():
        names = tuple(subject_of.get(sample, sample) for sample in design.samples)
        if subject_of and not design.subjects and len(set(names)) == len(names):
            tested[name] = replace(design, samples=names)
    return tested
