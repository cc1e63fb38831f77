from collections.abc import Mapping
from pathlib import Path

from ssa.archives.client import Client
from ssa.archives.ena import Run
from ssa.archives.runs import fetch_run
from ssa.study.config import Config


def download_run(
    run: str, runs: Mapping[Run, str], config: Config, environment: str | None, folder: str
) -> None:
    """`runs` has each run's sample. `environment` is conda's, under `--sdm conda`."""
    wanted = next(each for each in runs if each.accession == run)
    client, earlier = Client.from_settings(config.settings), Path(config.results, "reads")
    tools = str(Path(environment).absolute()) if environment else ""
    fetch_run(wanted, runs[wanted], config.sheet, Path(folder), earlier, client, tools)
