"""Samples, the groups that they form, and whether a comparison can be fitted."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssa.errors import listing, suggestion
from ssa.paths import slug

ALIGNMENT_SUFFIXES = (".bam", ".sam", ".cram", ".sam.gz")


class Terms(NamedTuple):
    """What an assay's counts are modelled on."""

    treated: str
    control: str
    covariates: tuple[str, ...] = ()
    numeric_covariates: tuple[str, ...] = ()


class Sample(NamedTuple):
    name: str
    assay: str = ""
    condition: str = ""
    group: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()  # in the order of the assay's covariates
    numbers: tuple[float, ...] = ()  # in the order of its numeric covariates
    file: str = ""
    column: str = ""
    runs: tuple[tuple[str, ...], ...] = ()  # each run's one or two FASTQ files
    accessions: tuple[str, ...] = ()

    @property
    def stage(self) -> str:
        """Where the sample enters the workflow: as `reads`, `alignments` or a `table`."""
        if self.runs or self.accessions:
            return "reads"
        return "alignments" if self.file.lower().endswith(ALIGNMENT_SUFFIXES) else "table"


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
    def title(self) -> str:
        pairs = zip_longest(self.headings, self.columns, fillvalue="")
        return ", ".join(in_words(*pair) for pair in pairs) or "all samples"


def in_words(label: str, noun: str) -> str:
    """A label with no letter means little alone, so `5` is `day 5`."""
    return label if any(map(str.isalpha, label)) else f"{noun} {label}".strip()


def covariate_matrix(samples: Sequence[Sample]) -> NDArray[np.float64]:
    """Samples by model columns: an indicator for each category but the first, then the numbers."""
    columns: list[Sequence[float]] = []
    for values in zip(*(sample.categories for sample in samples), strict=True):
        columns += [[value == level for value in values] for level in sorted(set(values))[1:]]
    for numbers in map(np.array, zip(*(sample.numbers for sample in samples), strict=True)):
        if numbers.min() < numbers.max():
            columns.append(list((numbers - numbers.mean()) / numbers.std()))
    return np.array(columns, dtype=float).reshape(len(columns), len(samples)).T


def is_estimable(treated: NDArray[np.bool_], covariates: NDArray[np.float64]) -> bool:
    design = np.column_stack([np.ones(len(treated)), covariates, treated])
    return bool(np.linalg.matrix_rank(design) == design.shape[1])


def comparison_problems(samples: Sequence[Sample], terms: Terms, modelled: bool) -> Iterator[str]:
    """Why treated can't be compared with control among these samples. Each reads on from a name."""
    names = listing(sample.name for sample in samples)
    for level in (terms.treated, terms.control):
        if not any(sample.condition == level for sample in samples):
            yield f"has no '{level}' sample among {names}. Add one, or correct their conditions."
            return
    if not modelled:
        return
    treated = np.array([sample.condition == terms.treated for sample in samples])
    covariates = covariate_matrix(samples)
    named = listing([*terms.covariates, *terms.numeric_covariates])
    if len(samples) == 2:
        yield f"has no replicates ({names}), and the model needs them to estimate noise. Add some."
    elif len(samples) > covariates.shape[1] + 1 and not is_estimable(treated, covariates):
        yield (
            f"can't tell condition and {named} apart: they are confounded. "
            "Drop a covariate, or add samples that separate them."
        )
    elif len(samples) <= covariates.shape[1] + 2:
        yield (
            f"has no replicates left once condition and {named} are fitted to its {len(samples)} "
            "samples. Drop a covariate, or list a measured quantity as a numeric covariate."
        )


def without_zeros(text: str) -> str:
    """One spelling for labels that are the same number, such as `30` and `30.0`."""
    if not re.fullmatch(r"-?\d+(\.\d+|,\d\d?)?", text):
        return text
    whole, _, fraction = text.replace(",", ".").partition(".")
    return f"{whole.lstrip('0')}.{fraction.rstrip('0')}"


def misspellings(values: Iterable[str], valid: Iterable[str] | None = None) -> dict[str, str]:
    """Values that look like slips for a valid one (by default, for a commoner one), with a hint."""
    uses = Counter(values)
    known = None if valid is None else list(valid)
    slips = {}
    for value, count in uses.items():
        if known is not None and value in known:
            continue
        commoner = [other for other in uses if (uses[other], other) > (count, value)]
        for other in commoner if known is None else known:
            lone = count == 1 and (known is not None or uses[other] > 2)
            # Case alone does tell short labels apart, such as the genotypes Aa and aa.
            genotypes = len(value) == len(other) <= 2 and count > 1
            if (_letters(value) == _letters(other) and not genotypes) or (
                lone and _one_slip_apart(value, other)
            ):
                slips[value] = suggestion(other, [other])
    return slips


def _letters(label: str) -> str:
    return re.sub(r"(?<=.)[\s_]", "", unicodedata.normalize("NFKC", label).casefold())


def _one_slip_apart(a: str, b: str) -> bool:
    same_numbers = re.findall(r"\d+", a) == re.findall(r"\d+", b)
    alike = difflib.SequenceMatcher(None, a.casefold(), b.casefold()).ratio() >= 0.8
    lettered = len({re.sub(r"([A-Z]|[ _-][a-z])$", "", label) for label in (a, b)}) == 1  # batchA
    return same_numbers and not lettered and alike and abs(len(a) - len(b)) <= 1
