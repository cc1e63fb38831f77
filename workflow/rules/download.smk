# Downloads run where Snakemake does, since a cluster's nodes may be offline, and retry by
# themselves. They take no core, or an aligner that wants them all would wait for the last one.
# Reads are removed once aligned, so their rules have to stay in the plan. If one runs again, as
# after a kill, `update` has Snakemake keep and back up what is finished, which is only checked.


rule download_run:
    """A run's FASTQ files from ENA, or else from SRA."""
    input:
        after_lookup,
    output:
        folder=temp(update(directory("<study>/runs/{run}"))),
    log:
        "<study>/logs/download_run/{run}.log",
    retries: 0
    localrule: True
    conda:
        "../../envs/sra.yaml"
    threads: 0
    resources:
        downloads=1,
    run:
        study = {"runs": planner.run_downloads, "plan": planner.plan}
        run_step(
            "download.download_run", locals(), run=wildcards.run, environment=conda_env, **study
        )


rule download_reads:
    """A FASTQ file that the sheet gives by its URL."""
    input:
        after_lookup,
    output:
        file=temp(update("<study>/reads/{file}")),
    log:
        "<study>/logs/download_reads/{file}.log",
    retries: 0
    localrule: True
    threads: 0
    resources:
        downloads=1,
    run:
        remote = planner.read_downloads[wildcards.file]
        run_step("download.download_file", locals(), remote=remote, plan=planner.plan)


rule download_file:
    input:
        only_once("download_file"),
        after_lookup,
    output:
        file="<study>/downloads/{file}",
    log:
        "<study>/logs/download_file/{file}.log",
    priority: 30
    retries: 0
    localrule: True
    threads: 0
    resources:
        downloads=1,
    run:
        remote = planner.file_downloads[wildcards.file]
        run_step("download.download_file", locals(), remote=remote, plan=planner.plan)


rule download_reference:
    input:
        only_once("download_reference"),
    output:
        file="<references>/{file}",
    log:
        "<study>/logs/download_reference/{file}.log",
    wildcard_constraints:
        file=one_of(planner.reference_downloads),
    priority: 30
    retries: 0
    localrule: True
    threads: 0
    resources:
        downloads=1,
    run:
        remote = planner.reference_downloads[wildcards.file]
        run_step("download.download_reference", locals(), remote=remote, plan=planner.plan)
