"""The methods paragraph's sentences on where each assay's numbers came from."""

from collections.abc import Iterator

from ssa.errors import listing
from ssa.paths import file_name
from ssa.plan.assay import Assay
from ssa.report.design_words import and_list, designs_of, sizes_text, starting_in, subjects_text
from ssa.report.findings import Findings, grouped


def making_of(assay: Assay, findings: Findings) -> Iterator[str]:
    """How one of the config's assays was added up from cells, and split into several."""
    parts = [part.name for part in findings.plan.assays.values() if part.origin == assay.name]
    layer = f" (layer {assay.layer})" if assay.layer not in ("", "X") else ""
    if assay.sum_by:
        used = {sample.header for sample in findings.study.samples if sample.assay in parts}
        cells = sum(assay.cell_counts[header] for header in used)
        yield (
            f"The {assay.name} counts{layer} of {cells:,} single cells were summed for each "
            f"{and_list(assay.summed_by)}, to give pseudobulk samples."
        )
    elif layer:
        yield f"The {assay.name} data came from {file_name(assay.file)}{layer}."
    if few := sum(not assay.has_cells_enough(header) for header in assay.cell_counts):
        yield f"Of its pseudobulks, {few:,} with under {assay.min_cells} cells were left out."
    if assay.split_by:
        shared = ", each against the same controls" if assay.splits_treatments else ""
        yield (
            f"Each {assay.split_by} of {assay.name} was analysed as an assay{shared}: "
            f"{and_list(parts)}."
        )


def samples_of(assay: str, findings: Findings) -> Iterator[str]:
    """How many samples an assay had, and how those of one subject were treated."""
    if not (in_order := designs_of(findings, assay)):
        return
    designs = dict(zip(findings.results, in_order, strict=True))
    sizes = grouped((sizes_text(design), group.title) for group, design in designs.items())
    parts = [f"{text} in {and_list(titles)}" for text, titles in sizes.items()]
    if len(sizes) == 1:
        parts = [f"{text} in each group" if len(designs) > 1 else text for text in sizes]
    total = len({sample for design in designs.values() for sample in design.samples})
    yield f"The {assay} assay had {total:,} samples ({', and '.join(parts)})."
    subjects = grouped((subjects_text(assay, design), group) for group, design in designs.items())
    for text in filter(None, subjects):
        yield starting_in(findings.where(subjects[text]), text)


def reads_of(assay: Assay, findings: Findings) -> Iterator[str]:
    """How an assay's reads were aligned and counted, by the rules that its kind names."""
    stages = {sample.stage for sample in findings.study.samples if sample.assay == assay.name}
    if stages == {"table"}:
        return
    reference, libraries = findings.plan.reference, list(findings.libraries(assay.name))
    versions = {name.lower(): version for name, version in findings.programs.items()}

    def program(name: str) -> str:
        return f"{name} {versions.get(name.lower().replace(' ', ''), '')}".strip()

    if "reads" in stages:
        reads = f"Untrimmed {assay.name} reads"
        if any(library.trimmed for library in libraries):
            cut = f"adapters and poly-G tails were trimmed with {program('fastp')}"
            reads = f"After {cut}, {assay.name} reads"
        genome = file_name(reference.genome) or f"the {reference.build} genome"
        if any(library.primary_only for library in libraries):
            genome += " without its alternate haplotypes and patches"
        aligner = program("HISAT2")
        if assay.kind.aligner == "align_with_bowtie2":
            aligner = f"{program('Bowtie 2')}, and duplicates marked with {program('samtools')}"
        yield f"{reads} were aligned to {genome} with {aligner}."

    genes = file_name(reference.annotation)
    if findings.simulated:
        genes = "the simulated annotation"
    genes = genes or f"UCSC's {reference.build} {findings.gene_set}"
    if assay.kind.counter == "count_exons":
        strands = sorted({library.strandedness for library in libraries} - {""})
        yield (
            f"For {assay.name}, reads were counted in the exons of {genes} with "
            f"{program('featureCounts')} (strandedness: {listing(strands)})."
        )
    else:
        where = f"{assay.windows} in {genes}" if assay.windows else "in the supplied peaks"
        yield (
            f"For {assay.name}, primary, non-duplicate reads with a mapping quality of at least "
            f"{assay.min_mapq} were counted {where}, each pair once."
        )
    if "table" in stages:
        yield f"Other {assay.name} samples were supplied as counts."
