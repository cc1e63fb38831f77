"""The methods' paragraph on the samples, and on where each assay's numbers came from."""

from collections import Counter
from collections.abc import Iterator

from ssa.errors import listing
from ssa.models.design import Design
from ssa.paths import file_name
from ssa.plan.assay import Assay
from ssa.report import citations
from ssa.report.design_words import and_list, counted, starting_in, subjects_text
from ssa.report.findings import Findings, grouped
from ssa.report.methods_scope import Analysis, analyses_of, span, statements, with_scopes
from ssa.study.samples import in_words

_MOST_LEVELS = 12  # whose numbers of samples are given one by one


def data_methods(findings: Findings) -> Iterator[str]:
    plan = findings.plan
    if findings.simulated:
        yield "All data are simulated."
    if plan.geo:
        yield (
            f"Data came from the Gene Expression Omnibus ({citations.GEO}), series "
            f"{and_list(plan.geo.series)}."
        )
    for assay in plan.before_splitting.assays.values():
        yield from _making_of(assay, findings)
    yield from _samples(findings)
    yield _annotation(findings)
    # Every group's reads are treated alike, so each assay is described once.
    reads = {name: " ".join(_reads(assay, findings)) for name, assay in plan.assays.items()}
    said = statements(analyses_of(findings), lambda analysis: reads[analysis.assay.name])
    said += statements(analyses_of(findings), _finished_table)
    yield from with_scopes(said, findings)


def _making_of(assay: Assay, findings: Findings) -> Iterator[str]:
    """How one of the config's assays was added up from cells, and split into several."""
    parts = [part.name for part in findings.plan.assays.values() if part.origin == assay.name]
    layer = f" (layer {assay.layer})" if assay.layer not in ("", "X") else ""

    def cells_in(names: list[str]) -> int:
        used = {sample.header for sample in findings.study.samples if sample.assay in names}
        return sum(assay.cell_counts[header] for header in used)

    if assay.sum_by:
        yield (
            f"The {assay.name} counts{layer} of {cells_in(parts):,} single cells were summed for "
            f"each {and_list(assay.summed_by)}, to give pseudobulk samples."
        )
    elif layer:
        yield f"The {assay.name} data came from {file_name(assay.file)}{layer}."
    if few := sum(not assay.has_cells_enough(header) for header in assay.cell_counts):
        were = "was" if few == 1 else "were"
        yield f"Of those samples, {few:,} with under {assay.min_cells} cells {were} left out."
    if assay.split_by:
        shared = ", each against the same controls" if assay.splits_treatments else ""
        if assay.sum_by:
            parts = [f"{part} ({counted(cells_in([part]), 'cell')})" for part in parts]
        yield (
            f"Each {assay.split_by} of {assay.name} was analysed as a separate assay{shared}: "
            f"{and_list(parts)}."
        )


def _samples(findings: Findings) -> Iterator[str]:
    """How many samples each assay had, and how those of one subject were treated."""
    designs = {name: _designs_by_group(name, findings) for name in findings.plan.assays}
    sizes = grouped((_sizes(by_group), name) for name, by_group in designs.items() if by_group)
    for text, names in sizes.items():
        yield f"The {and_list(names)} {'assays each' if len(names) > 1 else 'assay'} had {text}."
    assays_of_specimen = Counter(
        (title, sample)
        for by_group in designs.values()
        for title, contrasts in by_group.items()
        for sample in _levels_of_samples(contrasts)
    )
    if shared := sum(count > 1 for count in assays_of_specimen.values()):
        assays = "both assays" if len(designs) == 2 else "more than one assay"
        yield f"In all, {counted(shared, 'specimen')} contributed to {assays}."
    subjects = grouped(
        (subjects_text(analysis.assay.name, analysis.design), analysis.group)
        for analysis in analyses_of(findings)
        if analysis.design
    )
    for text in filter(None, subjects):
        yield starting_in(findings.where(subjects[text]), text)


def _designs_by_group(assay: str, findings: Findings) -> dict[str, list[Design]]:
    """An assay's design in each contrast, by the title of the sheet's group.

    Contrasts share their controls, so counting samples by contrast would count those twice.
    """
    designs: dict[str, list[Design]] = {}
    for group, result in findings.results.items():
        if samples := result.scores[assay].samples:
            headings = map(in_words, group.headings, findings.plan.group_by)
            designs.setdefault(" / ".join(headings), []).append(samples.design)
    return designs


def _sizes(designs: dict[str, list[Design]]) -> str:
    """An assay's numbers of samples, in words that follow `had`."""
    totals = {title: len(_levels_of_samples(contrasts)) for title, contrasts in designs.items()}
    titles = grouped(((totals[title], _by_level(designs[title])), title) for title in designs)
    in_all = f"{sum(totals.values()):,} samples"
    if len(designs) == 1:
        return f"{in_all} ({next(iter(titles))[1]})"
    if len(titles) == 1:
        ((total, levels),) = titles
        return f"{in_all}, {total} in each of {len(designs)} groups ({levels})"
    parts = [
        f"{total} in {'each of ' if len(alike) > 1 else ''}{and_list(alike)} ({levels})"
        for (total, levels), alike in titles.items()
    ]
    return f"{in_all}: {', and '.join(parts)}"


def _levels_of_samples(designs: list[Design]) -> dict[str, str]:
    """Each sample's level of what is tested, with the baseline first."""
    levels = {}
    for design in designs:
        axes = [design.along]
        if design.series and design.shape == "interaction":
            axes.append(design.series)
        for k in design.order:
            labels = (in_words(axis.labels[axis.places[k]], axis.column) for axis in axes)
            levels[design.samples[k]] = " / ".join(labels)
    return levels


def _by_level(designs: list[Design]) -> str:
    sizes, along = Counter(_levels_of_samples(designs).values()), designs[0].along
    if len(sizes) <= _MOST_LEVELS:
        return "; ".join(f"{level}, n = {size}" for level, size in sizes.items())
    if along.numbers:
        return f"with {along.column} from {along.labels[0]} to {along.labels[-1]}"
    return f"n = {span(sizes.values())} at each of {len(sizes)} levels of {designs[0].term}"


def _annotation(findings: Findings) -> str:
    reference = findings.plan.reference
    if not findings.study.has_annotation:
        return "No gene annotation was used, and genes were matched by their names in the data."
    if findings.simulated:
        return "The gene annotation was simulated too."
    if not reference.annotation:
        return f"The gene annotation was UCSC's {findings.gene_set} for {reference.build}."
    build = f" (genome build {reference.build})" if reference.build else ""
    is_frame = reference.annotation in findings.plan.frames
    name = "a supplied table" if is_frame else file_name(reference.annotation)
    return f"The gene annotation was {name}{build}."


def _reads(assay: Assay, findings: Findings) -> Iterator[str]:
    """How an assay's reads were aligned and counted, by the rules that its kind names."""
    stages = {sample.stage for sample in findings.study.samples if sample.assay == assay.name}
    if stages == {"table"}:
        return
    if "reads" in stages:
        yield _alignment(assay, findings)
    start = "Reads" if "reads" in stages else "previously aligned reads"
    if assay.kind.counter == "count_exons":
        strands = sorted({lib.strandedness for lib in findings.libraries(assay.name)} - {""})
        counter = _program("featureCounts", citations.FEATURECOUNTS, findings)
        yield (
            f"{start} were counted in each gene's exons with {counter}, each pair once "
            f"(strandedness: {listing(strands)})."
        )
    else:
        yield (
            f"{start} were counted {assay.windows or 'in the supplied peaks'}, each pair once, if "
            f"they were primary alignments, were not marked as duplicates, and had a mapping "
            f"quality of at least {assay.min_mapq}."
        )
    if "reads" in stages and "alignments" in stages:
        yield "Some samples were supplied already aligned."
    if "table" in stages:
        yield "Some samples were supplied as counts."


def _alignment(assay: Assay, findings: Findings) -> str:
    reference, libraries = findings.plan.reference, list(findings.libraries(assay.name))
    reads = "untrimmed reads"
    if any(library.trimmed for library in libraries):
        trimmer = _program("fastp", citations.FASTP, findings)
        reads = f"adapters and poly-G tails were trimmed with {trimmer}, and reads"
    genome = file_name(reference.genome) or f"the {reference.build} genome"
    if any(library.primary_only for library in libraries):
        genome += " without its alternate haplotypes and patches"
    if assay.kind.aligner == "align_with_bowtie2":
        aligner = _program("Bowtie 2", citations.BOWTIE2, findings)
        marker = _program("SAMtools", citations.SAMTOOLS, findings)
        duplicates = f"Duplicates were marked with {marker}."
        return f"{reads} were aligned to {genome} with {aligner}. {duplicates}"
    aligner = _program("HISAT2", citations.HISAT2, findings)
    return f"{reads} were aligned to {genome} with {aligner}, given the annotated splice sites."


def _program(name: str, work: citations.Work, findings: Findings) -> str:
    """A program's name, the version that ran, and its citation."""
    versions = {program.lower(): version for program, version in findings.programs.items()}
    version = versions.get(name.lower().replace(" ", ""))
    return f"{name} (version {version}; {work})" if version else f"{name} ({work})"


def _finished_table(analysis: Analysis) -> str:
    if analysis.design:
        return ""
    scores = analysis.scores
    tests = "gene-level tests of association" if scores.evidence.is_gwas else "an earlier analysis"
    statistic = f"each {analysis.unit}'s p-value"
    if not scores.features:
        statistic = analysis.result.label(analysis.assay.name)
    effect = f" and {scores.labels.effect} as the effect" if scores.labels.effect else ""
    return (
        f"the input was a table of results from {tests}, with {statistic} as the statistic{effect}."
    )
