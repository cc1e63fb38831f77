import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import ssa
from ssa.archives.download import Remote
from ssa.output import read_json, write_json
from ssa.pipeline.file_identity import checksum
from ssa.report.findings import program_versions
from ssa.study.config import Config

_PACKAGES = ["snakemake", "numpy", "scipy", "pandas", "pysam", "deflate", "matplotlib"]


def record_provenance(
    records: Sequence[str],
    checksums: str,
    config: Config,
    downloads: Sequence[Remote],
    code: str,
    provenance: str,
) -> None:
    """What ran, with which settings, on which bytes."""
    sheets = [checksum(config.sheet)] if config.sheet and Path(config.sheet).exists() else []
    record = {
        "format": 1,
        "simulated": bool(config.simulated),
        "versions": {
            "ssa": ssa.__version__,
            "ssa_code": code,
            "python": platform.python_version(),
            **{name: version(name) for name in _PACKAGES},
            **program_versions(map(read_json, records)),
        },
        "settings": config.settings,
        "inputs": sheets + read_json(checksums),
        "downloaded_reads": [{"url": d.url, "bytes": d.size, "md5": d.md5} for d in downloads],
    }
    write_json(record, provenance)
