"""All that the rest of ssa knows about a kind of assay."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from ssa.analysis.design import Sample, Terms
from ssa.analysis.experiment import Experiment
from ssa.reads.libraries import Library

KINDS: dict[str, type["Assay"]] = {}


class Sequencing(NamedTuple):
    """How a kind's reads become counts, and how GEO describes them."""

    aligner: str  # a rule's name
    counter: str  # a rule's name
    strategies: tuple[str, ...]  # patterns for GEO's library strategy
    has_antibody: bool = False


class Source(NamedTuple):
    """One sample, and the table that holds its counts or results."""

    sample: Sample
    table: str
    library: Library | None = None  # where the workflow did the counting


@dataclass
class Statistics:
    table: pd.DataFrame  # by gene: `effect`, `statistic`, and any workings
    label: str  # of the statistic
    effect_label: str
    symbols: dict[str, str]
    experiment: Experiment | None = None  # the counts, whose labels can be shuffled
    libraries: list[Library] = field(default_factory=list)  # of the experiment's samples
    p_values: str = ""  # for a finished table, as in ResultTable


class Processing(NamedTuple):
    """What a run did for one assay, for its part of the methods paragraph."""

    stages: set[str]  # at which its samples entered
    genome: str
    annotation: str
    program: Callable[[str], str]  # adds the version to a program's name
    strands: list[str]
    labels: list[str]  # of its statistic


class _Fields(NamedTuple):
    name: str
    settings: dict[str, Any]  # the kind's keys in the config's schema, with their defaults


class Assay(_Fields):
    """One of a study's assays. It is a tuple so that Snakemake sees a change in it."""

    kind: ClassVar[str]
    file_key: ClassVar[str]  # the setting with the data of samples that name none
    sequencing: ClassVar[Sequencing | None] = None  # None where it can't start from reads
    has_conditions: ClassVar[bool] = False  # False where one table holds a finished comparison

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls

    @property
    def file(self) -> str:
        return self.settings[self.file_key]

    @property
    def terms(self) -> Terms:
        return Terms("", "")

    @property
    def modelled(self) -> bool:
        """Whether the count model gives its statistic, which takes replicates."""
        return False

    @abstractmethod
    def config_problems(self, group_by: Sequence[str]) -> Iterator[str]:
        """Settings that the schema allows, but that don't go together."""

    @abstractmethod
    def design_problems(self, samples: Sequence[Sample]) -> Iterator[str]:
        """Why one group's samples give no statistic. Each reads on from the assay's name."""

    @abstractmethod
    def statistics(self, sources: Sequence[Source], others: Sequence[str]) -> Statistics:
        """Test one group's genes. `others` are the names of all the assay's samples."""

    @abstractmethod
    def methods(self, processing: Processing) -> Iterator[str]:
        """Its sentences in the methods paragraph."""
