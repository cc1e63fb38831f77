import gc
import re
from contextlib import contextmanager

from snakemake.settings.types import DeploymentMethod

from ssa.archives.download import Remote, located
from ssa.archives.ena import Run
from ssa.archives.resolution import Resolution
from ssa.cli.run_options import command_remakes_results
from ssa.paths import short_names, slug
from ssa.pipeline.earlier_results import set_aside_if_refused
from ssa.pipeline.planner import Planner
from ssa.pipeline.workarounds import (
    impossible_once_made,
    limit_memory,
    load_study,
    set_limit,
    start_of_records,
)
from ssa.reads.programs import programs_of, require_conda

gc.set_threshold(100_000)  # planning a large study makes many objects and frees few


def remakes_results():
    is_own_run = workflow.is_main_process and workflow.modifier.is_main_snakefile()
    return is_own_run and command_remakes_results()


@contextmanager
def checking_the_study():
    name = lambda: config.get("name", "")
    with plain_errors(), set_aside_if_refused(Path(), name, remakes_results):
        yield


with checking_the_study():
    planner = Planner(
        *load_study(workflow, config),
        look_up=lambda: Resolution.load(checkpoints.look_up_samples.get().output.lookup),
        checking=checking_the_study,
    )

START_OF_RECORDS = start_of_records(planner.plan)
USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
NEEDS_CONDA = USES_CONDA and bool(programs_of(planner.likely_rules()))

if NEEDS_CONDA and workflow.is_main_process:
    with plain_errors():
        require_conda()

set_limit(workflow, "downloads", planner.plan.downloads.parallel)
limit_memory(workflow)


pathvars:
    study=planner.plan.results,
    references=planner.plan.references,
    genome=f"<references>/{planner.reference_ids['genome']}",


wildcard_constraints:
    assay="[^/]+",
    file="[^/]+",
    group="[^/]+",
    key="[0-9a-f]+",
    run="[A-Za-z0-9]+",
    sample="[^/]+",


def targets(_):
    # While the lookup hides the rules that use conda, --conda-create-envs-only would build nothing.
    hidden = ["aligners", "sra", "subread"] if NEEDS_CONDA and planner.needs_lookup else []
    environments = expand(rules.build_environment.output, name=hidden)
    # Asked for by name, or a finished study that gains its first accession would seem up to date.
    first = [rules.look_up_samples.output.lookup] if planner.needs_lookup else []
    return [*first, *rules.write_report.output, *environments]


def stops_at_sheet():
    return set(workflow.dag_settings.targets) == {"samples"}


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def growing(amount):
    """A request for memory or time that grows with each retry."""
    return lambda wildcards, attempt: amount * attempt


def figure(stem, **placing):
    """A PNG, which is also in Snakemake's own report, and a PDF."""
    return [report(f"{stem}.png", **placing), f"{stem}.pdf"]


def study_tables(*names):
    return [report(f"<study>/{name}", category="Tables") for name in names]


def group_figures(names):
    placing = {"category": "Figures", "subcategory": "{group}"}
    return [
        file for name in names for file in figure(f"<study>/groups/{{group}}/{name}", **placing)
    ]


def assay_settings(*keys):
    """These go in one parameter, as Snakemake wouldn't notice two that swapped their values."""
    return lambda w: {key: getattr(planner.assay(w), key) for key in keys}


def version_of(files):
    """Snakemake looks only for newer inputs, and so misses a user's file replaced by an older."""
    return lambda w: planner.versions(flatten([files(w)]))


def only_once(name):
    """An input that keeps a rule from ever making its files again."""

    def guard(wildcards):
        outputs = getattr(rules, name).output.items()
        return impossible_once_made(
            [f.format(**wildcards) for key, f in outputs if key != "scratch"]
        )

    return guard


def given_file(location):
    """The file for a path or URL in the config or the sheet."""
    if isinstance(source := located(location), Remote):
        return rules.download_file.output.file.format(file=source.name)
    return source


def reference(key):
    if name := planner.reference_names.get(key):
        return rules.download_reference.output.file.format(file=name)
    return planner.reference(key) or []


def lookup(_):
    return [checkpoints.look_up_samples.get().output.lookup] if planner.needs_lookup else []


def already_here():
    """What the lookup need not check."""
    return {
        "downloaded": [key for key in planner.reference_names if Path(reference(key)).exists()],
        "bams": str(rules.align_with_hisat2.output.bam),
        "needs_programs": not (USES_CONDA or stops_at_sheet()),
    }


def after_lookup(_):
    """No input, but the job waits until the samples are known."""
    lookup(_)
    return []


def notices(_):
    """The records that hold the notes and warnings of the annotation and the lookup."""
    records = [rules.parse_annotation.output.record] if planner.study.has_annotation else []
    return records + lookup(_)


def parsed_annotation(_):
    return rules.parse_annotation.output.parsed if planner.study.has_annotation else []


def regions(wildcards):
    return given_file(planner.assay(wildcards).regions) or []


def fastq_files(wildcards):
    """The sample's FASTQ files, and a folder for each run from the archives."""

    def path(source):
        if isinstance(source, Run):
            return rules.download_run.output.folder.format(run=source.accession)
        if isinstance(source, Remote):
            return rules.download_reads.output.file.format(file=source.name)
        return source

    return [path(source) for run in planner.runs(planner.sample(wildcards)) for source in run]


def downloads():
    return {"downloads": list(planner.read_downloads.values()), "runs": list(planner.run_downloads)}


def alignment(wildcards):
    """A sample's BAM, and the aligner's report if it is aligned here."""
    sample = planner.sample(wildcards)
    if sample.stage != "reads":
        return {"alignments": given_file(sample.file), "reports": []}
    names = {**wildcards, "key": planner.alignment_key(wildcards)}
    outputs = getattr(rules, planner.assay(wildcards).kind.aligner).output
    return {"alignments": outputs.bam.format(**names), "reports": [outputs.report.format(**names)]}


def alignments(wildcards):
    return alignment(wildcards)["alignments"]


def given_tables(wildcards):
    """The user's files that a group's analysis reads."""
    tables = [sample.file for sample in planner.compared(wildcards) if sample.stage == "table"]
    return [given_file(file) for file in dict.fromkeys(tables + planner.side_files)]


def cell_files(wildcards):
    """An assay's single cells, and the sheet, which may describe them."""
    files = [planner.summed[wildcards.assay].file, planner.plan.sheet]
    return [given_file(file) for file in files if file]


def each_counted_sample(pattern):
    return lambda w: [
        pattern.format(assay=slug(sample.assay), sample=slug(sample.name))
        for sample in planner.counted(w)
    ]


def each_group(*patterns):
    return lambda _: [file.format(group=group) for group in planner.groups for file in patterns]


def comparison_files(_):
    """The published genes and the gene sets."""
    return list(map(given_file, planner.plan.comparison_files))


def study_inputs(_):
    """The files that the results come from, except reads that are removed once aligned."""
    samples = planner.study.samples
    files = list(map(given_file, planner.given_files))
    files += [file for sample in samples for run in sample.runs for file in map(located, run)]
    files += [*map(reference, planner.needed_references), *comparison_files(_)]
    return list(dict.fromkeys(file for file in files if file and isinstance(file, str)))
