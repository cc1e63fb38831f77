"""All that the rest of ssa knows about a kind of assay."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Self

import pandas as pd

from ssa.analysis.details import Details
from ssa.analysis.features import PeakGenes
from ssa.analysis.score import Experiment
from ssa.formats.name_columns import no_names, with_names
from ssa.genome.anchors import Reach
from ssa.genome.annotation import Annotation
from ssa.models.design import Sample, Terms
from ssa.models.evidence import AssayEvidence
from ssa.models.shuffles import Relabellings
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


class Context(NamedTuple):
    """What a test of one group's samples may need from the rest of the study."""

    others: Sequence[str] = ()  # the names of all the assay's samples
    plan: Relabellings | None = None  # for an assay with conditions
    annotation: Annotation | None = None  # for peaks, and for counts that may be of transcripts
    regions: str = ""


@dataclass
class Statistics:
    table: pd.DataFrame  # by gene: `effect`, `statistic`, and any workings
    evidence: AssayEvidence
    label: str  # of the statistic
    effect_label: str
    names: pd.DataFrame = field(default_factory=no_names)  # see `other_names`
    experiment: Experiment | None = None  # the counts behind it
    libraries: list[Library] = field(default_factory=list)  # of the experiment's samples
    peaks: PeakGenes | None = None
    to_log2: float | None = 1.0  # makes an effect a log2 fold change, if it is one in any base

    @property
    def details(self) -> Details:
        details = self.peaks.details(self.table) if self.peaks else Details()
        if not self.experiment:
            return details
        counts = self.experiment.counts
        if self.peaks:
            counts = counts.reindex(self.table["best_peak"], fill_value=0)
        return details._replace(counts=counts.to_numpy(float), scales=self.experiment.scales)

    @property
    def named_table(self) -> pd.DataFrame:
        return with_names(self.table, self.names)


class Processing(NamedTuple):
    """What a run did for one assay, for its part of the methods paragraph."""

    stages: set[str]  # at which its samples entered
    genome: str
    annotation: str
    program: Callable[[str], str]  # adds the version to a program's name
    strands: list[str]
    labels: list[str]  # of its statistic
    links: list[str]  # which peaks counted for a gene
    trimmed: bool

    def reads(self, assay: str) -> str:
        """The subject of the sentence on alignment."""
        if self.trimmed:
            return f"After adapters were trimmed with {self.program('fastp')}, {assay} reads"
        return f"Untrimmed {assay} reads"


class _Fields(NamedTuple):
    name: str
    settings: dict[str, Any]  # the kind's keys in the config's schema, with their defaults


class Assay(_Fields):
    """One of a study's assays. It is a tuple so that Snakemake sees a change in it."""

    kind: ClassVar[str]
    file_keys: ClassVar[tuple[str, ...]]  # the settings with the data of samples that name none
    sequencing: ClassVar[Sequencing | None] = None  # None where it can't start from reads
    has_conditions: ClassVar[bool] = False  # False where one table holds a finished comparison
    links_peaks: ClassVar[bool] = False  # whether its statistics need the annotation

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            KINDS.setdefault(cls.kind, cls)  # a kind's other forms come from `given`

    @property
    def file(self) -> str:
        return next(filter(None, map(self.settings.get, self.file_keys)), "")

    @property
    def regions(self) -> str:
        return self.settings.get("regions", "")

    @property
    def windows(self) -> Reach | None:
        """The windows that its reads are counted in, if they are."""
        return None

    def given(self, rows: Sequence[Mapping[str, str]], group_by: Sequence[str]) -> "Assay":
        """Itself, or the form of its kind that suits its rows in the sheet."""
        return self

    @property
    def treated(self) -> tuple[str, ...]:
        """Its condition for each of the study's contrasts, or one for all of them."""
        return self.settings["treated"]

    def in_contrast(self, contrast: int) -> Self:
        """The assay as a study with that contrast alone has it."""
        level = self.treated[contrast if self.treated[1:] else 0]
        return self._replace(settings=self.settings | {"treated": (level,)})

    @property
    def terms(self) -> Terms:
        """Those of its first contrast."""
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
    def statistics(self, sources: Sequence[Source], context: Context) -> Statistics:
        """Test one group's genes, in one contrast."""

    @abstractmethod
    def methods(self, processing: Processing) -> Iterator[str]:
        """Its sentences in the methods paragraph."""
