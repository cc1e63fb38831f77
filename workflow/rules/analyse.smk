rule assay_statistics:
    """One assay's statistic for each gene in one group, with its shuffles or decoys."""
    input:
        START_OF_RECORDS,
        tables=sample_tables,
        libraries=library_records,
        annotation=parsed_annotation,
        regions=lambda w: side_files(w, "regions"),
        features=lambda w: side_files(w, "features"),
        steady_genes=lambda w: side_files(w, "steady_genes"),
    output:
        table="<study>/groups/{group}/statistics/{assay}.tsv",
        rows=[],
        scores="<study>/work/scores/{group}/{assay}.pickle",
    log:
        "<study>/logs/assay_statistics/{group}/{assay}.log",
    wildcard_constraints:
        assay=one_of(planner.assays_with_rows_in("")),
    resources:
        mem_mb=growing(3000),
        runtime=growing(30),
    params:
        task=planner.task,
        version=version_of(lambda w: [sample_tables(w), side_files(w)]),
        accept=planner.config.accepted,
        code=code_of("assay_statistics"),
    run:
        run_step("analyse.assay_statistics", locals(), planner.file_names)


# The same, for an assay whose peaks are tested first and then linked to genes.
use rule assay_statistics as peak_statistics with:
    output:
        table="<study>/groups/{group}/statistics/{assay}.tsv",
        rows="<study>/groups/{group}/peaks/{assay}.tsv",
        scores="<study>/work/scores/{group}/{assay}.pickle",
    wildcard_constraints:
        assay=one_of(planner.assays_with_rows_in("peaks")),
    resources:
        mem_mb=growing(6000),
        runtime=growing(60),


# The same, for continuous values, and for an assay with `features`.
use rule peak_statistics as feature_statistics with:
    output:
        table="<study>/groups/{group}/statistics/{assay}.tsv",
        rows="<study>/groups/{group}/features/{assay}.tsv",
        scores="<study>/work/scores/{group}/{assay}.pickle",
    wildcard_constraints:
        assay=one_of(planner.assays_with_rows_in("features")),


rule discover:
    """The genes of one group that respond in every assay, or in `at_least` so many."""
    input:
        scores=each_assay(rules.assay_statistics.output.scores),
        annotation=parsed_annotation,
    output:
        table="<study>/groups/{group}/genes.tsv",
        result="<study>/work/results/{group}.pickle",
    log:
        "<study>/logs/discover/{group}.log",
    localrule: True
    params:
        assays=tuple(planner.config.assays),
        group=planner.group,
        method=planner.config.method,
        shuffling=planner.config.shuffling,
        accept=planner.config.accepted,
        code=code_of("discover"),
    run:
        run_step("analyse.discover", locals())


rule compare_published:
    input:
        scores=each_group(rules.assay_statistics.output.scores),
        annotation=parsed_annotation,
        published=published_genes,
    output:
        table=report("<study>/published.tsv", category="Tables"),
    log:
        "<study>/logs/compare_published.log",
    localrule: True
    params:
        digest=planner.study_digest,
        version=version_of(published_genes),
        accept=planner.config.accepted,
        code=code_of("compare_published"),
    run:
        run_step("analyse.compare_published", locals(), study=planner.study)


rule enrich_gene_sets:
    """Which gene sets each group's discoveries have more of than its tested genes do."""
    input:
        results=each_group(rules.discover.output.result),
        annotation=parsed_annotation,
        gene_sets=gene_sets,
    output:
        table=report("<study>/enrichment.tsv", category="Tables"),
        enrichment="<study>/work/enrichment.pickle",
    log:
        "<study>/logs/enrich_gene_sets.log",
    localrule: True
    params:
        digest=planner.study_digest,
        version=version_of(gene_sets),
        code=code_of("enrich_gene_sets"),
    run:
        run_step("analyse.enrich_gene_sets", locals(), planner.file_names, study=planner.study)
