"""A config's keys, with their types, defaults and meanings. The schema is generated from these."""

from collections import ChainMap
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, ValidationInfo, field_validator
from pydantic_core import PydanticKnownError

from ssa.genome.windows import DEFAULT_GENE_WINDOW
from ssa.methods.procedures import BOUNDS
from ssa.plan.kinds import KINDS
from ssa.plan.patterns import Patterns
from ssa.plan.sections import (
    DISTINCT,
    FolderName,
    Integer,
    Number,
    OneOrMore,
    Section,
    Text,
    chosen,
    matching,
    one_of,
)
from ssa.stops import STOPS

Conditions = Annotated[
    OneOrMore[Text],
    DISTINCT,
    PlainSerializer(lambda levels: levels[0] if len(levels) == 1 else levels),
]
Url = Annotated[str, matching("^https?://", "An address starts with http:// or https://.")]
Series = Annotated[str, matching("^GSE[0-9]+$", "A series accession is GSE and a number.")]


class AssayKeys(Section):
    """An assay. Its kind says which of these keys it may have."""

    kind_name: Annotated[str, *one_of(KINDS)] = Field(alias="kind")
    """It is expression, windows, peaks, continuous or table."""
    looseness: Number = Field(default=1.0, ge=0.001, le=1000)
    """This assay's top looseness * k genes pass where another's top k do."""
    counts: str = ""
    """A table of counts, for the samples that name no data of their own."""
    values: str = ""
    """A table of values, for the samples that name no file of their own."""
    finished_file: str = Field(default="", alias="file")
    """The finished table, in a study with no groups. With groups, the sheet lists one for each."""
    modality: str = ""
    """Which part of a MuData, or which object of an R file, holds the assay."""
    layer: str = ""
    """Which of an object's matrices to test. Without it, the main one, or else the raw counts."""
    sum_by: Annotated[OneOrMore[Text], DISTINCT] = []
    """The column that names each cell's sample. A sample's cells are added up in each group."""
    min_cells: Integer = Field(default=10, ge=1)
    """A sample with fewer cells than this in a group is left out of it."""
    split_by: str = ""
    """A column of the samples or cells. Each of its values becomes an assay."""
    split_into: Annotated[OneOrMore[Text], DISTINCT] = []
    """The values of `split_by` to use. Without it, all are."""
    regions: str = ""
    """A BED, narrowPeak or broadPeak file of the peaks to count reads in."""
    gene_column: str = ""
    """The column of the assay's tables that names the genes."""
    features: str = ""
    """A table that gives each row's gene, where a gene has several rows or other names."""
    steady_genes: str = ""
    """A file of genes or spike-ins that are known not to change, to normalise by."""
    hidden_factors: bool | None = None
    """Whether unrecorded batches are removed. Without it, the study's setting holds."""
    design: str = ""
    """This assay's own formula, in place of the study's."""
    treated: Conditions = []
    """This assay's own name for the treated condition, or for each of them."""
    control: str = ""
    """This assay's own name for the control condition."""
    covariates: OneOrMore[str] = []
    """Sheet columns to adjust for, as categories."""
    numeric_covariates: OneOrMore[str] = []
    """Sheet columns to adjust for, as numbers."""
    strandedness: Literal["infer", "unstranded", "forward", "reverse"] = "infer"
    """The strand of a gene that its reads lie on."""
    window: Integer = Field(default=DEFAULT_GENE_WINDOW.window, ge=0, le=10**9)
    """Bases on each side of the anchor."""
    anchor: Literal["body", "tss", "promoters"] = "body"
    """What the window surrounds."""
    min_mapq: Integer = Field(default=10, ge=0, le=255)
    """The least mapping quality of a counted read."""
    statistic: Literal["auto", "log_ratio", "scaled_ratio", "z"] = "auto"
    """The log ratio of pooled counts, that over its counting error, or the count model's z."""
    pseudocount: Number = Field(default=0.5, ge=0)
    """Added to both counts of a log ratio."""
    min_count: Number = Field(default=20.0, ge=0)
    """The least pooled count of a window that gets a log ratio."""
    transform: Literal["auto", "none", "log2", "logit"] = "auto"
    """What is done to the values before they are tested."""
    normalize: Literal["median", "library", "none"] | None = None
    """How samples are brought to one level. Without it, by the median unless of proportions."""
    column: str = ""
    """The statistic's column, by header or number. Without one, it is recognised."""
    effect_column: str = ""
    """The column of signed effects, by header or number. Without one, it is recognised."""
    scale: Literal["auto", "p_value", "log_p_value", "signed", "larger"] = "auto"
    """What the statistic's column holds."""

    @classmethod
    def keys_for(cls, given: Mapping[str, Any]) -> list[str]:
        kind = KINDS.get(str(given.get("kind")))
        return list(kind.keys) if kind else super().keys_for(given)

    @field_validator("*", mode="before")
    @classmethod
    def _suits_the_kind(cls, value: Any, context: ValidationInfo) -> Any:
        kind, name = KINDS.get(context.data.get("kind_name", "")), str(context.field_name)
        if kind and (cls.model_fields[name].alias or name) not in kind.keys:
            raise PydanticKnownError("extra_forbidden")
        return chosen(value, kind.choices[name]) if kind and name in kind.choices else value


class Reference(Section):
    """The genome and its genes."""

    build: FolderName = ""
    """A build's name, such as mm10."""
    genome: str = ""
    """A FASTA file or URL. Without one, the build's genome comes from UCSC."""
    annotation: str = ""
    """A file or URL of genes. Without one, the build's refGene GTF comes from UCSC."""
    folder: str = ""
    """Where genomes and indexes are kept. Without one, resources/ beside results/."""


class GeoAssay(Section):
    """Which of GEO's samples belong to an assay."""

    strategy: Patterns = []
    """A pattern for GEO's library strategy."""
    antibody: Patterns = []
    """A pattern for the ChIP target."""
    match: Patterns = []
    """A pattern that a sample must show."""
    exclude: Patterns = []
    """A pattern that leaves a sample out."""
    counts: Patterns = []
    """A pattern for supplementary count files to use in place of reads."""


Labels = Annotated[dict[str, Annotated[Patterns, Field(min_length=1)]], Field(min_length=1)]


class Geo(Section):
    """How to write the sample sheet from GEO series."""

    series: OneOrMore[Series] = Field(min_length=1)
    """The accessions to start from."""
    linked: bool = True
    """Whether to take in the SuperSeries of those, and their other SubSeries."""
    leave_out: OneOrMore[Text] = []
    """Samples to leave out, each by its accession or its whole title."""
    organism: Patterns = []
    """A pattern for the samples' species."""
    ignore_characteristics: Patterns = []
    """A pattern for the keys of characteristics that labels never come from."""
    assays: dict[str, GeoAssay] = {}
    """Which samples belong to each assay."""
    labels: dict[str, Labels]
    """For condition and each grouping column, a pattern for each of its values."""
    required_groups: dict[str, Annotated[OneOrMore[str], Field(min_length=1)]] = {}
    """Values of the grouping columns whose every combination must have all assays."""

    def __bool__(self) -> bool:
        """Whether the study has a `geo` section."""
        return bool(self.series)


class Downloads(Section):
    """How files are fetched."""

    parallel: Integer = Field(default=3, ge=1)
    """The most downloads at once."""
    attempts: Integer = Field(default=8, ge=1)
    """Tries at a request before the run stops."""
    wait: Number = Field(default=2.0, ge=0)
    """Seconds before the second try; each later wait is twice the last."""


class Urls(Section):
    """The archives' addresses, for mirrors."""

    geo: Url = "https://ftp.ncbi.nlm.nih.gov/geo"
    """GEO's files."""
    geo_query: Url = "https://www.ncbi.nlm.nih.gov/geo/query/acc.cgi"
    """GEO's record viewer, asked when a series has no family file."""
    ena: Url = "https://www.ebi.ac.uk/ena/portal/api"
    """ENA's portal API."""
    ena_files: Url = "https://ftp.sra.ebi.ac.uk"
    """ENA's files."""
    sra: Url = "https://sra-pub-run-odp.s3.amazonaws.com/sra"
    """SRA's files, for runs that ENA can't give."""
    ucsc: Url = "https://hgdownload.soe.ucsc.edu/goldenPath"
    """UCSC's genomes."""


class StudyKeys(Section):
    """A study's settings. config/README.md explains each key."""

    format: Integer = Field(default=1, ge=1, le=1)
    """The version of this file's layout."""
    name: Text
    """Results go to results/<name>/."""
    samples: str = ""
    """The sample sheet."""
    group_by: OneOrMore[Text] = []
    """Sheet columns whose combinations are analysed apart."""
    group_units: dict[str, str] = {}
    """Words that follow a grouping column's values in headings."""
    treated: Conditions = Field(default=["treated"], min_length=1)
    """The condition whose response is measured, or several, each against the control."""
    control: Text = "control"
    """The condition that it is compared with."""
    design: str = ""
    """A formula over the sheet's columns, in place of treated, control and covariates."""
    test: str = ""
    """The design's term to test. Without one, it is the last."""
    baseline: dict[str, Text] = {}
    """The reference level of each of the design's factors."""
    ignore_columns: OneOrMore[Text] = []
    """Sheet columns that the user has chosen not to adjust for."""
    accept: OneOrMore[Annotated[str, *one_of(STOPS)]] = []
    """Stops that the user has looked into, which are then only warnings."""
    alpha: Number = Field(default=0.05, gt=0, lt=1)
    """The false discovery rate in each group."""
    bound: Annotated[str, *one_of(ChainMap[str, Any](BOUNDS, {"auto": None}))] = "auto"
    """The method, by its bound on the false discoveries. With auto, ssa chooses by the design."""
    at_least: Integer | None = Field(default=None, ge=2)
    """In how many assays a gene must respond. Without it, in all."""
    hidden_factors: bool | None = None
    """Whether unrecorded batches are removed. Without it, genes are tested both ways."""
    direction: Literal["any", "same", "opposite"] = "any"
    """Which signs of change count as a joint response."""
    pool: bool = False
    """Whether the assays measure one thing, so that each gene's effects are pooled."""
    rho: Number = Field(default=0.0, ge=0, lt=1)
    """A constant added to the bound."""
    rank: bool = True
    """Whether statistics are replaced by their ranks."""
    thresholds: Literal["one", "two"] = "one"
    """One threshold for all assays, or one for each of two."""
    shuffles: Integer = Field(default=100, ge=0)
    """The most shuffles of the condition labels; 0 for none."""
    seed: Integer = Field(default=1, ge=0)
    """Seeds the shuffles, the decoys and the built-in example."""
    trim: bool | None = None
    """Whether adapters are cut. Without it they are, unless the study has untrimmed BAMs."""
    published: str = ""
    """A table of published genes to compare the result with."""
    gene_sets: Annotated[OneOrMore[Text], DISTINCT] = []
    """A GMT file of gene sets to test the discoveries for, or several."""
    example: bool = False
    """Whether to simulate the built-in study in place of reading samples."""
    assays: Mapping[str, AssayKeys] = Field(min_length=1)
    """Two or more assays, under names of your choice, or one that is split into several."""
    reference: Reference = Field(default_factory=Reference)
    geo: Geo = Field(default_factory=lambda: Geo.model_construct(series=[], labels={}))
    downloads: Downloads = Field(default_factory=Downloads)
    urls: Urls = Field(default_factory=Urls)
