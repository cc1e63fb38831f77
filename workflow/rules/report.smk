from ssa.archives.resolution import edits
from ssa.report.ownership import figure_names

HAS_GROUPS = bool(planner.plan.group_columns)


rule write_tables:
    """All that covers every group, but the report."""
    input:
        results=each_group(rules.analyse_group.output.result),
        scores=each_group(rules.analyse_group.output.scores) if planner.plan.published else [],
        annotation=parsed_annotation,
        notices=notices,
        given=comparison_files,
    output:
        texts=study_tables("answer.txt", "warnings.txt"),
        tables=study_tables("discoveries.tsv", "summary.tsv", "libraries.tsv", "results.xlsx"),
        gene_table=["<study>/gene_table.md", "<study>/gene_table.tex"],
        gene_picture=figure("<study>/gene_table", category="Gene table"),
        published=study_tables("published.tsv") if planner.plan.published else [],
        gene_sets=study_tables("enrichment.tsv") if planner.plan.gene_sets else [],
        shared=study_tables("shared_genes.tsv") if HAS_GROUPS else [],
        shared_picture=figure("<study>/shared_genes", category="Figures") if HAS_GROUPS else [],
        overview="<study>/work/overview.pickle",
    log:
        "<study>/logs/write_tables.log",
    resources:
        mem_mb=growing(3000),
        runtime=growing(60),
    params:
        digest=planner.study_digest,
        version=version_of(comparison_files),
        code=code_of("write_tables"),
    run:
        run_step("report.write_tables", locals(), planner.file_names, study=planner.study)


rule draw_group:
    input:
        result=rules.analyse_group.output.result,
        overview=rules.write_tables.output.overview if planner.plan.gene_sets else [],
    output:
        figures=group_figures(figure_names(planner.plan)),
    log:
        "<study>/logs/draw_group/{group}.log",
    localrule: True
    params:
        heading=lambda w: planner.study.heading(planner.group(w)),
        code=code_of("draw_group"),
    run:
        run_step("report.draw_group", locals(), study=planner.study, group=planner.group(wildcards))


rule checksum_inputs:
    input:
        START_OF_RECORDS,
        files=study_inputs,
    output:
        checksums="<study>/work/checksums.json",
    log:
        "<study>/logs/checksum_inputs.log",
    resources:
        mem_mb=growing(1000),
        runtime=growing(180),
    params:
        version=version_of(study_inputs),
        code=code_of("checksum_inputs"),
    run:
        run_step("report.checksum_inputs", locals())


rule write_report:
    input:
        tables=rules.write_tables.output,
        groups=each_group(*rules.analyse_group.output.tables, *rules.draw_group.output),
        results=each_group(rules.analyse_group.output.result),
        overview=rules.write_tables.output.overview,
        annotation=parsed_annotation,
        checksums=rules.checksum_inputs.output.checksums,
    output:
        page="<study>/report.html",
        provenance="<study>/provenance.json",
    log:
        "<study>/logs/write_report.log",
    localrule: True
    threads: 4
    params:
        digest=planner.study_digest,
        sheet=edits(planner.plan.sheet) if planner.plan.sheet else "",
        code=code_of("write_report"),
    run:
        run_step("report.write_report", locals(), study=planner.study, **downloads())
