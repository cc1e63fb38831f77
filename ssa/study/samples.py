"""Samples, and the groups that they form."""

from itertools import zip_longest
from typing import NamedTuple

from ssa.paths import public_url, slug
from ssa.plan.assay import ALIGNMENT_SUFFIXES


class Sample(NamedTuple):
    name: str
    assay: str = ""
    condition: str = ""
    group: tuple[str, ...] = ()
    cells: tuple[str, ...] = ()  # in the columns of its assay's formula
    file: str = ""
    column: str = ""
    runs: tuple[tuple[str, ...], ...] = ()  # each run's one or two FASTQ files
    accessions: tuple[str, ...] = ()
    spare: tuple[tuple[str, str], ...] = ()  # the headers and cells that nothing else uses
    part: str = ""  # its value of its assay's `split_by`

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


class Group(NamedTuple):
    values: tuple[str, ...]
    headings: tuple[str, ...]  # the values, with their units
    missing: tuple[str, ...] = ()  # the assays that it lacks; with any, it is skipped
    contrast: int = 0  # its place among the treated conditions; with several, the last value
    columns: tuple[str, ...] = ()  # that the values are from
    shortage: str = ""  # why, if it lacks an assay for want of cells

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
