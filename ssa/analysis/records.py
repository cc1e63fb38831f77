"""What the analysis steps pass on to the report, beside their tables. Stored as JSON."""

from collections.abc import Sequence
from typing import Any, TypedDict

import pandas as pd

from ssa.analysis.sample_checks import SampleChecks
from ssa.analysis.shuffle_check import ShuffleCheck
from ssa.output import read_json, read_tsv


class AssayRecord(TypedDict):
    source: str  # what to call its data in messages
    label: str  # of the statistic
    effect_label: str
    genes: int
    with_statistic: int
    samples: SampleChecks | None
    libraries: list[dict[str, Any]]  # rows of libraries.tsv
    versions: dict[str, str]
    notes: list[str]
    warnings: list[str]


class GroupRecord(TypedDict):
    title: str
    assays: dict[str, AssayRecord]
    alpha: float
    tested: int
    discoveries: int
    thresholds: list[tuple[float, ...]]  # for each best region, one for each assay
    curve: list[list[float]]  # genes taken, and the estimated FDP
    shuffles: ShuffleCheck
    notes: list[str]
    warnings: list[str]  # its assays' too


def read_assays(
    names: Sequence[str], tables: Sequence[str], records: Sequence[str]
) -> tuple[dict[str, pd.DataFrame], dict[str, AssayRecord], dict[str, str]]:
    """One group's statistics, their records, and what to call them in messages, by assay."""
    about = dict(zip(names, map(read_json, records), strict=True))
    return (
        {
            name: read_tsv(file).set_index("gene_id")
            for name, file in zip(names, tables, strict=True)
        },
        about,
        {name: f"{name} ({record['source']})" for name, record in about.items()},
    )


def read_symbols(annotation: Sequence[str]) -> dict[str, str]:
    """The symbols in the annotation's record, if the study has one."""
    return {
        gene: symbol for file in annotation for gene, symbol in read_json(file)["symbols"].items()
    }
