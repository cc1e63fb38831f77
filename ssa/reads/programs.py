"""Checking, before any job, for the outside programs that the jobs will call."""

import shutil
import subprocess
from collections.abc import Iterable

from ssa.archives.sra import PROGRAMS as SRA_PROGRAMS
from ssa.errors import InputError
from ssa.reads.versions import known_fault

# By rule, or by what a rule is told to do. Each program is given with its package.
_PROGRAMS = {
    "align_with_hisat2": {"hisat2": "hisat2", "hisat2-build": "hisat2", "samtools": "samtools"},
    "align_with_bowtie2": {
        "bowtie2": "bowtie2",
        "bowtie2-build": "bowtie2",
        "samtools": "samtools",
    },
    "count_exons": {"featureCounts": "subread", "samtools": "samtools"},
    "trim": {"fastp": "fastp"},
    "from_sra": dict.fromkeys(SRA_PROGRAMS, "sra-tools"),
}


def calls_programs(rules: Iterable[str]) -> bool:
    return any(rule in _PROGRAMS for rule in rules)


def require_programs(rules: Iterable[str]) -> None:
    needed = {pair for rule in rules for pair in _PROGRAMS.get(rule, {}).items()}
    missing = {name: package for name, package in sorted(needed) if not shutil.which(name)}
    if missing:
        raise InputError(
            f"These programs are not on PATH: {', '.join(missing)}. Add `--sdm conda` to have them "
            f"installed, or install the packages {' '.join(sorted(set(missing.values())))}."
        )


def faults_of_programs(rules: Iterable[str]) -> list[str]:
    """Warnings of those on PATH whose versions have known faults."""
    names = sorted({name for rule in rules for name in _PROGRAMS.get(rule, {})})
    paths = filter(None, map(shutil.which, names))
    return list(filter(None, map(known_fault, paths)))


def require_conda() -> None:
    # Snakemake calls it through bash, where it may be a function and not a file on PATH.
    if subprocess.run(["bash", "-c", "type conda"], capture_output=True, check=False).returncode:
        raise InputError(
            "`--sdm conda` needs conda 24.7.1 or later, and none is on PATH. Install Miniforge, or "
            "leave the option out and put fastp, hisat2, featureCounts, bowtie2 and samtools on "
            "PATH."
        )
