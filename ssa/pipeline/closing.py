"""What a run prints as it ends."""

import csv
from pathlib import Path

# Set by `ssa run`, which says how the run ended itself, once its progress bar is gone.
LAUNCHED = "SSA_RUN"
# Marks a message to Snakemake's logger that `ssa run` shows at once, though it hides the rest.
FOR_TERMINAL = "for_terminal"


def closing_text(results: str | Path) -> str:
    """The warnings, the answer, and where the results are."""
    folder = Path(results)
    parts = [(folder / name).read_text(encoding="utf-8") for name in ("warnings.txt", "answer.txt")]
    if (folder / "published.tsv").exists():
        parts.append("".join(f"{line}\n" for line in _published(folder / "published.tsv")))
    where = f"Results are in {folder}/. Start with report.html."
    return "\n".join(["", *filter(None, parts), where])


def _published(path: Path) -> list[str]:
    statuses: dict[str, list[str]] = {}
    calibrated: dict[str, list[str]] = {}
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["status"] in ("group skipped", "list withheld"):
                continue
            statuses.setdefault(row["normalization"], []).append(row["status"])
            if row["status"] != "new" and row["calibrated_status"] != "NA":
                calibrated.setdefault(row["normalization"], []).append(row["calibrated_status"])
    lines = []
    for way, each in statuses.items():
        scope = f", {way} depth normalisation" if way.startswith("with") else ""
        found, new = each.count("found"), each.count("new")
        lines.append(f"Published genes{scope}: {found} of {len(each) - new} found; {new} new.")
    for each in list(calibrated.values())[:1]:
        found = each.count("found")
        lines.append(f"Published genes, under the calibrated bound: {found} of {len(each)} found.")
    return lines
