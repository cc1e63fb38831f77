"""The simulations' config, checked and turned into plain values that a rule can take as params."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ssa.errors import raise_all
from ssa.plan.sections import (
    DISTINCT,
    FolderName,
    Integer,
    Number,
    OneOrMore,
    Section,
    checked,
    matching,
    one_of,
)
from ssa.simulation.charts import STYLES
from ssa.simulation.models import MODELS, WITH_P_VALUES, genes_needed
from ssa.simulation.replication import NEED_P_VALUES, NEED_TWO_SEQUENCES
from ssa.simulation.setting import LETTERS, Setting

_StudyName = Annotated[str, matching("^[A-Za-z0-9_]+$", "Use letters, digits and underscores.")]


class _Scenario(Section):
    """A study's keys that hold for all of its settings, unless a setting gives its own."""

    model: Annotated[str, *one_of(MODELS)] = Setting.model
    features: Integer = Field(default=Setting.features, ge=10)
    sequences: Integer = Field(default=Setting.sequences, ge=2, le=len(LETTERS))
    mean: Number = Setting.mean
    mean_sd: Number = Field(default=Setting.mean_sd, ge=0)
    rank: bool = Setting.rank
    looseness: list[Annotated[Number, Field(ge=0.001, le=1000)]] = []


class _Setting(_Scenario):
    label: str = ""
    signals: dict[str, Annotated[Integer, Field(ge=0)]] = {}


class _Study(_Scenario):
    title: str = ""
    draws: Integer = Field(default=1, ge=1)
    methods: Annotated[OneOrMore[Annotated[str, *one_of(STYLES)]], DISTINCT] = Field(min_length=1)
    """The procedures to compare."""
    settings: list[_Setting] = Field(min_length=1)
    """A list of scenarios, each a row of the figure."""


class _Regions(Section):
    features: Integer = Field(default=1000, ge=1)
    signals: Integer = Field(default=5, ge=0)


class _Simulations(Section):
    alpha: Number = Field(default=0.05, gt=0, lt=1)
    replications: Integer = Field(default=500, ge=2)
    seed: Integer = Field(default=1, ge=0)
    expression_matrix: str = ""
    regions: _Regions = Field(default_factory=_Regions)
    studies: dict[_StudyName, _Study] = Field(min_length=1)
    """The studies, by the names that their files get."""


class SimulationKeys(Section):
    """docs/simulations.md explains each key."""

    name: FolderName = Field(default="simulations", min_length=1)
    simulations: _Simulations
    """The studies to simulate."""


@dataclass(frozen=True)
class Simulations:
    name: str
    titles: dict[str, str]
    studies: dict[str, dict[str, Any]]
    """The fields of each `replication.Study`, by its name."""
    matrices: dict[str, list[str]]
    """The expression matrix, for each study that reads one."""
    regions: dict[str, Any]
    """The keys of `_Regions`, with alpha, the seed and the replications."""
    alpha: float


def plan(config: Mapping[str, Any], config_file: str | Path | None) -> Simulations:
    """Check the whole config, and raise one error that lists every problem."""
    source = str(config_file or "the config")
    keys = checked(SimulationKeys, config, source)
    given, problems, matrix = keys.simulations, [], []
    common = given.model_dump(include={"alpha", "seed", "replications"})
    if given.expression_matrix:
        path = Path(config_file or "").parent / Path(given.expression_matrix).expanduser()
        matrix = [str(path)]
        if not path.is_file():
            problems.append(f"`simulations.expression_matrix`: there is no file {path}.")

    studies, matrices = {}, {}
    for name, study in given.studies.items():
        inherited = study.model_dump(include=set(_Scenario.model_fields), exclude_unset=True)
        rows = [inherited | row.model_dump(exclude_unset=True) for row in study.settings]
        settings = [Setting(**row) for row in rows]
        for i, setting in enumerate(settings):
            place = f"`simulations.studies.{name}.settings.{i}`"
            problems += [f"{place} {text}" for text in _problems(setting, study.methods)]
            if setting.name in (earlier.name for earlier in settings[:i]):
                problems.append(f"{place} repeats '{setting.name}'. Give it a `label` of its own.")
        studies[name] = common | {"settings": rows, "methods": study.methods, "draws": study.draws}
        matrices[name] = matrix if any(map(genes_needed, settings)) else []

    if 3 * given.regions.signals > given.regions.features:
        problems.append("`simulations.regions` needs at least 3 times as many features as signals.")
    raise_all(source, problems)
    titles = {name: study.title or name for name, study in given.studies.items()}
    regions = common | dict(given.regions)
    return Simulations(keys.name, titles, studies, matrices, regions, given.alpha)


def _problems(setting: Setting, methods: list[str]) -> Iterator[str]:
    letters = LETTERS[: setting.sequences]
    for where in setting.signals:
        if not where or where != "".join(letter for letter in letters if letter in where):
            yield f"has signals in '{where}'. Use letters from {letters}, in that order."
    if sum(setting.signals.values()) > setting.features:
        yield f"has more signals than its {setting.features:,} features."
    if setting.looseness and len(setting.looseness) != setting.sequences:
        yield f"needs a `looseness` for each of its {setting.sequences} sequences."
    if setting.looseness and not setting.rank:
        yield "can't have `looseness` with `rank: false`."
    for method in methods:
        if method in NEED_TWO_SEQUENCES and setting.sequences != 2:
            yield f"has {setting.sequences} sequences, but the method {method} takes two."
        if method in NEED_P_VALUES and MODELS[setting.model] not in WITH_P_VALUES:
            yield f"has the model {setting.model}, which gives no p-values for the method {method}."
