"""A study's settings, checked and typed. Defaults live in the schema."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ssa.analysis.features import FEATURE_COLUMNS, PEAK_COLUMNS
from ssa.entrance import setting
from ssa.errors import InputError, nearest, raise_all, suggestion
from ssa.genome.loci import LOCUS_COLUMNS, POSITION_COLUMNS
from ssa.methods.choice import setting_problems, settled_null
from ssa.methods.procedures import Method
from ssa.models.levels import Categories
from ssa.nulls.null import Null, Shuffling
from ssa.paths import exists, is_url, locate, slug
from ssa.stops import unknown_stops
from ssa.study.column_types import with_levels
from ssa.study.formulas import formulas_of
from ssa.study.kinds import Assay
from ssa.study.patterns import pattern_problems
from ssa.study.samples import Sample
from ssa.study.schema import checked, load_schema, read_yaml
from ssa.tables.table import Readable, Table
from ssa.tables.text import not_coverage

# `ssa run` hands Snakemake a file with this key alone, so that the config is read here only.
POINTER = "ssa_config_file"

RUN, ANALYSE = "ssa.run", "ssa.analyse"  # the sources of configs that no file holds
_PASSED = "The config passed to ssa's workflow"
_FILE_KEYS: dict[tuple[str, ...], list[str]] = {
    (): ["samples", "published", "gene_sets"],
    ("reference",): ["genome", "annotation", "folder"],
    ("assays", "*"): ["counts", "values", "file", "regions", "features", "steady_genes"],
}
# A grouping column stands beside these in the results, and one of the same name would be lost.
_OUTPUT_COLUMNS = [
    *("gene_id", "symbol", "q_value", "discovered", "direction", "regions", "status", "note"),
    *("genes_tested", "discoveries", "alpha", "bound", "shuffle_check", "shuffles"),
    *("shuffles_with_discoveries", "most_in_a_shuffle", "reads", "aligned_rate", "duplicate_rate"),
    *("assigned_rate", "counted", "strandedness", "pc1", "pc2", "flags"),
    *("adapters_trimmed", "adapter_rate", "too_short_rate"),
    *("expected_false", "significant_in_all", "separate_loci", *POSITION_COLUMNS, *LOCUS_COLUMNS),
]
_ASSAY_COLUMNS = ["effect", "statistic", "rank", "threshold", "left_out", "null", "significant"]
_ASSAY_COLUMNS += ["id", "unit"]
_PUBLISHED_COLUMNS = ["gene", "normalization", "calibrated_status", "calibrated_q_value"]
ENRICHMENT_COLUMNS = [
    *("gene_set", "direction", "genes_in_set", "overlap", "overlap_loci", "list_size"),
    *("genes_tested", "fold_enrichment", "p_value", "q_value", "enriched", "folded_into", "genes"),
    *("description", "source"),
]


@dataclass(frozen=True)
class Config:
    source: str  # the file to name in messages
    settings: dict[str, Any]  # as resolved: every default filled in, every path located
    assays: dict[str, Assay]
    method: Method
    frames: Mapping[str, Table] = field(default_factory=dict)  # by the names that stand for files
    # By folded header, the levels of those that the sheet's DataFrame has as categorical.
    categories: Mapping[str, Categories] = field(default_factory=dict)

    def readable(self, file: str) -> Readable:
        return self.frames.get(file, file)

    @property
    def name(self) -> str:
        return self.settings["name"]

    @property
    def results(self) -> str:
        return results_folder(self.name)

    @property
    def references(self) -> str:
        """The folder of the build's files."""
        reference = self.settings["reference"]
        return f"{reference['folder'] or 'resources'}/{reference['build'] or 'unnamed'}"

    @property
    def simulated(self) -> str:
        """The folder of the example's inputs, or nothing for any other study."""
        return f"{self.results}/simulated" if self.settings["example"] else ""

    @property
    def shuffling(self) -> Shuffling:
        return Shuffling(self.settings["shuffles"], self.settings["seed"])

    @property
    def accepted(self) -> tuple[str, ...]:
        return tuple(self.settings["accept"])

    @property
    def ignored(self) -> list[str]:
        """The sheet's columns that the user has chosen not to adjust for."""
        return self.settings["ignore_columns"]

    @property
    def settled_null(self) -> Null:
        return settled_null(self.method, len(self.assays))

    @property
    def group_by(self) -> tuple[str, ...]:
        return tuple(self.settings["group_by"])

    @property
    def contrasts(self) -> list[str]:
        """Their names, if there are several."""
        levels = _levels(self.settings["treated"])
        return [f"{level} vs {self.settings['control']}" for level in levels] if levels[1:] else []

    @property
    def group_columns(self) -> tuple[str, ...]:
        """The columns of the results that tell the groups apart."""
        return (*self.group_by, "contrast") if self.contrasts else self.group_by

    def given(self, rows: Sequence[Mapping[str, str]]) -> "Config":
        """With each assay in the form that suits these rows of the sheet."""
        assays = {
            name: assay.given([row for row in rows if row.get("assay") == name], self.group_by)
            for name, assay in self.assays.items()
        }
        config = replace(self, assays=assays)
        raise_all(self.source, list(_assay_problems(config)))
        return config

    def with_levels(self, samples: Sequence[Sample], source: str) -> "Config":
        """With the values that its formulas' columns have in these samples."""
        formulas = {name: each.formula for name, each in self.assays.items() if each.formula}
        if self.settings["design"] and not formulas:
            raise InputError(
                f"{self.source}: every assay is a finished table, with no samples for "
                f"{setting('design')} to describe. Remove it."
            )
        known = with_levels(formulas, samples, source, self.categories)
        assays = {name: self.assays[name].with_formula(each) for name, each in known.items()}
        return replace(self, assays=self.assays | assays)

    @property
    def gene_sets(self) -> list[str]:
        return self.settings["gene_sets"]

    @property
    def comparison_files(self) -> list[str]:
        """The lists of genes that the results are compared with."""
        return list(filter(None, [self.settings["published"], *self.gene_sets]))

    @property
    def geo(self) -> dict[str, Any]:
        return self.settings.get("geo", {})

    @property
    def sheet(self) -> str:
        return self.settings["samples"] or (f"{self.results}/samples.tsv" if self.geo else "")


def results_folder(name: str) -> str:
    return f"results/{slug(name.replace(' ', '_'))}"


def read_settings(
    files: Sequence[str | Path], overrides: Mapping[str, Any] | None = None
) -> tuple[dict[str, Any], str]:
    """Merge config files and command-line overrides; also return the name to use in messages."""
    settings: dict[str, Any] = {}
    names = []
    for file in files:
        layer = read_yaml(file)
        if POINTER in layer:
            file = layer[POINTER]
            layer = read_yaml(file)
        names.append(locate(str(file), "."))
        settings = _merged(settings, _located(layer, Path(file).absolute().parent))
    settings = _merged(settings, _located(overrides or {}, Path.cwd()))
    if not names:
        return settings, _PASSED
    if overrides:
        names.append("--config")
    return settings, " with ".join(names)


def load_config(files: Sequence[str | Path], overrides: Mapping[str, Any] | None = None) -> Config:
    return checked_config(*read_settings(files, overrides))


def checked_config(
    given: Mapping[str, Any], source: str, frames: Mapping[str, Table] | None = None
) -> Config:
    """`given` has its paths located, and `source` is what to call it in messages."""
    settings = checked(given, "config", source)
    factors = tuple(own["looseness"] for own in settings["assays"].values())
    every_level = [settings, *settings["assays"].values()]
    given_keys = {key: settings[key] for key in Method._fields if key in settings}
    method = Method(**given_keys)._replace(
        looseness=factors if set(factors) != {1} else None,
        hidden_factors=any(level.get("hidden_factors") for level in every_level),
    )
    assays = {name: _assay(name, own, settings) for name, own in settings["assays"].items()}
    for name, formula in formulas_of(settings, given, source).items():
        assays[name] = assays[name].with_formula(formula)
    config = Config(source, settings, assays, method, frames or {})
    checks = [setting_problems(method, len(assays)), _conflicts(config), _missing_files(config)]
    checks.append(unknown_stops(config.accepted))
    if config.geo:
        checks.append(_geo_problems(config))
    raise_all(source, [problem for check in checks for problem in check])
    return config


def _merged(base: Any, update: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(update, Mapping)):
        return update
    return {**base, **{key: _merged(base.get(key), value) for key, value in update.items()}}


def with_files(
    settings: Any, change: Callable[[Any, tuple[str, ...]], Any], at: tuple[str, ...] = ()
) -> Any:
    """The settings, with each file as `change` makes it, given its value and its keys."""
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


def _located(settings: Any, folder: Path) -> Any:
    return with_files(settings, lambda f, _: locate(f, folder) if isinstance(f, str) else f)


def _assay(name: str, own: dict[str, Any], study: dict[str, Any]) -> Assay:
    # `looseness` belongs to the method, and changes no assay's statistics.
    settings = {key: own[key] for key in sorted(own) if key != "looseness"}
    settings |= {key: own.get(key) or study[key] for key in ("treated", "control")}
    settings["treated"] = _levels(settings["treated"])
    if "hidden_factors" in study:
        settings.setdefault("hidden_factors", study["hidden_factors"])
    return Assay(name, settings).given([], ())


def _levels(treated: str | list[str]) -> tuple[str, ...]:
    return (treated,) if isinstance(treated, str) else tuple(treated)


def _conflicts(config: Config) -> Iterator[str]:
    settings = config.settings
    reserved = [*load_schema("samples")["properties"], *_OUTPUT_COLUMNS]
    reserved += [f"{name.casefold()}_{end}" for name in config.assays for end in _ASSAY_COLUMNS]
    if settings["published"]:
        reserved += _PUBLISHED_COLUMNS
    if config.gene_sets:
        reserved += ENRICHMENT_COLUMNS
    if config.contrasts:
        reserved.append("contrast")
    if config.method.needed(len(config.assays)) < len(config.assays):
        reserved.append("responds_in")
    peaks = [name.casefold() for name, assay in config.assays.items() if assay.kind.links_peaks]
    reserved += [f"{name}_{end}" for name in peaks for end in PEAK_COLUMNS]
    reserved += [f"{name.casefold()}_{end}" for name in config.assays for end in FEATURE_COLUMNS]
    for column in config.group_by:
        if column.casefold() in reserved or config.group_by.count(column) > 1:
            yield f"`group_by` can't use '{column}', which has another job. Rename the column."
    for column in settings["group_units"]:
        if column not in config.group_by:
            hint = suggestion(column, config.group_by)
            yield f"`group_units.{column}` isn't in `group_by`. {hint}"
    yield from _assay_problems(config)
    for assay in config.assays.values():
        levels = _levels(settings["treated"])
        if assay.treated != levels and sorted(assay.treated) == sorted(levels):
            yield (
                f"`assays.{assay.name}.treated` has the study's conditions in another order, which "
                "would cross the contrasts. Remove it."
            )
        if len(assay.treated) not in (1, len(config.contrasts)):
            yield (
                f"`assays.{assay.name}.treated` lists {len(assay.treated)} conditions. List them "
                "under the study's `treated`, and here only this assay's names for them, in order."
            )
    own_data = config.sheet or any(settings["reference"][key] for key in ("build", "annotation"))
    if settings["example"]:
        if own_data or any(assay.file for assay in config.assays.values()):
            yield "`example: true` simulates its own data. Remove it to analyse yours."
    elif not config.sheet and not all(a.is_finished and a.file for a in config.assays.values()):
        yield "`samples` is missing. Name a sample sheet, a `geo` series, or each table's `file`."


def _assay_problems(config: Config) -> Iterator[str]:
    for assay in config.assays.values():
        yield from assay.config_problems(config.group_by, null=config.settled_null)
    key, for_all = setting("hidden_factors"), config.settings.get("hidden_factors")
    own = [name for name, each in config.settings["assays"].items() if each.get("hidden_factors")]
    if for_all and not any(assay.model for assay in config.assays.values()):
        yield f"every assay is a finished table, with no samples to find {key} in. Remove it."
    for name in (name for name in own if config.assays[name].is_finished):
        yield f"assay {name} is a finished table, so remove its {key}."


def _missing_files(config: Config) -> Iterator[str]:
    settings = config.settings
    files = {
        "samples": "" if config.geo else settings["samples"],
        "published": settings["published"],
        **{f"reference.{key}": settings["reference"][key] for key in ("genome", "annotation")},
        **{f"assays.{name}": assay.file for name, assay in config.assays.items()},
    }
    for name, assay in config.assays.items():
        files |= {f"assays.{name}.{key}": file for key, file in assay.side_files.items()}
    for key, file in [*files.items(), *(("gene_sets", file) for file in config.gene_sets)]:
        if key == "samples" and is_url(file):
            yield "`samples` can't be a URL. Download the sheet, and give its path."
        elif file and not is_url(file) and (problem := file_problem(file, config)):
            yield f"{setting(key)}: {problem}"


def file_problem(file: str, config: Config) -> str:
    """Why a local file can't be an input, or nothing."""
    if file in config.frames:
        return ""
    if re.search(r"\.(bw|bigwig|bedgraph|bdg|wig)(\.gz)?$", file, re.IGNORECASE):
        return f"'{file}' is a coverage track, such as a bigWig file. {not_coverage()}"
    if not exists(file):
        folder = Path(file).parent
        beside = sorted(path.name for path in folder.glob("*")) if exists(folder) else []
        close = nearest(Path(file).name, beside)
        base = "the file that they are in"
        if config.source in (RUN, ANALYSE):
            base = "the working directory"
        elif config.source == _PASSED:
            base += ", or else to the working directory"
        hint = f"Did you mean '{close}'?" if close else f"Paths are relative to {base}."
        return f"there is no file '{file}'. {hint}"
    if Path(file).is_dir():
        return f"'{file}' is a folder. Name a file."
    if config.source in (RUN, ANALYSE):  # the rest concerns the workflow alone
        return ""
    if Path(file).resolve().is_relative_to(Path(config.results).resolve()):
        return (
            f"'{file}' is in {config.results}/, where this study writes. Move it, or change `name`."
        )
    if "{" in file and "}" in file:
        return f"Snakemake reads the braces in '{file}' as a wildcard. Rename it."
    return ""


def _geo_problems(config: Config) -> Iterator[str]:
    geo = config.geo
    counted = [assay for assay in config.assays.values() if assay.kind.aligner]
    for name in geo["assays"]:
        if name not in [assay.name for assay in counted]:
            hint = suggestion(name, [assay.name for assay in counted])
            yield f"`geo.assays.{name}` is not an assay that starts from reads. {hint}"
    columns = [] if counted and all(assay.formula for assay in counted) else ["condition"]
    columns += config.group_by
    for assay in counted:
        columns += assay.formula.columns if assay.formula else assay.settings["covariates"]
    for column in columns:
        if column not in geo["labels"]:
            yield f"`geo.labels.{column}` is missing. Give a pattern for each of its values."
    conditions = geo["labels"].get("condition", {})
    compared = [assay for assay in counted if not assay.formula]
    for level in [level for assay in compared for level in (*assay.treated, assay.control)]:
        if conditions and level not in conditions:
            yield f"`geo.labels.condition` has no '{level}'. {suggestion(level, conditions)}"
    for column, values in geo["required_groups"].items():
        if column not in config.group_by:
            hint = suggestion(column, config.group_by)
            yield f"`geo.required_groups.{column}` isn't in `group_by`. {hint}"
        elif not values:
            yield f"`geo.required_groups.{column}` is empty. List values, or remove it."
    patterns = {key: geo[key] for key in ("organism", "ignore_characteristics")}
    for part in ("assays", "labels"):
        for name, entries in geo[part].items():
            patterns |= {f"{part}.{name}.{key}": texts for key, texts in entries.items()}
    for key, texts in patterns.items():
        yield from (f"`geo.{key}`: {problem}" for problem in pattern_problems(texts))
