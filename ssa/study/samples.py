"""Samples, the groups that they form, and the designs that compare them."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from ssa.errors import InputError, listing
from ssa.models.design import Design
from ssa.models.formula_design import Formula
from ssa.models.model import Model
from ssa.paths import public_url, slug

ALIGNMENT_SUFFIXES = (".bam", ".sam", ".cram", ".sam.gz")


class Terms(NamedTuple):
    """What an assay's counts are modelled on. Its `repr` is in the name of every stored lookup."""

    treated: str
    control: str
    covariates: tuple[str, ...] = ()
    numeric_covariates: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        """Those that the sheet must have."""
        return ("condition", *self.covariates, *self.numeric_covariates)


class Sample(NamedTuple):
    name: str
    assay: str = ""
    condition: str = ""
    group: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()  # in the order of the assay's covariates, or formula's columns
    numbers: tuple[float, ...] = ()  # in the order of its numeric covariates
    file: str = ""
    column: str = ""
    runs: tuple[tuple[str, ...], ...] = ()  # each run's one or two FASTQ files
    accessions: tuple[str, ...] = ()
    spare: tuple[tuple[str, str], ...] = ()  # the headers and cells that nothing else uses

    @property
    def header(self) -> str:
        """What heads its column in a table of counts."""
        return self.column or self.name

    @property
    def stage(self) -> str:
        """Where the sample enters the workflow: as `reads`, `alignments` or a `table`."""
        if self.runs or self.accessions:
            return "reads"
        ends = [text.lower() for text in (self.file, public_url(self.file))]
        return "alignments" if any(end.endswith(ALIGNMENT_SUFFIXES) for end in ends) else "table"

    def without_data(self) -> "Sample":
        return self._replace(file="", runs=(), accessions=(), spare=())


class Group(NamedTuple):
    values: tuple[str, ...]
    headings: tuple[str, ...]  # the values, with their units
    missing: tuple[str, ...] = ()  # the assays that it lacks; with any, it is skipped
    contrast: int = 0  # its place among the treated conditions; with several, the last value
    columns: tuple[str, ...] = ()  # that the values are from

    @property
    def key(self) -> str:
        """Its folder's name. The sheet's check refuses values that differ by spaces alone."""
        return slug(*(value.replace(" ", "_") for value in self.values)) if self.values else "all"

    @property
    def labels(self) -> dict[str, str]:
        """Its cells in the results' tables."""
        return dict(zip(self.columns, self.values, strict=True))

    @property
    def title(self) -> str:
        pairs = zip_longest(self.headings, self.columns, fillvalue="")
        return ", ".join(in_words(*pair) for pair in pairs) or "all samples"


def in_words(label: str, noun: str) -> str:
    """A label with no letter means little alone, so `5` is `day 5`."""
    return label if any(map(str.isalpha, label)) else f"{noun} {label}".strip()


def design_of(samples: Sequence[Sample], terms: Terms | Formula) -> Design:
    if isinstance(terms, Formula):
        return terms.design({sample.name: sample.categories for sample in samples})
    return Design.two_conditions(
        {sample.name: sample.condition for sample in samples},
        terms.treated,
        {name: [s.categories[k] for s in samples] for k, name in enumerate(terms.covariates)},
        {name: [s.numbers[k] for s in samples] for k, name in enumerate(terms.numeric_covariates)},
    )


def comparison_problems(
    samples: Sequence[Sample], terms: Terms | Formula, model: Model
) -> Iterator[str]:
    """Why the test can't be made among these samples. Each reads on from a name."""
    if isinstance(terms, Formula):
        try:
            design = design_of(samples, terms)
        except InputError as error:
            yield str(error)
        else:
            yield from model.problems(design)
        return
    names = listing(sample.name for sample in samples)
    for level in (terms.treated, terms.control):
        if not any(sample.condition == level for sample in samples):
            yield f"has no '{level}' sample among {names}. Add one, or correct their conditions."
            return
    yield from model.problems(design_of(samples, terms))
