"""provenance.json: what ran, with which settings, on which bytes."""

import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import ssa
from ssa.archives.download import Remote
from ssa.archives.ena import Run
from ssa.layout import package_digest
from ssa.report.findings import Findings

_PACKAGES = ["snakemake", "numpy", "scipy", "pandas", "pysam", "deflate", "matplotlib"]


def checksum(file: str, sha256: str) -> dict[str, Any]:
    return {"path": file, "bytes": Path(file).stat().st_size, "sha256": sha256}


def provenance_of(
    findings: Findings,
    inputs: Sequence[dict[str, Any]],
    downloads: Sequence[Remote] = (),
    runs: Sequence[Run] = (),
) -> dict[str, Any]:
    """`inputs` has each one's `checksum`. The `downloads` and `runs` are those of reads."""
    from_sra = {run for library in findings.libraries() for run in library.from_sra}
    from_ena = [file for run in runs if run.accession not in from_sra for file in run.files]
    return {
        "format": 1,
        "simulated": findings.simulated,
        "versions": {
            "ssa": ssa.__version__,
            "ssa_code": package_digest(),
            "python": platform.python_version(),
            **{name: version(name) for name in _PACKAGES},
            **findings.programs,
        },
        "settings": findings.config.settings,
        "inputs": list(inputs),
        "downloaded_reads": [
            {"url": each.url, "bytes": each.size, "md5": each.md5}
            for each in [*downloads, *from_ena]
        ],
        "runs_from_sra": sorted(from_sra),
    }
