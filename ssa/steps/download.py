"""Fetching reads, tables and references."""

from collections.abc import Mapping
from pathlib import Path

from ssa.archives.client import Client
from ssa.archives.download import Remote, download, is_whole
from ssa.archives.ena import Run
from ssa.archives.references import fetch_reference, with_ucsc_checksum
from ssa.archives.runs import fetch_run
from ssa.plan.plan import Plan


def download_run(
    run: str, runs: Mapping[Run, str], plan: Plan, environment: str | None, folder: str
) -> None:
    """`runs` has each run's sample. `environment` is conda's, under `--sdm conda`."""
    wanted = next(archived for archived in runs if archived.accession == run)
    client, earlier = Client.of(plan), Path(plan.results, "reads")
    tools = str(Path(environment).absolute()) if environment else ""
    fetch_run(wanted, runs[wanted], plan.sheet, Path(folder), earlier, client, tools)


def download_file(remote: Remote, plan: Plan, file: str) -> None:
    """Fetch a URL of the config or the sheet. The rule `download_reads` calls this too."""
    if not is_whole(remote, file):
        client = Client.of(plan)
        download(with_ucsc_checksum(remote, client), file, client)


def download_reference(remote: Remote, plan: Plan, file: str) -> None:
    fetch_reference(remote, file, Client.of(plan))
