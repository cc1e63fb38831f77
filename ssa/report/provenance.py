"""provenance.json: what ran, with which settings, on which bytes, and what to call the files."""

import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import ssa
from ssa.archives.download import Remote
from ssa.archives.ena import Run
from ssa.layout import package_digest
from ssa.paths import file_name, is_url, public_url, short_names
from ssa.plan.plan import with_files
from ssa.report.findings import Findings
from ssa.study.study import Study

_PACKAGES = ["snakemake", "numpy", "scipy", "pandas", "pysam", "deflate", "matplotlib"]


def checksum(file: str, sha256: str) -> dict[str, Any]:
    return {"path": file, "bytes": Path(file).stat().st_size, "sha256": sha256}


def provenance_of(
    findings: Findings,
    inputs: Sequence[dict[str, Any]],
    downloads: Sequence[Remote] = (),
    runs: Sequence[Run] = (),
) -> dict[str, Any]:
    """provenance.json. `inputs` are from `checksum`; `downloads` and `runs` are of the reads."""
    plan, names = findings.plan, file_names(findings.study)

    def shown(location: str) -> str:
        is_made_by_ssa = location in plan.frames or Path(location).is_relative_to(plan.results)
        if is_made_by_ssa or is_url(location):
            return public_url(location)
        return names.get(location) or file_name(location)

    settings = with_files(plan.as_config(), lambda location, _: location and shown(location))
    settings["urls"] = {key: public_url(url) for key, url in settings["urls"].items()}
    del settings["reference"]["folder"]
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
        "settings": settings,
        "inputs": [entry | {"path": shown(entry["path"])} for entry in inputs],
        "downloaded_reads": [
            {"url": public_url(file.url), "bytes": file.size, "md5": file.md5}
            for file in [*downloads, *from_ena]
        ],
        "runs_from_sra": sorted(from_sra),
    }


def file_names(study: Study) -> dict[str, str]:
    """A name for each path and URL in the config and sheet, but for the files that ssa makes.

    Results are sent to others, so no name has a secret.
    """
    plan = study.plan
    locations: list[str] = []

    def note(location: Any, keys: tuple[str, ...]) -> None:
        if keys != ("reference", "folder"):
            locations.append(location)

    with_files(plan.as_config(), note)
    for sample in study.listed:
        locations += [sample.file, *(file for run in sample.runs for file in run)]
    return short_names(
        location
        for location in dict.fromkeys(filter(None, locations))
        if location not in plan.frames and not Path(location).is_relative_to(plan.results)
    )
