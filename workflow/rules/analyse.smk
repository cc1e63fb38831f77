from ssa.report.ownership import group_tables

HAS_PEAKS_OR_FEATURES = any(assay.rows_folder for assay in planner.assays.values())


rule sum_cells:
    """Add up each sample's single cells, in each group."""
    input:
        START_OF_RECORDS,
        given=cell_files,
    output:
        sums="<study>/work/sums/{assay}.pickle",
    log:
        "<study>/logs/sum_cells/{assay}.log",
    resources:
        mem_mb=growing(4000),
        runtime=growing(60),
    params:
        digest=planner.sums_digest,
        version=version_of(cell_files),
        code=code_of("sum_cells"),
    run:
        assay = planner.summed[wildcards.assay]
        run_step(
            "analyse.sum_cells", locals(), planner.file_names, study=planner.study, assay=assay
        )


rule analyse_group:
    """Score one group's assays, and find the genes that respond in all, or in `at_least` so many."""
    input:
        START_OF_RECORDS,
        counts=each_counted_sample(rules.count_windows.output.table),
        libraries=each_counted_sample(rules.count_windows.output.record),
        sums=lambda _: expand(rules.sum_cells.output.sums, assay=planner.summed),
        given=given_tables,
        annotation=parsed_annotation,
    output:
        tables=[f"<study>/groups/{{group}}/{name}" for name in group_tables(planner.plan)],
        result="<study>/work/results/{group}.pickle",
        scores="<study>/work/scores/{group}.pickle" if planner.plan.published else [],
    log:
        "<study>/logs/analyse_group/{group}.log",
    resources:
        mem_mb=growing(6000 if HAS_PEAKS_OR_FEATURES else 3000),
        runtime=growing(30 * len(planner.assays)),
    params:
        digest=planner.group_digest,
        version=version_of(given_tables),
        code=code_of("analyse_group"),
    run:
        group = {"group": planner.group(wildcards), "counted": planner.counted(wildcards)}
        run_step(
            "analyse.analyse_group", locals(), planner.file_names, study=planner.study, **group
        )
