"""One of a study's assays: its keys, and the formula and model that follow from them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Self

from pydantic import Field

from ssa.entrance import setting
from ssa.genome.windows import GeneWindow
from ssa.models.design import Design
from ssa.models.formula import columns_of
from ssa.models.formula_design import Formula
from ssa.models.linear.linear_model import Linear
from ssa.models.log_ratio import LogRatio
from ssa.models.model import Model
from ssa.models.negative_binomial.count_model import NegativeBinomial
from ssa.nulls.null import Null
from ssa.plan.keys import AssayKeys
from ssa.plan.kinds import KINDS, Kind
from ssa.tables.objects import Wanted

ALIGNMENT_SUFFIXES = (".bam", ".sam", ".cram", ".sam.gz")
_OF_SAMPLES = ["covariates", "numeric_covariates", "design", "steady_genes", "hidden_factors"]
_OF_SAMPLES += ["sum_by", "split_by"]


class Assay(AssayKeys):
    """Where it has no conditions or `hidden_factors` of its own, it has the study's."""

    name: str = Field(default="", exclude=True)
    written_formula: Formula | None = Field(default=None, exclude=True)  # from a `design`
    is_finished: bool = Field(default=False, exclude=True)  # one table holds a whole comparison
    by_position: bool = Field(default=True, exclude=True)  # if not, its peaks name their genes
    split_from: str = Field(default="", exclude=True)  # the config's assay that it is a part of
    # The columns that part its cells, with `sum_by`; and the number in each sum, by its header.
    summed_by: tuple[str, ...] = Field(default=(), exclude=True)
    cell_counts: Mapping[str, int] = Field(default={}, exclude=True)

    @property
    def origin(self) -> str:
        """Its name in the config."""
        return self.split_from or self.name

    @property
    def wanted(self) -> Wanted:
        """What it takes from an AnnData, a MuData or an R object."""
        return Wanted(self.origin, self.modality, self.layer, not self.kind.has_values)

    @property
    def splits_treatments(self) -> bool:
        """Whether it is split by what is tested, so that its parts share their controls."""
        return (self.split_by,) == columns_of([self.formula.test])

    def has_cells_enough(self, header: str) -> bool:
        """Whether the sample under this header may be used. One that is no sum always may."""
        return self.cell_counts.get(header, self.min_cells) >= self.min_cells

    @property
    def kind(self) -> Kind:
        """Its row. A finished table has no samples or reads, whatever else its kind allows."""
        kind = KINDS[self.kind_name]
        if self.is_finished:
            return Kind(finished=kind.finished, links_peaks=kind.links_peaks)
        return kind

    @property
    def formula(self) -> Formula:
        """Its design, or else its first treated condition against the control."""
        return self.written_formula or Formula.of_conditions(
            self.treated[0], self.control, self.covariates, self.numeric_covariates
        )

    @property
    def model(self) -> Model | None:
        """That of its kind and settings. Decoys bring their own in place of any."""
        if self.is_finished:
            return None
        if self.kind.has_values:
            return Linear()
        if self.statistic in ("auto", "z"):
            return NegativeBinomial()
        scaled = self.statistic == "scaled_ratio"
        return LogRatio(self.pseudocount, self.min_count, self.normalize or "median", scaled)

    def model_under(self, null: Null, design: Design | None = None) -> Model | None:
        return null.model(self.model, self.hidden_factors, design) if self.model else None

    @property
    def file(self) -> str:
        """The table with the data of the samples that name none."""
        return self.finished_file or self.counts or self.values

    @property
    def side_files(self) -> dict[str, str]:
        """Those beside its data, by key. Any may be empty."""
        return {key: getattr(self, key) for key in ("regions", "features", "steady_genes")}

    @property
    def rows_folder(self) -> str:
        """The folder for the table of its peaks or features, or nothing if its rows are genes."""
        if self.kind.links_peaks:
            return "peaks"
        return "features" if self.features or self.kind.has_values else ""

    @property
    def windows(self) -> GeneWindow | None:
        """The windows that its reads are counted in, if they are."""
        return (
            GeneWindow(self.window, self.anchor) if self.kind.counter == "count_windows" else None
        )

    def in_contrast(self, contrast: int) -> Self:
        """The assay as a study with that contrast alone has it."""
        if len(self.treated) == 1:
            return self
        return self.model_copy(update={"treated": [self.treated[contrast]]})

    def with_samples(self, count: int) -> Self:
        """With the statistic that suits so many samples of two conditions, if that is `auto`."""
        if self.windows and self.statistic == "auto" and count <= 2 and not self._beyond_a_ratio:
            return self.model_copy(update={"statistic": "scaled_ratio"})
        return self

    @property
    def _beyond_a_ratio(self) -> list[str]:
        """The settings in use that only a model of each sample can take, in words."""
        used = {
            "covariates": self.covariates or self.numeric_covariates,
            f"a {setting('design')}": self.written_formula,
            setting("features"): self.features,
        }
        return [name for name, is_used in used.items() if is_used]

    def given(self, rows: Sequence[Mapping[str, str]], group_by: Sequence[str]) -> Self:
        """As finished, if its settings or its rows in the sheet show that it is.

        Where a kind can be either, the sheet lists finished tables if it has no controls and no
        replicates.
        """
        comparisons = {tuple(row.get(key) for key in (*group_by, "condition")) for row in rows}
        lists_tables = 0 < len(rows) == len(comparisons) and all(
            row.get("condition") != self.control
            and "file" in row
            and not row["file"].lower().endswith(ALIGNMENT_SUFFIXES)
            for row in rows
        )
        is_finished = not self.kind.reader or self.finished_file
        if self.kind.finished and (is_finished or (lists_tables and not self.counts)):
            return self.model_copy(update={"is_finished": True, "written_formula": None})
        return self

    def problems(self, group_by: Sequence[str], null: Null) -> Iterator[str]:
        """Settings that its kind allows, but that don't go together."""
        if model := self.model_under(null):
            yield from self._parting_problems(group_by)
            if self.control in self.treated:
                both = f"{setting('treated')} and {setting('control')}"
                yield f"{both} are both '{self.control}'. Name two conditions."
            for name in self._beyond_a_ratio if model.pools else []:
                yield (
                    f"assay {self.name} has {name}, which a ratio can't use. "
                    f"Set {setting('statistic', 'z')}."
                )
            if self.steady_genes and self.normalize and self.normalize != "median":
                yield (
                    f"assay {self.name} has {setting('steady_genes')} to normalise by, and also "
                    f"{setting('normalize', self.normalize)}. Remove one."
                )
            return
        if self.finished_file and group_by:
            yield (
                f"`assays.{self.name}.file` can't serve every group. "
                "List one for each in the sheet."
            )
        if self.counts:
            yield f"`assays.{self.name}` has both `counts` and a finished `file`. Keep one."
        for key in _OF_SAMPLES:
            if key in self.model_fields_set and getattr(self, key):
                yield f"assay {self.name} is a finished table, so remove its {setting(key)}."

    def _parting_problems(self, group_by: Sequence[str]) -> Iterator[str]:
        """Those of `sum_by` and `split_by`."""
        if self.split_into and not self.split_by:
            into, by = setting("split_into"), setting("split_by")
            yield f"assay {self.name} has {into}, which goes with {by}. Add that, or remove it."
        if self.sum_by and not self.counts:
            yield f"assay {self.name} has {setting('sum_by')}, so give its cells as `counts`."
        if self.split_by in group_by:
            yield (
                f"{self.split_by} is both {setting('split_by')} and {setting('group_by')}. Keep "
                "the first for one list of the genes that its values share, or the second for a "
                "list in each."
            )
        elif self.split_by in self.formula.columns and not self.splits_treatments:
            yield (
                f"each part of assay {self.name} has one {self.split_by}, since that is its "
                f"{setting('split_by')}. Take it out of the design and the covariates."
            )
