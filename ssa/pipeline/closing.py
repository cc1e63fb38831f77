"""What a finished run prints."""

import csv
from pathlib import Path

# Set by `ssa run`, which says how the run ended itself, once its progress bar is gone.
LAUNCHED = "SSA_RUN"


def closing_text(results: str | Path) -> str:
    """The warnings, the gene table, and where the results are."""
    folder = Path(results)
    warnings = (folder / "warnings.txt").read_text(encoding="utf-8")
    table = (folder / "gene_table.md").read_text(encoding="utf-8").splitlines()
    if len(table) > 44:
        table[40:-2] = [f"... and {len(table) - 42:,} more rows in gene_table.md"]
    if (folder / "published.tsv").exists():
        table += ["", *_published(folder / "published.tsv")]
    where = f"Results are in {folder}/. Start with report.html."
    return "\n".join(["", *filter(None, [warnings]), *table, "", where])


def _published(path: Path) -> list[str]:
    statuses: dict[str, list[str]] = {}
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["status"] != "group skipped":
                statuses.setdefault(row["normalization"], []).append(row["status"])
    return [
        f"Published genes{f', {way} depth normalisation' * way.startswith('with')}: "
        f"{each.count('found')} of {len(each) - each.count('new')} found; {each.count('new')} new."
        for way, each in statuses.items()
    ]
