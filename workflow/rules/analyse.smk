rule assay_statistics:
    """One assay's statistic for each gene in one group, under the real and shuffled labels."""
    input:
        START_OF_RECORDS,
        tables=sample_tables,
        libraries=library_records,
    output:
        table="<study>/groups/{group}/statistics/{assay}.tsv",
        record="<study>/work/statistics/{group}/{assay}.json",
        evidence="<study>/work/evidence/{group}/{assay}.npz",
    log:
        "<study>/logs/assay_statistics/{group}/{assay}.log",
    resources:
        mem_mb=growing(3000),
        runtime=growing(30),
    params:
        assay=planner.assay,
        samples=planner.design,
        counted_here=planner.counted_here,
        other_names=planner.other_names,
        designs=planner.designs,
        shuffling=planner.config.shuffling,
        order=sample_tables,  # Snakemake compares inputs as a set
        version=version_of(sample_tables),
        code=code_of("assay_statistics"),
    run:
        run_step("assay_statistics", locals())


rule discover:
    """The genes of one group that respond in every assay."""
    input:
        statistics=each_assay(rules.assay_statistics.output.table),
        records=each_assay(rules.assay_statistics.output.record),
        evidence=each_assay(rules.assay_statistics.output.evidence),
        annotation=annotation_record,
    output:
        table="<study>/groups/{group}/genes.tsv",
        record="<study>/work/groups/{group}.json",
    log:
        "<study>/logs/discover/{group}.log",
    localrule: True
    params:
        assays=tuple(planner.config.assays),
        group=planner.group,
        group_by=planner.config.group_by,
        method=planner.config.method,
        shuffling=planner.config.shuffling,
        code=code_of("discover"),
    run:
        run_step("discover", locals())


rule compare_published:
    input:
        statistics=each_group(rules.assay_statistics.output.table),
        records=each_group(rules.assay_statistics.output.record),
        evidence=each_group(rules.assay_statistics.output.evidence),
        annotation=annotation_record,
        published=published_genes,
    output:
        table=report("<study>/published.tsv", category="Tables"),
    log:
        "<study>/logs/compare_published.log",
    localrule: True
    params:
        assays=tuple(planner.config.assays),
        groups=lambda _: planner.study.groups,
        group_by=planner.config.group_by,
        method=planner.config.method,
        version=version_of(published_genes),
        code=code_of("compare_published"),
    run:
        run_step("compare_published", locals())
