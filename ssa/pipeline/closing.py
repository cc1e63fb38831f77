"""What a run prints as it ends."""

import csv
from collections import Counter, defaultdict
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
    """How many of the published genes were found, under each normalisation in published.tsv."""
    statuses: dict[str, Counter[str]] = defaultdict(Counter)
    calibrated: dict[str, Counter[str]] = defaultdict(Counter)
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["status"] in ("group skipped", "list withheld"):
                continue
            statuses[row["normalization"]][row["status"]] += 1
            if row["status"] != "new" and row["calibrated_status"] != "NA":
                calibrated[row["normalization"]][row["calibrated_status"]] += 1
    lines = []
    for normalization, counts in statuses.items():
        scope = f", {normalization} depth normalisation" if normalization.startswith("with") else ""
        found, new = counts["found"], counts["new"]
        lines.append(f"Published genes{scope}: {found} of {counts.total() - new} found; {new} new.")
    if calibrated:
        counts = next(iter(calibrated.values()))
        share = f"{counts['found']} of {counts.total()}"
        lines.append(f"Published genes, under the calibrated bound: {share} found.")
    return lines
