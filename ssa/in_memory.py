"""Opening a study's inputs, and analysing all its groups, in one process."""

import hashlib
from pathlib import Path
from typing import Any

import pandas as pd

from ssa.analysis.combine import combine
from ssa.analysis.score import Scores
from ssa.archives.client import Client
from ssa.archives.download import Remote, download, located
from ssa.archives.references import fetch_reference, read_genes, reference_name, reference_source
from ssa.genome.annotation import Annotation
from ssa.messages import collected
from ssa.paths import NamedFile, file_name, paths_in_errors, sha256
from ssa.report.file_names import file_names
from ssa.report.findings import Findings
from ssa.report.gene_sets import enrich
from ssa.report.provenance import checksum
from ssa.report.published import published_table
from ssa.study.samples import Group
from ssa.study.study import Study
from ssa.tables.table import Readable, Table


class Inputs:
    """A study's files and DataFrames. `folder` is where the workflow would run."""

    def __init__(self, study: Study, folder: Path) -> None:
        self._config, self._folder = study.config, folder
        self.names = file_names(study)
        self._used: dict[str, Readable] = {}
        self.get(study.config.sheet)

    def get(self, location: str, name: str = "") -> Readable:
        """A file is called by the same name as in the workflow."""
        if not location:
            return ""
        if location in self._config.frames:
            return self._used.setdefault(location, self._config.frames[location])
        if isinstance(remote := located(location), Remote):
            name = f"{self._config.results}/downloads/{remote.name}"
            location = str(self._folder / name)
            if not Path(location).exists():
                download(remote, location, Client.from_settings(self._config.settings))
        self._used[location] = location
        return NamedFile(location, name or self.names.get(location, location))

    def annotation(self) -> tuple[Annotation, str]:
        settings = self._config.settings
        source = reference_source(settings, "annotation")
        if isinstance(source, Remote):
            name = reference_name(settings, "annotation", source)
            file = self._folder / self._config.references / name
            if not file.exists():
                fetch_reference(source, file, Client.from_settings(settings))
            source = str(file)
        genes = self.get(source, file_name(source))
        with paths_in_errors({source: str(genes)}):
            return read_genes(genes, from_ucsc=not settings["reference"]["annotation"])

    def checksums(self) -> list[dict[str, Any]]:
        """Of all that has been asked for. A DataFrame's is that of its cells, as TSV."""
        entries = []
        for location, used in self._used.items():
            if isinstance(used, Table):
                text = "".join("\t".join(row) + "\n" for row in [used.header, *used.rows]).encode()
                digest = hashlib.sha256(text).hexdigest()
                entries.append({"path": location, "bytes": len(text), "sha256": digest})
            else:
                entries.append(checksum(location, sha256(location)))
        return entries


def analysed(
    study: Study, inputs: Inputs
) -> tuple[Findings, Annotation | None, pd.DataFrame | None]:
    """The findings, with any annotation and published.tsv."""
    config = study.config
    with collected() as messages:
        annotation, gene_set = inputs.annotation() if study.has_annotation else (None, "")

    def scored(group: Group, name: str) -> Scores:
        task = study.task(group, name)
        tables = [inputs.get(sample.file) for sample in task.samples]
        beside = {key: inputs.get(file) for key, file in task.assay.side_files.items()}
        return task.run(tables, annotation, None, **beside)

    published = inputs.get(config.settings["published"])
    results, kept = {}, {}
    for group in study.analysed:
        scores = {name: scored(group, name) for name in config.assays}
        results[group] = combine(scores, config.method, config.shuffling, annotation)
        if published:
            kept[group] = scores
    table = published_table(published, study, kept.__getitem__, annotation) if published else None
    sets = {location: inputs.get(location) for location in config.gene_sets}
    enrichment = enrich(sets, results, annotation) if sets else None
    return Findings(study, results, messages, gene_set, enrichment), annotation, table
