"""A study's settings as one typed object, and what follows from them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Self

from pydantic import Field

from ssa.entrance import setting
from ssa.errors import listing, raise_all
from ssa.methods.choice import settled_null
from ssa.methods.procedures import Method
from ssa.models.levels import Categories
from ssa.nulls.null import Null, Shuffling
from ssa.paths import file_name, slug
from ssa.plan.assay import Assay
from ssa.plan.keys import StudyKeys
from ssa.plan.kinds import KINDS
from ssa.tables.objects import is_object

_FILE_KEYS: dict[tuple[str, ...], list[str]] = {
    (): ["samples", "published", "gene_sets"],
    ("reference",): ["genome", "annotation", "folder"],
    ("assays", "*"): ["counts", "values", "file", "regions", "features", "steady_genes"],
}


class Plan(StudyKeys):
    """The config's keys, with every default filled in and every path located."""

    assays: Mapping[str, Assay]
    source: str = Field(exclude=True)  # the file, function or command to name in messages
    written: Mapping[str, Any] = Field(exclude=True, repr=False)  # the settings, as they were given
    # The DataFrames and objects, by the names that stand for them in place of files.
    frames: Mapping[str, Any] = Field(default={}, exclude=True, repr=False)
    # By folded header, the levels of those that the sheet's DataFrame has as categorical.
    categories: Mapping[str, Categories] = Field(default={}, exclude=True)
    # The assays as the config names them, once any has given way to its parts.
    unsplit: Mapping[str, Assay] = Field(default={}, exclude=True, repr=False)

    def readable(self, file: str) -> Any:
        """The path, or the table or object that it stands for."""
        return self.frames.get(file, file)

    def has_object(self, assay: Assay) -> bool:
        """Whether an assay's samples are in an AnnData, a MuData or an R object."""
        return not assay.is_finished and is_object(self.readable(assay.file))

    def parting_columns(self, assay: Assay) -> list[str]:
        """The columns whose values are fitted apart, with none of their samples in common."""
        is_parted = assay.split_by and not assay.splits_treatments
        return [*self.group_by, assay.split_by] if is_parted else list(self.group_by)

    def label_columns(self, assay: Assay) -> list[str]:
        """Those that must describe each of an assay's samples."""
        return list(dict.fromkeys([*self.parting_columns(assay), *assay.formula.columns]))

    @property
    def before_splitting(self) -> Self:
        return self.model_copy(update={"assays": self.unsplit or self.assays, "unsplit": {}})

    @property
    def summed_assays(self) -> list[Assay]:
        """The config's assays of single cells."""
        return [assay for assay in self.before_splitting.assays.values() if assay.sum_by]

    @property
    def samples_source(self) -> str:
        """What to call the sheet in messages, or the objects that stand in for one."""
        objects = [file_name(a.file) for a in self.assays.values() if self.has_object(a)]
        return self.sheet or listing(dict.fromkeys(objects)) or self.source

    @property
    def results(self) -> str:
        return results_folder(self.name)

    @property
    def references(self) -> str:
        """The folder of the build's files."""
        return f"{self.reference.folder or 'resources'}/{self.reference.build or 'unnamed'}"

    @property
    def simulated(self) -> str:
        """The folder of the example's inputs, or nothing for any other study."""
        return f"{self.results}/simulated" if self.example else ""

    @property
    def sheet(self) -> str:
        return self.samples or (f"{self.results}/samples.tsv" if self.geo else "")

    @property
    def comparison_files(self) -> list[str]:
        """The lists of genes that the results are compared with."""
        return list(filter(None, [self.published, *self.gene_sets]))

    @property
    def method(self) -> Method:
        factors = tuple(assay.looseness for assay in self.assays.values())
        return Method(
            alpha=self.alpha,
            bound=self.bound,
            rho=self.rho,
            rank=self.rank,
            thresholds=self.thresholds,
            looseness=factors if set(factors) != {1} else None,
            direction=self.direction,
            at_least=self.at_least,
            pool=self.pool,
            hidden_factors=any(assay.hidden_factors for assay in self.assays.values()),
        )

    @property
    def shuffling(self) -> Shuffling:
        return Shuffling(self.shuffles, self.seed)

    @property
    def settled_null(self) -> Null:
        return settled_null(self.method, len(self.assays))

    @property
    def contrasts(self) -> list[str]:
        """Their names, if there are several."""
        names = [f"{level} vs {self.control}" for level in self.treated]
        are_assays = any(assay.splits_treatments for assay in self.assays.values())
        return names if len(names) > 1 and not are_assays else []

    @property
    def group_columns(self) -> tuple[str, ...]:
        """The columns of the results that tell the groups apart."""
        return (*self.group_by, "contrast") if self.contrasts else tuple(self.group_by)

    def with_assays(self, assays: Mapping[str, Assay]) -> Self:
        """With these in place of the assays of the same names."""
        return self.model_copy(update={"assays": {**self.assays, **assays}})

    def given(self, rows: Sequence[Mapping[str, str]]) -> Self:
        """With each assay in the form that suits these rows of the sheet."""
        assays = {
            name: assay.given([row for row in rows if row.get("assay") == name], self.group_by)
            for name, assay in self.assays.items()
        }
        plan = self.with_assays(assays)
        raise_all(self.source, list(plan.assay_problems()))
        return plan

    def assay_problems(self) -> Iterator[str]:
        """They depend on which assays are finished tables, which the sheet may settle."""
        for assay in self.assays.values():
            yield from assay.problems(self.group_by, self.settled_null)
        if all(assay.is_finished for assay in self.assays.values()):
            for key in (setting(key) for key in ("hidden_factors", "design") if getattr(self, key)):
                yield f"every assay is a finished table, with no samples for {key}. Remove it."

    def as_config(self) -> dict[str, Any]:
        """Every setting, as a config would give it."""
        config = self.before_splitting.model_dump(by_alias=True, exclude_none=True)
        if not self.geo:
            del config["geo"]
        for name, settings in config["assays"].items():
            keys = KINDS[settings["kind"]].keys
            config["assays"][name] = {key: settings[key] for key in keys if key in settings}
        return config


def results_folder(name: str) -> str:
    return f"results/{slug(name.replace(' ', '_'))}"


def with_files(
    settings: Any, change: Callable[[Any, tuple[str, ...]], Any], at: tuple[str, ...] = ()
) -> Any:
    """A config's dict, with each file as `change` makes it, given its value and its keys."""
    if not isinstance(settings, Mapping):
        return settings
    files = _FILE_KEYS.get(("assays", "*") if at[:-1] == ("assays",) else at, [])
    changed = {}
    for key, item in settings.items():
        if key not in files:
            changed[key] = with_files(item, change, (*at, key))
        elif key == "gene_sets" and isinstance(item, list | tuple):
            changed[key] = [change(file, (key, str(k))) for k, file in enumerate(item, 1)]
        else:
            changed[key] = change(item, (*at, key))
    return changed
