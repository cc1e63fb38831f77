"""What it takes to open the files that older releases stored, with no new download or alignment."""

import mmap
from contextlib import suppress
from pathlib import Path
from typing import Any

from ssa.atomic import write_text
from ssa.genome.chromosomes import LEFT_OUT, is_alternate
from ssa.output import read_json
from ssa.pipeline.reruns import remembered
from ssa.reads.libraries import was_trimmed

_SUFFIX = "-primary"


def hide_edits_to_lookup(rule: Any) -> None:
    """Keep an upgrade from looking the samples up again, for which it would need the archives.

    Snakemake reruns a rule whose text has changed, so it is shown the first release's text.
    """
    rule.run_func_src = '        "../scripts/look_up_samples.py"\n'


def began_untrimmed(results: str) -> bool:
    """Whether a study's BAMs are of untrimmed reads, as they were by default before ssa 0.2.

    A study that has tried both goes by the kind that it has more of, and so has less to align.
    """
    reports = Path(results).glob("alignments/*/*.txt")
    trimmed = [was_trimmed(report) for report in reports]
    return bool(trimmed) and trimmed.count(False) >= trimmed.count(True)


def genome_folder(folder: str, name: str, results: str, known_to_have_alternates: bool) -> str:
    """The genome's name, changed if format 1 would have kept alternates under the plain one.

    Other genomes keep their names, and with them their indexes and BAMs.
    """
    changed = name + _SUFFIX
    # Without this mark, deleting the references would bring back the BAMs of the plain name.
    mark = Path(results, "alignments", f".{changed}")
    if known_to_have_alternates or mark.exists():
        return changed
    if not (Path(folder, changed).exists() or _has_alternates(Path(folder, name))):
        return name
    write_text(mark, "")
    return changed


def _has_alternates(unpacked: Path) -> bool:
    if not (unpacked / "lengths.json").exists():
        return False
    record = read_json(unpacked / "lengths.json")
    if LEFT_OUT in record:
        return False
    if any(map(is_alternate, record["lengths"])):
        return True
    with suppress(OSError):  # NCBI and GENCODE mark them only in the rest of the header
        return bool(remembered(str(unpacked / "genome.fa"), "alternate", _first_alternate))
    return False


def _first_alternate(fasta: str) -> str:
    with Path(fasta).open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as text:
        while (start := text.find(b">")) >= 0:
            text.seek(start + 1)
            if is_alternate(header := text.readline().decode("utf-8", "replace")):
                return header
    return ""
