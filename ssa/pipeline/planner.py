"""The rules' one source of answers about a study: which jobs there are, and what each is told.

It names no result file. Those are in the rules, which call its methods with their wildcards.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import Any

from ssa.archives.download import Remote, located
from ssa.archives.ena import Run
from ssa.archives.references import AT_UCSC, reference_name, reference_source
from ssa.archives.resolution import Resolution
from ssa.genome.chromosomes import BUILDS_WITH_ALTERNATES
from ssa.paths import digest, slug
from ssa.pipeline.releases import began_untrimmed, genome_folder, lookup_digest
from ssa.pipeline.reruns import digest_of_content, digest_of_ends
from ssa.plan.assay import Assay
from ssa.plan.plan import Plan
from ssa.report.provenance import file_names
from ssa.simulation.example_design import example_files, libraries
from ssa.study.building import build_study, read_study
from ssa.study.samples import Group, Sample
from ssa.study.sheet import Row
from ssa.study.study import Study

Wildcards = Any

_FASTA_SUFFIX = r"(\.(fa|fna|fasta))?(\.gz)?$"


def local_study(plan: Plan) -> Study | None:
    """The study as the config and sheet give it, or None if its sheet is to come from GEO."""
    if plan.geo:
        return None
    if plan.simulated:
        rows = [Row(line, cells) for line, cells in enumerate(libraries(plan.simulated), 2)]
        return build_study(plan, rows)
    return read_study(plan)


class Planner:
    """Answers the rules' questions about a study.

    `look_up` gives the archives' answers, and is called only when a question needs them. A study
    whose sheet is from GEO is then checked inside `checking()`.
    """

    def __init__(
        self,
        plan: Plan,
        local: Study | None,
        look_up: Callable[[], Resolution],
        checking: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        self._checking = checking
        plan = local.plan if local else plan
        self.plan, self._local, self._look_up = plan, local, look_up
        self.needs_lookup = not local or any(sample.accessions for sample in local.samples)
        self.assays = {slug(name): assay for name, assay in plan.assays.items()}
        self.summed = {slug(assay.name): assay for assay in plan.summed_assays}

    # The study

    @cached_property
    def _resolution(self) -> Resolution:
        return self._look_up() if self.needs_lookup else Resolution([], {})

    @cached_property
    def study(self) -> Study:
        rows = self._resolution.rows  # first, so that whoever asks waits for the lookup
        with self._checking():
            return self._local or build_study(self.plan, rows)

    @cached_property
    def groups(self) -> dict[str, Group]:
        return {group.key: group for group in self.study.analysed}

    @cached_property
    def _samples(self) -> dict[tuple[str, str], Sample]:
        return {(slug(sample.assay), slug(sample.name)): sample for sample in self.study.samples}

    @cached_property
    def trim(self) -> bool:
        """Whether to trim reads. By default they are, unless the study began untrimmed."""
        trim = self.plan.trim
        return not began_untrimmed(self.plan.results) if trim is None else trim

    def study_digest(self, _: Wildcards) -> str:
        """A digest that changes with any setting or sample."""
        return digest(
            repr([self.plan.as_config(), self.study.listed, self.study.warnings, self.study.notes])
        )

    def lookup_digest(self, _: Wildcards) -> str:
        return lookup_digest(self.plan)

    def assays_for(self, rule: str) -> list[str]:
        """The assays whose reads a rule aligns or counts."""
        return [key for key, assay in self.assays.items() if rule in _rules_from("reads", assay)]

    def likely_rules(self) -> set[str]:
        """The aligning and counting rules that will run, as far as is known before the lookup."""
        assays = self.plan.assays
        if self._local:
            stages = {(sample.assay, sample.stage) for sample in self._local.samples}
        else:
            supplied = [name for name, geo in self.plan.geo.assays.items() if geo.counts]
            stages = {(name, "reads") for name in assays if name not in supplied}
        return {rule for name, stage in stages for rule in _rules_from(stage, assays[name])}

    # One job

    def assay(self, wildcards: Wildcards) -> Assay:
        return self.assays[wildcards.assay]

    def group(self, wildcards: Wildcards) -> Group:
        return self.groups[wildcards.group]

    def sample(self, wildcards: Wildcards) -> Sample:
        return self._samples[wildcards.assay, wildcards.sample]

    def compared(self, wildcards: Wildcards) -> list[Sample]:
        """A group's samples, in all of its assays."""
        group, assays = self.group(wildcards), self.plan.assays
        return [sample for name in assays for sample in self.study.compared(group, name)]

    def counted(self, wildcards: Wildcards) -> list[Sample]:
        """Those of a group's samples whose reads the workflow counts."""
        return [sample for sample in self.compared(wildcards) if sample.stage != "table"]

    def group_digest(self, wildcards: Wildcards) -> str:
        """A digest of whatever a group's analysis depends on, but for its files' content.

        Snakemake logs a parameter that has changed, and a digest shows no URL's password.
        """
        plan, group = self.plan, self.group(wildcards)
        tasks = [self.study.task(group, name) for name in plan.assays]
        files = [sample.file for sample in self.compared(wildcards)] + self.side_files
        names = [self.file_names.get(file) for file in files]
        return digest(repr([group, tasks, names, plan.method, plan.shuffling, plan.accept]))

    def sums_digest(self, wildcards: Wildcards) -> str:
        """The same for an assay's sums of cells."""
        assay = self.summed[wildcards.assay]
        name = self.file_names.get(assay.file)
        return digest(repr([assay.wanted, assay.summed_by, name, self.plan.accept]))

    def archived_runs(self, sample: Sample) -> list[Run]:
        return [run for name in sample.accessions for run in self._resolution.runs.get(name, [])]

    def runs(self, sample: Sample) -> list[tuple[Run | Remote | str, ...]]:
        """Each run: one from the archives, or the user's one or two FASTQs, as URLs or paths."""
        fastqs = [tuple(map(located, run)) for run in sample.runs]
        return [*((run,) for run in self.archived_runs(sample)), *fastqs]

    def alignment_key(self, wildcards: Wildcards) -> str:
        """A digest of all that a BAM is made from. Changing how it is made realigns every study."""
        reads = [
            [name for source in run for name in _identities(source)]
            for run in self.runs(self.sample(wildcards))
        ]
        against = [self.plan.reference.build, self.reference_ids["genome"]]
        if wildcards.assay in self.assays_for("align_with_hisat2"):  # it is told of introns
            against.append(self.reference_ids["annotation"])
        if self.trim:
            against.append("trimmed")
        return digest(repr([wildcards.assay, wildcards.sample, reads, against]))

    # Files that come from elsewhere

    @cached_property
    def file_names(self) -> dict[str, str]:
        return file_names(self.study)

    @property
    def side_files(self) -> list[str]:
        """The paths and URLs of the assays' regions, features and steady genes."""
        assays = self.assays.values()
        return [file for assay in assays for file in assay.side_files.values() if file]

    @property
    def given_files(self) -> list[str]:
        """The paths and URLs of the samples' tables and alignments, and the side files."""
        return [sample.file for sample in self.study.samples] + self.side_files

    @cached_property
    def _user_files(self) -> set[str]:
        """The study's files that the workflow doesn't make."""
        if self.plan.simulated:
            return set(self.plan.comparison_files)
        others = [self.plan.reference.annotation, self.plan.sheet, *self.plan.comparison_files]
        return {*self.given_files, *self._large_files, *others}

    @cached_property
    def _large_files(self) -> set[str]:
        """Reads, aligned or not, and the genome."""
        samples = self.study.samples
        files = {sample.file for sample in samples if sample.stage == "alignments"}
        files |= {file for sample in samples for run in sample.runs for file in run}
        return files | {self.plan.reference.genome}

    def versions(self, files: Iterable[str]) -> list[str]:
        """What changes with the user's files: their content, or a large one's date and ends."""
        versions = []
        for file in filter(self._user_files.__contains__, files):
            if file in self._large_files:
                versions.append(f"{int(Path(file).stat().st_mtime)} {digest_of_ends(file)}")
            else:
                versions.append(digest_of_content(file))
        return versions

    @cached_property
    def read_downloads(self) -> dict[str, Remote]:
        files = (file for sample in self.study.samples for run in self.runs(sample) for file in run)
        return {file.name: file for file in files if isinstance(file, Remote)}

    @cached_property
    def run_downloads(self) -> dict[Run, str]:
        """The runs that come from the archives, each with its sample's name."""
        samples = self.study.samples
        return {run: sample.name for sample in samples for run in self.archived_runs(sample)}

    @cached_property
    def file_downloads(self) -> dict[str, Remote]:
        given = [*self.given_files, *self.plan.comparison_files]
        return {file.name: file for file in map(located, given) if isinstance(file, Remote)}

    @property
    def needed_references(self) -> list[str]:
        needed = {"annotation": self.study.has_annotation, "genome": self.study.needs_genome}
        return [key for key, is_needed in needed.items() if is_needed]

    def reference(self, key: str) -> Remote | str:
        """The `genome` or `annotation`: a download, a path, or nothing."""
        if self.plan.simulated:
            return example_files(self.plan.simulated).get(key, "")
        return reference_source(self.plan, key)

    @property
    def genes_from_ucsc(self) -> bool:
        return "annotation" in self.reference_names and not self.plan.reference.annotation

    @cached_property
    def reference_names(self) -> dict[str, str]:
        """The file names of the references that are downloaded."""
        names = {}
        for key in AT_UCSC:
            if isinstance(source := self.reference(key), Remote):
                names[key] = reference_name(self.plan, key, source)
        return names

    @property
    def reference_downloads(self) -> dict[str, Remote | str]:
        return {name: self.reference(key) for key, name in self.reference_names.items()}

    @cached_property
    def reference_ids(self) -> dict[str, str]:
        """Names that change with a file's content, or for a download with its source."""
        ids = {}
        for key in AT_UCSC:
            source = self.reference(key)
            if isinstance(source, str) and Path(source).is_file() and not self.plan.simulated:
                ids[key] = f"{key}-{digest_of_content(source)[:12]}"
            else:
                ids[key] = slug(re.sub(_FASTA_SUFFIX, "", self.reference_names.get(key, "")))
        reference = self.plan.reference
        known = not reference.genome and reference.build in BUILDS_WITH_ALTERNATES
        genome = genome_folder(self.plan.references, ids["genome"], self.plan.results, known)
        return ids | {"genome": genome}


def _identities(source: Run | Remote | str) -> list[str]:
    if isinstance(source, Run):
        return [name for file in source.files for name in _identities(file)] or [source.accession]
    return [f"{source.name} {source.md5}" if isinstance(source, Remote) else digest_of_ends(source)]


def _rules_from(stage: str, assay: Assay) -> list[str]:
    kind = assay.kind
    if stage == "table" or not kind.aligner:
        return []
    return [kind.aligner, kind.counter] if stage == "reads" else [kind.counter]
