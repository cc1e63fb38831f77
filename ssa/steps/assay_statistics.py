import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

import ssa.models.negative_binomial  # noqa: F401 (it would otherwise be loaded by each job, on first use)
from ssa.analysis.details import save_arrays
from ssa.analysis.result import AssayRecord, load_annotation
from ssa.checks.sample_checks import SampleChecks, sample_checks
from ssa.errors import listing
from ssa.fdr.method import Shuffling
from ssa.messages import collected
from ssa.models.design import Sample
from ssa.models.shuffles import Compared, relabellings
from ssa.output import read_json, write_json, write_tsv
from ssa.reads.libraries import Library, flags, warn_of_lost_reads
from ssa.study.assays import Assay, Context, Source

log = logging.getLogger(__name__)


def assay_statistics(
    tables: Sequence[str],
    libraries: Sequence[str],
    assay: Assay,
    samples: Sequence[Sample],
    counted_here: Sequence[str],
    other_names: Sequence[str],
    designs: Mapping[str, Compared],
    shuffling: Shuffling,
    table: str,
    record: str,
    evidence: str,
    details: str,
    annotation: Sequence[str],
    regions: Sequence[str],
    peaks: str,
) -> None:
    """There is a table for each sample, and a library record for each that was counted here.

    `designs` has every assay of the group that has labels, since they are shuffled together. The
    last two are empty, but for an assay of peaks.
    """
    own = {n: Library(**read_json(file)) for n, file in zip(counted_here, libraries, strict=True)}
    sources = [Source(s, file, own.get(s.name)) for s, file in zip(samples, tables, strict=True)]
    plan = relabellings(designs, shuffling).get(assay.name)
    context = Context(other_names, plan, load_annotation(annotation), "".join(regions))
    checks, rows = None, []
    with collected() as messages:
        found = assay.statistics(sources, context)
        warn_of_lost_reads(assay.name, own)
        tested = found.table["statistic"].notna().to_numpy()
        if experiment := found.experiment:
            checks = sample_checks(experiment, experiment.fit.kept if found.peaks else tested)
            rows = _library_rows(samples, found.libraries, checks)
    if found.peaks:
        write_tsv(found.peaks.peak_table(), peaks)
    genes = found.named_table.rename_axis("gene_id").reset_index()
    write_tsv(genes, table)
    found.evidence.save(evidence)
    save_arrays(found.details._asdict(), details)
    summary = AssayRecord(
        source=listing(dict.fromkeys(tables), 1),
        gene_column=assay.settings.get("gene_column", ""),
        label=found.label,
        effect_label=found.effect_label,
        to_log2=found.to_log2,
        links=found.peaks.method if found.peaks else "",
        genes=len(genes),
        with_statistic=int(tested.sum()),
        samples=checks,
        libraries=rows,
        versions={name: v for each in found.libraries for name, v in each.versions.items()},
        notes=messages.notes,
        warnings=messages.warnings,
    )
    write_json(summary, record)


def _library_rows(
    samples: Sequence[Sample], libraries: Sequence[Library], checks: SampleChecks
) -> list[dict[str, Any]]:
    for library, depth in zip(libraries, checks["depths"], strict=True):
        library.counted = depth  # so that counts from files and from reads are compared alike
    components = checks["components"] or [[np.nan, np.nan]] * len(samples)
    rows = []
    for sample, library, (pc1, pc2) in zip(samples, libraries, components, strict=True):
        if flagged := "; ".join(flags(library, libraries)):
            log.warning("Sample %s looks bad: %s. Consider leaving it out.", sample.name, flagged)
        rows.append(
            {
                "assay": sample.assay,
                "sample": sample.name,
                "condition": sample.condition,
                "reads": library.reads,
                "aligned_rate": library.aligned_rate,
                "duplicate_rate": library.duplicate_rate,
                "assigned_rate": library.assigned_rate,
                "counted": round(library.counted),
                "strandedness": library.strandedness,
                "flags": flagged,
                "pc1": pc1,
                "pc2": pc2,
                "adapters_trimmed": library.trimmed,
                "adapter_rate": library.adapter_rate,
                "too_short_rate": library.too_short_rate,
                "from_sra": library.from_sra,
                "primary_only": library.primary_only,
            }
        )
    return rows
