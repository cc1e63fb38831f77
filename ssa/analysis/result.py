"""What the analysis steps pass on to the report, beside their tables. Stored as JSON."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

import pandas as pd

from ssa.checks.sample_checks import SampleChecks
from ssa.checks.shuffle_check import ShuffleCheck
from ssa.fdr.chance import Chance
from ssa.formats.name_columns import OTHER
from ssa.genome.annotation import Annotation
from ssa.output import read_json, read_tsv


class AssayRecord(TypedDict):
    source: str  # what to call its data in messages
    gene_column: str  # if the user chose one
    label: str  # of the statistic
    effect_label: str
    to_log2: float | None  # as in `Statistics`
    links: str  # which peaks count for a gene, if it has peaks
    genes: int
    with_statistic: int
    samples: SampleChecks | None
    libraries: list[dict[str, Any]]  # rows of libraries.tsv
    versions: dict[str, str]
    notes: list[str]
    warnings: list[str]


class Outcome(TypedDict):
    alpha: float
    tested: int
    discoveries: int
    thresholds: list[tuple[float, ...]]  # for each best region, one for each assay
    curve: list[list[float]]  # genes taken, and the estimated FDP
    shuffles: ShuffleCheck
    nulls: dict[str, str]  # by assay: shuffles, p_values or ranks
    significant: dict[str, int]  # by each assay's own p-values, where it has them
    overlap: int | None  # of those lists, if every assay has one


class GroupRecord(Outcome):
    title: str
    assays: dict[str, AssayRecord]
    direction: str
    two_thresholds: bool
    chance: Chance | None
    notes: list[str]
    warnings: list[str]  # its assays' too


def summary_cells(outcome: Outcome) -> dict[str, Any]:
    """The cells of summary.tsv that an outcome fills."""
    check, corners = outcome["shuffles"], outcome["thresholds"]
    cells = {
        "genes_tested": outcome["tested"],
        "discoveries": outcome["discoveries"],
        "alpha": outcome["alpha"],
        "shuffle_check": check["verdict"],
        "shuffles": check["shuffles"],
        "shuffles_with_discoveries": sum(map(bool, check["found"])) if check["found"] else None,
        "most_in_a_shuffle": max(check["found"], default=None),
        "expected_false": check["expected_false"],
        "significant_in_all": outcome["overlap"],
    }
    for k, (name, null) in enumerate(outcome["nulls"].items()):
        cells[f"{name}_threshold"] = corners[0][k] if corners else None
        cells[f"{name}_null"] = null
        cells[f"{name}_significant"] = outcome["significant"].get(name)
    return cells


def read_assays(
    names: Sequence[str], tables: Sequence[str], records: Sequence[str]
) -> tuple[dict[str, pd.DataFrame], dict[str, AssayRecord], dict[str, str]]:
    """One group's statistics, their records, and what to call them in messages, by assay."""
    about = dict(zip(names, map(read_json, records), strict=True))
    return (
        {
            name: read_tsv(file, ("gene_id", "symbol", "best_peak"), OTHER).set_index("gene_id")
            for name, file in zip(names, tables, strict=True)
        },
        about,
        {name: f"{name} ({record['source']})" for name, record in about.items()},
    )


def with_gene_column(records: Mapping[str, AssayRecord]) -> set[str]:
    return {name for name, record in records.items() if record["gene_column"]}


def load_annotation(files: Sequence[str]) -> Annotation | None:
    """The parsed annotation, if the study has one."""
    return Annotation.load(files[0]) if files else None
