"""What it takes to open the files that older releases stored, with no new download or alignment."""

import mmap
from collections import namedtuple
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ssa.archives.resolution import edits
from ssa.atomic import write_text
from ssa.genome.chromosomes import LEFT_OUT, is_alternate
from ssa.output import read_json
from ssa.paths import digest
from ssa.pipeline.reruns import remembered
from ssa.plan.assay import Assay
from ssa.plan.plan import Plan
from ssa.plan.sections import Section
from ssa.reads.libraries import was_trimmed

Terms = namedtuple("Terms", "treated control covariates numeric_covariates")
Formula = namedtuple("Formula", "text terms test baseline known")
# Keys that format 1 lacks are left out at their defaults.
_LATER_GEO: tuple[tuple[str, object], ...] = (("linked", True), ("leave_out", []))


def lookup_digest(plan: Plan) -> str:
    """A digest of whatever a lookup depends on, so that changing alpha, say, needs no network.

    The text is frozen: any change in it would send every stored study back to the archives.
    """
    assays: list[object] = []
    for name, assay in plan.assays.items():
        model = assay.with_samples(2).model_under(plan.settled_null)
        needs_replicates = bool(model and not model.pools)
        assays.append((name, assay.kind_name, assay.file, _comparison(assay), needs_replicates))
    assays += [tuple(assay.treated) for assay in plan.assays.values() if plan.contrasts]
    sheet = [plan.sheet, edits(plan.sheet)] if plan.sheet else []
    reference = _as_written(plan.reference, plan.written.get("reference"))
    geo = _as_written(plan.geo, plan.written["geo"]) if plan.geo else {}
    geo = {key: value for key, value in geo.items() if (key, value) not in _LATER_GEO}
    return digest(repr([geo, tuple(plan.group_by), assays, reference, sheet]))


def _comparison(assay: Assay) -> Terms | Formula:
    if assay.is_finished:
        return Terms("", "", (), ())
    if formula := assay.written_formula:
        return Formula(formula.text, formula.terms, formula.test, formula.baseline, formula.known)
    covariates = tuple(assay.covariates), tuple(assay.numeric_covariates)
    return Terms(assay.treated[0], assay.control, *covariates)


def _as_written(value: Any, written: Any) -> Any:
    """A section as a dict, with its keys in the config's order, and then its defaults."""
    if not isinstance(value, Section | Mapping):
        return value
    entries = dict(value)
    given = {str(key): item for key, item in (written or {}).items() if item is not None}
    return {key: _as_written(entries[key], given.get(key)) for key in given | entries}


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
    changed = f"{name}-primary"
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
