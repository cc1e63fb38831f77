import logging
from collections.abc import Collection
from pathlib import Path
from types import SimpleNamespace

from ssa.archives.client import Client
from ssa.archives.download import Remote, mirrored
from ssa.archives.ena import Run
from ssa.archives.resolution import resolve
from ssa.archives.runs import probe_runs
from ssa.archives.ucsc import found_at_ucsc
from ssa.errors import listing
from ssa.messages import collected
from ssa.output import write_json
from ssa.paths import is_url, slug
from ssa.pipeline.planner import Planner
from ssa.pipeline.programs import require_programs
from ssa.report.published import read_published
from ssa.study.config import Config

log = logging.getLogger(__name__)


def look_up_samples(
    config: Config, downloaded: Collection[str], bams: str, needs_programs: bool, lookup: str
) -> None:
    """Resolve the sheet, and find out now whatever would stop the run after the large downloads.

    `bams` is the pattern of the BAMs' paths. A sample that has its BAM needs no reads.
    """
    client = Client.from_settings(config.settings)
    with collected() as messages:
        resolution = resolve(config, client)
    planner = Planner(config, None, lambda: resolution)
    for key in planner.needed_references:
        if key not in downloaded and isinstance(file := planner.reference(key), Remote):
            found_at_ucsc(file, client)
    for file in planner.file_downloads.values():
        client.probe(file.label, mirrored(file.url, client))
    published = config.settings["published"]
    if published and not is_url(published):
        read_published(published, config.group_columns, planner.study.groups)

    wanted: dict[Run, str] = {}
    for sample in (sample for sample in planner.study.samples if sample.accessions):
        job = SimpleNamespace(assay=slug(sample.assay), sample=slug(sample.name))
        if not Path(bams.format(**vars(job), key=planner.alignment_key(job))).exists():
            wanted |= dict.fromkeys(planner.archived_runs(sample), sample.name)
    if from_sra := probe_runs(wanted, config.sheet, client):
        log.info("These runs will come from SRA: %s.", listing(r.accession for r in from_sra))
        require_programs(["from_sra"] * needs_programs)
    write_json({**vars(resolution), **vars(messages)}, lookup)
