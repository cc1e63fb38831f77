"""Opening a study's inputs and analysing its groups, for the workflow's jobs and for Python."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ssa.analysis.combine import combine
from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.archives.client import Client
from ssa.archives.download import Remote, download, located
from ssa.archives.references import fetch_reference, read_genes, reference_name, reference_source
from ssa.genome.annotation import Annotation
from ssa.messages import collected
from ssa.models.measurements import Library
from ssa.paths import NamedFile, file_name, paths_in_errors, sha256
from ssa.report.findings import Findings
from ssa.report.gene_sets import Enrichment, enrich
from ssa.report.provenance import checksum, file_names
from ssa.report.published import published_table
from ssa.stops import accepting
from ssa.study.assay_tables import AssayTables, MadeTable
from ssa.study.loading import gene_names_in
from ssa.study.samples import Group, Sample
from ssa.study.splitting import warn_of_shallow_part
from ssa.study.study import Study
from ssa.tables.table import Readable, Table, read_once


class Inputs:
    """A study's files and DataFrames. `folder` is where the workflow would run."""

    def __init__(self, study: Study, folder: Path, sums: Mapping[str, MadeTable] = {}) -> None:
        self._plan, self._folder = study.plan, folder
        self.names = file_names(study)
        self._used: dict[str, Readable] = {}
        self.tables = AssayTables(study.plan, self.get, sums)
        self.get(study.plan.sheet)

    def get(self, location: str, name: str = "") -> Readable:
        """A file is called by the same name as in the workflow."""
        if not location:
            return ""
        if location in self._plan.frames:
            return self._used.setdefault(location, self._plan.frames[location])
        if isinstance(remote := located(location), Remote):
            name = f"{self._plan.results}/downloads/{remote.name}"
            location = str(self._folder / name)
            if not Path(location).exists():
                download(remote, location, Client.of(self._plan))
        self._used[location] = location
        return NamedFile(location, name or self.names.get(location, location))

    def annotation(self) -> tuple[Annotation, str]:
        plan = self._plan
        source = reference_source(plan, "annotation")
        if isinstance(source, Remote):
            name = reference_name(plan, "annotation", source)
            file = self._folder / self._plan.references / name
            if not file.exists():
                fetch_reference(source, file, Client.of(plan))
            source = str(file)
        genes = self.get(source, file_name(source))
        with paths_in_errors({source: str(genes)}):
            return read_genes(genes, from_ucsc=not plan.reference.annotation)

    def checksums(self) -> list[dict[str, Any]]:
        """Of each file and DataFrame that has been asked for. An object's is its table's."""
        made = self.tables.made.items()
        held = {file: table for (_, file), (table, _) in made if file in self._plan.frames}
        return [
            _checksum_of_frame(location, used)
            if isinstance(used, Table)
            else checksum(location, sha256(location))
            for location, used in (self._used | held).items()
        ]


def _checksum_of_frame(name: str, table: Table) -> dict[str, Any]:
    """That of its columns' headers and cells, with numbers as their bytes."""
    digest, size = hashlib.sha256(), 0
    for column, header in enumerate(table.header):
        if table.is_numeric(column):
            cells = table.any_numbers(column).tobytes()
        else:
            cells = "\n".join(table.column(column)).encode()
        digest.update(f"{header}\n".encode() + cells)
        size += len(cells)
    return {"path": name, "bytes": size, "sha256": digest.hexdigest()}


@read_once()
def analyse_group(
    study: Study,
    group: Group,
    open_file: Callable[[str], Readable],
    annotation: Annotation | None,
    counted: Mapping[Sample, tuple[str, Library]] | None = None,
    tables: AssayTables | None = None,
) -> tuple[Result, dict[str, Scores]]:
    """Score each of a group's assays, and combine them.

    Args:
        study: The study that the group is in.
        group: One of those that are analysed.
        open_file: Gives what to read for a path or URL of the config or sheet, as `Inputs.get`.
        annotation: The study's, if it has one.
        counted: The table and library of each sample whose reads the workflow counted.
        tables: Those that other groups share, so that cells are added up once.

    Returns:
        The result, and each assay's scores with the shuffles or decoys that the result has dropped.
    """
    plan, counted = study.plan, counted or {}
    tables = tables or AssayTables(plan, open_file)

    def scored(name: str, known_genes: set[str]) -> Scores:
        task = study.task(group, name)
        assay, samples = task.assay, task.samples
        sources = [counted[s][0] if s in counted else tables.get(assay, s.file) for s in samples]
        libraries = {s.name: counted[s][1] for s in samples if s in counted}
        side_files = {key: open_file(file) for key, file in assay.side_files.items()}
        scores = task.run(sources, annotation, libraries, known_genes=known_genes, **side_files)
        scores.messages.add(tables.messages(assay, (sample.file for sample in samples)))
        return scores

    # Peaks and features may have several columns of genes, and the other assays show which fits.
    linked = [name for name, a in plan.assays.items() if a.features or a.kind.links_peaks]
    direct = {name: scored(name, set()) for name in plan.assays if name not in linked}
    known = gene_names_in(direct.values(), annotation) if linked else set()
    scores = {name: direct.get(name) or scored(name, known) for name in plan.assays}
    result = combine(scores, plan.method, plan.shuffling, annotation)
    with collected() as messages:
        warn_of_shallow_part(plan, {name: assay.with_statistic for name, assay in scores.items()})
    result.messages.add(messages)
    return result, scores


def comparisons_of(
    study: Study,
    results: Mapping[Group, Result],
    scores_of: Callable[[Group], Mapping[str, Scores]],
    open_file: Callable[[str], Readable],
    annotation: Annotation | None,
) -> tuple[Enrichment | None, pd.DataFrame | None]:
    """The tests of the study's gene sets and its published.tsv, where it has them."""
    published = open_file(study.plan.published)
    table = published_table(published, study, results, scores_of, annotation) if published else None
    sets = {location: open_file(location) for location in study.plan.gene_sets}
    return enrich(sets, results, annotation) if sets else None, table


@read_once()
def analysed(study: Study, inputs: Inputs) -> tuple[Findings, Annotation | None]:
    """Analyse every group in this process. Returns the findings and the annotation."""
    with accepting(study.plan.accept), paths_in_errors(inputs.names):
        with collected() as messages:
            annotation, gene_set = inputs.annotation() if study.has_annotation else (None, "")
        published_file = inputs.get(study.plan.published)  # a bad URL stops the run early
        results, kept = {}, {}
        for group in study.analysed:
            results[group], scores = analyse_group(
                study, group, inputs.get, annotation, tables=inputs.tables
            )
            if published_file:
                kept[group] = scores
        enrichment, published = comparisons_of(
            study, results, kept.__getitem__, inputs.get, annotation
        )
    return Findings(study, results, messages, gene_set, enrichment, published), annotation
