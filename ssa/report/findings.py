"""A finished study's results, gathered for its tables and its report."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ssa.analysis.result import GroupRecord
from ssa.errors import listing
from ssa.models.design import Group
from ssa.output import read_json, read_tsv
from ssa.study.study import Study

_UNWEIGHED = "have no mate, and is left out."  # a note in format 1's lookups


@dataclass(frozen=True)
class Findings:
    study: Study
    records: dict[Group, GroupRecord]
    genes: dict[Group, pd.DataFrame]
    notes: list[str]  # those about the study as a whole
    warnings: list[str]
    gene_set: str = ""  # which of UCSC's, if the annotation came from there

    @classmethod
    def load(
        cls, study: Study, records: Sequence[str], tables: Sequence[str], notices: Sequence[str]
    ) -> "Findings":
        """`records` and `tables` follow the analysed groups. `notices` are about the study."""
        text = (*study.config.group_columns, "gene_id", "symbol", "regions", "gene_chromosome")
        messages = [read_json(file) for file in notices]
        warnings = [*study.warnings, *(text for each in messages for text in each["warnings"])]
        notes = [text for each in messages for text in each["notes"]]
        if any(text.endswith(_UNWEIGHED) for text in notes):
            warnings.append(
                "An earlier ssa left out some runs' unpaired reads, though they may be most of a "
                f"run. Delete {study.config.results}/work/samples.json and run again to check."
            )
        return cls(
            study,
            dict(zip(study.analysed, map(read_json, records), strict=True)),
            dict(zip(study.analysed, (_read_genes(file, text) for file in tables), strict=True)),
            notes,
            list(dict.fromkeys(warnings)),
            "".join(each.get("gene_set", "") for each in messages),
        )

    @property
    def simulated(self) -> bool:
        return self.study.config.settings["example"]

    @property
    def programs(self) -> dict[str, str]:
        return program_versions(self.records.values())

    def discoveries(self, group: Group) -> pd.DataFrame:
        genes = self.genes[group]
        return genes[genes["discovered"].astype(bool)]

    def loci(self, group: Group) -> int | None:
        """The number of separate loci among its discoveries, if any assay can share one."""
        genes = self.genes[group]
        return genes["locus_number"].nunique() if "locus_number" in genes else None

    def messages(self, kind: Literal["notes", "warnings"]) -> list[tuple[str, str]]:
        """Each message once, after the groups that it is about."""
        groups = defaultdict(list)
        for group, record in self.records.items():
            for text in record[kind]:
                groups[text].append(group.title)
        overall = [("", text) for text in getattr(self, kind)]
        if kind == "notes":
            overall += [
                (group.title, skip_note(group)) for group in self.study.groups if group.missing
            ]
        return overall + [
            ("" if len(titles) == len(self.records) else "; ".join(titles), text)
            for text, titles in groups.items()
        ]


def _read_genes(file: str, text: tuple[str, ...]) -> pd.DataFrame:
    """A position has more digits than a table keeps of a float, so it mustn't become one."""
    genes = read_tsv(file, text)
    whole = genes.filter(regex="^gene_(start|end)$|_distance$").columns
    return genes.astype(dict.fromkeys(whole.difference(list(text)), "Int64"))


def program_versions(records: Iterable[GroupRecord]) -> dict[str, str]:
    """The versions of the outside programs that ran."""
    assays = (assay for record in records for assay in record["assays"].values())
    return dict(sorted(pair for assay in assays for pair in assay["versions"].items()))


def skip_note(group: Group) -> str:
    return f"Skipped: it has no {listing(group.missing)} data."
