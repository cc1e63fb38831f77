from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ssa.archives.download import Remote
from ssa.archives.ena import Run
from ssa.archives.resolution import left_out_file
from ssa.errors import listing
from ssa.output import read_json
from ssa.study.study import Study


def samples(
    study: Study, downloads: Sequence[Remote], runs: Sequence[Run], lookup: Sequence[str]
) -> str:
    """An account of each group's samples, and of what there is to download."""
    config = study.config
    table = [["group", *config.assays, ""]]
    for group in study.groups:
        cells = [group.title]
        for name in config.assays:
            counts = Counter(s.condition or "table" for s in study.compared(group, name))
            cells.append(", ".join(f"{n} {level}" for level, n in sorted(counts.items())) or "none")
        table.append([*cells, "skipped" if group.missing else ""])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    if downloads := [*downloads, *(file for run in runs for file in run.files)]:
        sizes = [remote.size for remote in downloads]
        total = sum(filter(None, sizes))
        amount = f"{total / 1e9:,.1f} GB" if total >= 1e9 else f"{total / 1e6:,.1f} MB"
        unknown = f", and {sizes.count(None)} of unknown size" if None in sizes else ""
        lines += ["", f"Reads to download: {len(sizes)} files, {amount}{unknown}."]
    if from_sra := [run.accession for run in runs if not run.files]:
        lines.append(f"Runs that only SRA has, which need sra-tools: {listing(from_sra)}.")
    if config.sheet:
        lines.append(f"Sample sheet, which you may edit: {config.sheet}")
    if config.geo and Path(left_out_file(config.sheet)).exists():
        lines.append(f"Samples left out, with reasons: {left_out_file(config.sheet)}")
    warnings = [*study.warnings, *(text for file in lookup for text in read_json(file)["warnings"])]
    return "\n".join(lines + [f"warning: {text}" for text in dict.fromkeys(warnings)])
