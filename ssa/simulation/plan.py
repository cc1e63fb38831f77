"""The simulations' config, checked and turned into plain values that a rule can take as params."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ssa.errors import raise_all
from ssa.simulation.models import MODELS, WITH_P_VALUES, genes_needed
from ssa.simulation.replication import NEED_P_VALUES, NEED_TWO_SEQUENCES
from ssa.simulation.setting import LETTERS, Setting
from ssa.study.schema import checked


@dataclass(frozen=True)
class Plan:
    name: str
    titles: dict[str, str]
    studies: dict[str, dict[str, Any]]
    """Keyword arguments of `replication.write_study`, by the study's name."""
    matrices: dict[str, list[str]]
    """The expression matrix, for each study that reads one."""
    regions: dict[str, Any]
    """Keyword arguments of `regions.write_regions`."""
    alpha: float


def plan(config: Mapping[str, Any], config_file: str | Path | None) -> Plan:
    """Check the whole config, and raise one error that lists every problem."""
    source = str(config_file or "the config")
    resolved = checked(config, "simulations", source)
    given = resolved["simulations"]
    common = {key: given[key] for key in ("alpha", "seed", "replications")}
    problems = []

    matrix = []
    if "expression_matrix" in given:
        path = Path(config_file or "").parent / Path(given["expression_matrix"]).expanduser()
        matrix = [str(path)]
        if not path.is_file():
            problems.append(f"`simulations.expression_matrix`: there is no file {path}.")

    studies, matrices = {}, {}
    for name, study in given["studies"].items():
        inherited = {f.name: study[f.name] for f in fields(Setting) if f.name in study}
        keys = [inherited | own for own in study["settings"]]
        settings = [Setting(**each) for each in keys]
        for i, setting in enumerate(settings):
            place = f"`simulations.studies.{name}.settings.{i}`"
            problems += [f"{place} {text}" for text in _problems(setting, study["methods"])]
            if setting.name in (earlier.name for earlier in settings[:i]):
                problems.append(f"{place} repeats '{setting.name}'. Give it a `label` of its own.")
        studies[name] = common | {
            "settings": keys,
            "methods": study["methods"],
            "draws": study["draws"],
        }
        matrices[name] = matrix if any(map(genes_needed, settings)) else []

    regions = given["regions"]
    if 3 * regions["signals"] > regions["features"]:
        problems.append("`simulations.regions` needs at least 3 times as many features as signals.")
    raise_all(source, problems)
    titles = {name: study.get("title", name) for name, study in given["studies"].items()}
    return Plan(resolved["name"], titles, studies, matrices, common | regions, given["alpha"])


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
