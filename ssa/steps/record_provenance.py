import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import ssa
from ssa.archives.download import Remote
from ssa.archives.ena import Run
from ssa.layout import package_digest
from ssa.output import read_json, write_json
from ssa.report.findings import program_versions
from ssa.steps.checksum_inputs import checksum
from ssa.study.config import Config

_PACKAGES = ["snakemake", "numpy", "scipy", "pandas", "pysam", "deflate", "matplotlib"]


def record_provenance(
    records: Sequence[str],
    checksums: str,
    config: Config,
    downloads: Sequence[Remote],
    runs: Sequence[Run],
    provenance: str,
) -> None:
    """What ran, with which settings, on which bytes."""
    sheets = [checksum(config.sheet)] if config.sheet and Path(config.sheet).exists() else []
    groups = list(map(read_json, records))
    assays = (assay for group in groups for assay in group["assays"].values())
    from_sra = {run for assay in assays for row in assay["libraries"] for run in row["from_sra"]}
    downloads = [
        *downloads,
        *(f for run in runs if run.accession not in from_sra for f in run.files),
    ]
    record = {
        "format": 1,
        "simulated": bool(config.simulated),
        "versions": {
            "ssa": ssa.__version__,
            "ssa_code": package_digest(),
            "python": platform.python_version(),
            **{name: version(name) for name in _PACKAGES},
            **program_versions(groups),
        },
        "settings": config.settings,
        "inputs": sheets + read_json(checksums),
        "downloaded_reads": [{"url": d.url, "bytes": d.size, "md5": d.md5} for d in downloads],
        "runs_from_sra": sorted(from_sra),
    }
    write_json(record, provenance)
