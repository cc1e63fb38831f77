"""The outside programs that jobs call: whether they are on PATH, and in sound versions."""

import re
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from ssa.errors import InputError

SRA_PROGRAMS = ("fasterq-dump", "vdb-validate")  # and prefetch, but only for an aligned run

# By rule, or by what a rule is told to do.
_PROGRAMS = {
    "align_with_hisat2": ("hisat2", "hisat2-build", "samtools"),
    "align_with_bowtie2": ("bowtie2", "bowtie2-build", "samtools"),
    "count_exons": ("featureCounts", "samtools"),
    "trim": ("fastp",),
    "from_sra": SRA_PROGRAMS,
}
_PACKAGES = {"featureCounts": "subread"} | dict.fromkeys(SRA_PROGRAMS, "sra-tools")
# From their makers' release notes: the version that mended each program, and what it did before.
_FAULTS = {
    "bowtie2": (
        (2, 5, 3),
        "can take ever more memory, and can crash at an empty read; 2.5.0 also aligns less "
        "accurately",
    ),
    "fasterq-dump": (
        (3, 2),
        "can miss damage to an archive, and may not say when a run's reference is missing",
    ),
}
_PATIENCE = 30  # seconds, for a program on a slow file system to give its version


def programs_of(rules: Iterable[str]) -> list[str]:
    return sorted({name for rule in rules for name in _PROGRAMS.get(rule, ())})


def require_programs(rules: Iterable[str]) -> None:
    if missing := [name for name in programs_of(rules) if not shutil.which(name)]:
        raise InputError(
            f"These programs are not on PATH: {', '.join(missing)}. Add `--sdm conda` to have them "
            f"installed, or install the packages {' '.join(sorted(set(map(_package, missing))))}."
        )


def faults_of_programs(rules: Iterable[str]) -> list[str]:
    """A warning for each of the rules' programs on PATH whose version has a known fault."""
    paths = filter(None, map(shutil.which, programs_of(rules)))
    return list(filter(None, map(known_fault, paths)))


def known_fault(program: str) -> str:
    """A warning about the program at this path, or nothing if it is sound or gives no version."""
    name = Path(program).name
    if name not in _FAULTS:
        return ""
    mended_in, effect = _FAULTS[name]
    version = _version(program)
    if not version or version >= mended_in:
        return ""
    installed, wanted = (".".join(map(str, numbers)) for numbers in (version, mended_in))
    return (
        f"{_package(name)} {installed} is on PATH. Before {wanted}, it {effect}. Install a later "
        "version, or add `--sdm conda`."
    )


def require_conda() -> None:
    # Snakemake calls it through bash, where it may be a function and not a file on PATH.
    if subprocess.run(["bash", "-c", "type conda"], capture_output=True, check=False).returncode:
        raise InputError(
            "`--sdm conda` needs conda 24.7.1 or later, and none is on PATH. Install Miniforge, or "
            "leave the option out and put fastp, hisat2, featureCounts, bowtie2 and samtools on "
            "PATH."
        )


def _package(program: str) -> str:
    return _PACKAGES.get(program, program.removesuffix("-build"))


def _version(program: str) -> tuple[int, ...]:
    try:
        done = subprocess.run([program, "--version"], capture_output=True, timeout=_PATIENCE)
    except (OSError, subprocess.TimeoutExpired):
        return ()
    # The program's path comes first, and may have another version in it.
    stated = re.search(rb"(?:version|:) (\d+(?:\.\d+)+)", done.stdout)
    return tuple(map(int, stated[1].split(b"."))) if stated else ()
