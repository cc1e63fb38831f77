"""What a finished run prints."""

import csv
from pathlib import Path

from ssa.analysis.reference import loci_text, reference_text

# Set by `ssa run`, which says how the run ended itself, once its progress bar is gone.
LAUNCHED = "SSA_RUN"
_MOST_GROUPS = 8


def closing_text(results: str | Path) -> str:
    """The warnings, the gene table, and where the results are."""
    folder = Path(results)
    warnings = (folder / "warnings.txt").read_text(encoding="utf-8")
    table = (folder / "gene_table.md").read_text(encoding="utf-8").splitlines()
    if len(table) > 44:
        table[40:-2] = [f"... and {len(table) - 42:,} more rows in gene_table.md"]
    if references := _references(folder / "summary.tsv"):
        table += ["", *references]
    if (folder / "published.tsv").exists():
        table += ["", *_published(folder / "published.tsv")]
    where = f"Results are in {folder}/. Start with report.html."
    return "\n".join(["", *filter(None, [warnings]), *table, "", where])


def _references(path: Path) -> list[str]:
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    lines, loci = [], []
    for row in rows:
        columns = list(row)
        group = ", ".join(row[column] for column in columns[: columns.index("status")])
        start = f"{group}{': ' * bool(group)}"
        if row.get("significant_in_all", "NA") != "NA":
            later = columns[columns.index("note") :]
            names = [
                name.removesuffix("_significant") for name in later if name.endswith("_significant")
            ]
            own = {name: int(row[f"{name}_significant"]) for name in names}
            lines.append(start + reference_text(own, int(row["significant_in_all"])))
        if row.get("separate_loci", "NA") not in ("NA", row["discoveries"]):
            loci.append(start + loci_text(int(row["discoveries"]), int(row["separate_loci"])))
    if len(lines) > _MOST_GROUPS:
        lines = ["summary.tsv has each assay's own number of significant genes, for comparison."]
    if len(loci) > _MOST_GROUPS:
        loci = ["Some genes share a peak or a window. summary.tsv counts the separate loci."]
    return loci + lines


def _published(path: Path) -> list[str]:
    statuses: dict[str, list[str]] = {}
    calibrated: dict[str, list[str]] = {}
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["status"] != "group skipped":
                statuses.setdefault(row["normalization"], []).append(row["status"])
            if row["status"] not in ("group skipped", "new") and row["calibrated_status"] != "NA":
                calibrated.setdefault(row["normalization"], []).append(row["calibrated_status"])
    lines = [
        f"Published genes{f', {way} depth normalisation' * way.startswith('with')}: "
        f"{each.count('found')} of {len(each) - each.count('new')} found; {each.count('new')} new."
        for way, each in statuses.items()
    ]
    return lines + [
        f"Published genes, under the calibrated bound: {each.count('found')} of {len(each)} found."
        for each in list(calibrated.values())[:1]
    ]
