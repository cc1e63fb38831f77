"""The kinds of assay, each a row of data, and one of a study's assays."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

from ssa.analysis.score import Scores
from ssa.entrance import setting
from ssa.genome.windows import Reach
from ssa.models.decoys.decoy_model import DecoyModel
from ssa.models.formula_design import Formula
from ssa.models.linear.linear_model import Linear
from ssa.models.log_ratio import LogRatio
from ssa.models.measurements import Measurements
from ssa.models.model import Model
from ssa.models.negative_binomial.count_model import NegativeBinomial
from ssa.nulls.decoys import DECOYS
from ssa.nulls.null import Null
from ssa.study import loading
from ssa.study.loading import Context, Source
from ssa.study.samples import ALIGNMENT_SUFFIXES, Sample, Terms, comparison_problems


def _count_model(settings: Mapping[str, Any]) -> Model:
    return NegativeBinomial()


def _linear_model(settings: Mapping[str, Any]) -> Model:
    return Linear()


def _window_model(settings: Mapping[str, Any]) -> Model:
    if settings["statistic"] in ("auto", "z"):
        return NegativeBinomial()
    scaled = settings["statistic"] == "scaled_ratio"
    return LogRatio(settings["pseudocount"], settings["min_count"], settings["normalize"], scaled)


class Kind(NamedTuple):
    """It has a `reader` of samples and a `model`, a reader of `finished` tables, or all three."""

    reader: Callable[[Sequence[Source], Context], Measurements] | None = None
    model: Callable[[Mapping[str, Any]], Model] | None = None  # from the assay's settings
    finished: Callable[[Source, Context], Scores] | None = None
    aligner: str = ""  # the rules that make its counts, if it can start from reads
    counter: str = ""
    strategies: tuple[str, ...] = ()  # patterns for GEO's library strategy
    has_antibody: bool = False
    links_peaks: bool = False  # whether its rows need the annotation, to be given genes
    has_values: bool = False  # as against counts; their rows may have places, like peaks


_CHROMATIN = ("ChIP-Seq", "ATAC-seq", "DNase.*", "CUT.*")

KINDS = {
    "expression": Kind(
        reader=loading.gene_counts,
        model=_count_model,
        aligner="align_with_hisat2",
        counter="count_exons",
        strategies=("(ss)?RNA-Seq",),
    ),
    "windows": Kind(
        reader=loading.window_counts,
        model=_window_model,
        aligner="align_with_bowtie2",
        counter="count_windows",
        strategies=_CHROMATIN,
        has_antibody=True,
    ),
    "peaks": Kind(
        reader=loading.peak_counts,
        model=_count_model,
        finished=loading.finished_peaks,
        aligner="align_with_bowtie2",
        counter="count_regions",
        strategies=_CHROMATIN,
        has_antibody=True,
        links_peaks=True,
    ),
    "continuous": Kind(reader=loading.continuous_values, model=_linear_model, has_values=True),
    "table": Kind(finished=loading.finished_genes),
}


class Assay(NamedTuple):
    """One of a study's assays. It is a tuple so that Snakemake sees a change in it."""

    name: str
    settings: dict[str, Any]  # its keys in the config's schema, with their defaults
    is_finished: bool = False  # whether one table holds a finished comparison

    @property
    def kind(self) -> Kind:
        """Its row. A finished table has no samples or reads, whatever else its kind allows."""
        kind = KINDS[self.settings["kind"]]
        return (
            Kind(finished=kind.finished, links_peaks=kind.links_peaks) if self.is_finished else kind
        )

    @property
    def model(self) -> Model | None:
        """That of its kind and settings. Decoys bring their own in place of any."""
        return self.kind.model(self.settings) if self.kind.model else None

    def model_under(self, null: Null) -> Model | None:
        if self.model and null == DECOYS:
            return DecoyModel(self.settings.get("hidden_factors"))
        return self.model

    @property
    def file(self) -> str:
        """The table with the data of the samples that name none."""
        if self.is_finished:
            return self.settings.get("file", "")
        return self.settings.get("values" if self.kind.has_values else "counts", "")

    @property
    def features(self) -> str:
        return self.settings.get("features", "")

    @property
    def steady_genes(self) -> str:
        return self.settings.get("steady_genes", "")

    @property
    def side_files(self) -> dict[str, str]:
        """Those beside its data, by key. Any may be empty."""
        return {key: self.settings.get(key, "") for key in ("regions", "features", "steady_genes")}

    @property
    def rows_folder(self) -> str:
        """That of its `Scores`."""
        if self.kind.links_peaks:
            return "peaks"
        return "features" if self.features or self.kind.has_values else ""

    @property
    def regions(self) -> str:
        return self.settings.get("regions", "")

    @property
    def windows(self) -> Reach | None:
        """The windows that its reads are counted in, if they are."""
        if self.kind.counter != "count_windows":
            return None
        return Reach(self.settings["window"], self.settings["anchor"])

    @property
    def treated(self) -> tuple[str, ...]:
        """Its condition for each of the study's contrasts, or one for all of them."""
        return self.settings["treated"]

    @property
    def control(self) -> str:
        return self.settings["control"]

    @property
    def formula(self) -> Formula | None:
        return None if self.is_finished else self.settings.get("formula")

    @property
    def terms(self) -> Terms | Formula:
        """Its formula, or else those of its first contrast."""
        if self.is_finished:
            return Terms("", "")
        if self.formula:
            return self.formula
        own = self.settings
        covariates = tuple(own["covariates"]), tuple(own["numeric_covariates"])
        return Terms(self.treated[0], own["control"], *covariates)

    def with_formula(self, formula: Formula) -> Self:
        return self._replace(settings=self.settings | {"formula": formula})

    def in_contrast(self, contrast: int) -> Self:
        """The assay as a study with that contrast alone has it."""
        level = self.treated[contrast if self.treated[1:] else 0]
        return self._replace(settings=self.settings | {"treated": (level,)})

    def with_samples(self, count: int) -> Self:
        """With the statistic that suits so many samples of two conditions, if that is `auto`."""
        is_open = self.windows and self.settings["statistic"] == "auto"
        if is_open and count <= 2 and not self._beyond_a_ratio:
            return self._replace(settings=self.settings | {"statistic": "scaled_ratio"})
        return self

    @property
    def _beyond_a_ratio(self) -> list[str]:
        """The settings in use that only a model of each sample can take, in words."""
        settings = self.settings
        used = {
            "covariates": settings.get("covariates") or settings.get("numeric_covariates"),
            f"a {setting('design')}": self.formula,
            setting("features"): self.features,
        }
        return [name for name, is_used in used.items() if is_used]

    def given(self, rows: Sequence[Mapping[str, str]], group_by: Sequence[str]) -> Self:
        """As finished, if its settings or its rows in the sheet show that it is.

        Where a kind can be either, the sheet lists finished tables if it has no controls and no
        replicates.
        """
        if not self.kind.finished:
            return self
        if not self.kind.reader or self.settings["file"]:
            return self._replace(is_finished=True)
        cells = [tuple(row.get(key) for key in (*group_by, "condition")) for row in rows]
        tables = [
            row.get("condition") != self.settings["control"]
            and "file" in row
            and not row["file"].lower().endswith(ALIGNMENT_SUFFIXES)
            for row in rows
        ]
        listed = bool(rows) and all(tables) and len(set(cells)) == len(cells)
        return self._replace(is_finished=listed and not self.settings["counts"])

    def config_problems(self, group_by: Sequence[str], null: Null) -> Iterator[str]:
        """Settings that the schema allows, but that don't go together."""
        own = self.settings
        has_covariates = own.get("covariates") or own.get("numeric_covariates")
        if model := self.model_under(null):
            if own["control"] in self.treated:
                yield f"`treated` and `control` are both '{own['control']}'. Name two conditions."
            for name in self._beyond_a_ratio if model.pools else []:
                yield (
                    f"assay {self.name} has {name}, which a ratio can't use. "
                    f"Set {setting('statistic', 'z')}."
                )
            if self.steady_genes and (way := own.get("normalize", "median")) != "median":
                yield (
                    f"assay {self.name} has {setting('steady_genes')} to normalise by, and also "
                    f"{setting('normalize', way)}. Remove one."
                )
            return
        if self.file and group_by:
            yield (
                f"`assays.{self.name}.file` can't serve every group. "
                "List one for each in the sheet."
            )
        if own.get("counts"):
            yield f"`assays.{self.name}` has both `counts` and a finished `file`. Keep one."
        if has_covariates:
            yield f"assay {self.name} is a finished table, so remove its covariates."
        for key in (key for key in ("design", "steady_genes") if own.get(key)):
            yield f"assay {self.name} is a finished table, so remove its {setting(key)}."

    def design_problems(self, samples: Sequence[Sample], null: Null) -> Iterator[str]:
        """Why one group's samples give no statistic. Each reads on from the assay's name."""
        if not (model := self.model_under(null)):
            if len(samples) > 1:
                yield f"has {len(samples)} tables. Keep one, or part them with `group_by`."
            return
        for problem in comparison_problems(samples, self.terms, model):
            if self.kind.links_peaks and len(samples) == 2 and "replicates" in problem:
                problem += f" Or use {setting('kind', 'windows', self.name)}, which needs none."
            yield problem
        has_reads = any(sample.stage != "table" for sample in samples)
        if self.kind.links_peaks and has_reads and not self.regions:
            yield (
                "has reads, but no peaks to count them in. Give it `regions`: one BED, narrowPeak "
                "or broadPeak file for all of its samples."
            )
