"""The study's samples: looked up in the archives, described, or simulated."""

import logging
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from types import SimpleNamespace

from ssa.archives.client import Client
from ssa.archives.download import Remote, probe
from ssa.archives.ena import Run
from ssa.archives.references import found_at_ucsc
from ssa.archives.resolution import left_out_file, resolve
from ssa.archives.runs import probe_runs
from ssa.errors import listing
from ssa.messages import collected
from ssa.output import read_json, write_json
from ssa.paths import is_url, slug
from ssa.pipeline.planner import Planner
from ssa.plan.plan import Plan
from ssa.reads.programs import require_programs
from ssa.report.published import read_published
from ssa.simulation.example import write_example
from ssa.study.study import Study
from ssa.tables.gene_sets import read_gene_sets

log = logging.getLogger(__name__)


def look_up_samples(
    plan: Plan, downloaded: Collection[str], bams: str, needs_programs: bool, lookup: str
) -> None:
    """Resolve the sheet, and find out now whatever would stop the run after the large downloads.

    `bams` is the pattern of the BAMs' paths. A sample that has its BAM needs no reads.
    """
    client = Client.of(plan)
    with collected() as messages:
        resolution = resolve(plan, client)
    planner = Planner(plan, None, lambda: resolution)
    for key in planner.needed_references:
        if key not in downloaded and isinstance(file := planner.reference(key), Remote):
            found_at_ucsc(file, client)
    for file in planner.file_downloads.values():
        probe(file, client)
    published = plan.published
    if published and not is_url(published):
        read_published(published, plan.group_columns, planner.study.groups)
    for sets in (location for location in plan.gene_sets if not is_url(location)):
        read_gene_sets(sets)

    wanted: dict[Run, str] = {}
    for sample in (sample for sample in planner.study.samples if sample.accessions):
        job = SimpleNamespace(assay=slug(sample.assay), sample=slug(sample.name))
        if not Path(bams.format(**vars(job), key=planner.alignment_key(job))).exists():
            wanted |= dict.fromkeys(planner.archived_runs(sample), sample.name)
    if from_sra := probe_runs(wanted, plan.sheet, client):
        log.info("These runs will come from SRA: %s.", listing(r.accession for r in from_sra))
        if needs_programs:
            require_programs(["from_sra"])
    write_json({**vars(resolution), **messages.record}, lookup)


def samples(
    study: Study, downloads: Sequence[Remote], runs: Sequence[Run], lookup: Sequence[str]
) -> str:
    """An account of each group's samples, and of what there is to download."""
    plan = study.plan
    table = [["group", *plan.assays, ""]]
    for group in study.groups:
        cells = [group.title]
        for name in plan.assays:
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
    if plan.sheet:
        lines.append(f"Sample sheet, which you may edit: {plan.sheet}")
    if plan.geo and Path(left_out_file(plan.sheet)).exists():
        lines.append(f"Samples left out, with reasons: {left_out_file(plan.sheet)}")
    warnings = [*study.warnings, *(text for file in lookup for text in read_json(file)["warnings"])]
    return "\n".join(lines + [f"warning: {text}" for text in dict.fromkeys(warnings)])


def simulate_example(folder: str, seed: int) -> None:
    write_example(folder, seed)
