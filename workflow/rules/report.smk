from ssa.archives.resolution import edits


rule draw_group:
    input:
        result=rules.discover.output.result,
    output:
        figures=group_figures("effects", "heatmap", *(["shuffles", "pca"] if HAS_SAMPLES else [])),
    log:
        "<study>/logs/draw_group/{group}.log",
    localrule: True
    params:
        heading=planner.heading,
        code=code_of("draw_group"),
    run:
        run_step("report.draw_group", locals())


use rule draw_group as draw_checks with:
    output:
        figures=group_figures("region", "fdp", "checks"),
    log:
        "<study>/logs/draw_checks/{group}.log",
    localrule: True


rule draw_gene_sets:
    input:
        result=rules.discover.output.result,
        enrichment=rules.enrich_gene_sets.output.enrichment,
    output:
        figures=group_figures("enrichment"),
    log:
        "<study>/logs/draw_gene_sets/{group}.log",
    localrule: True
    params:
        group=planner.group,
        heading=planner.heading,
        code=code_of("draw_gene_sets"),
    run:
        run_step("report.draw_gene_sets", locals())


rule write_lists:
    """A group's genes, one to a line, for enrichment tools."""
    input:
        result=rules.discover.output.result,
    output:
        lists=expand(
            "<study>/groups/{{group}}/lists/{genes}_{names}.txt",
            genes=["discovered", "up", "down", "tested"],
            names=["ids", "symbols"],
        ),
        ranked=expand("<study>/groups/{{group}}/lists/ranked_{names}.rnk", names=["ids", "symbols"]),
    log:
        "<study>/logs/write_lists/{group}.log",
    localrule: True
    params:
        code=code_of("write_lists"),
    run:
        run_step("report.write_lists", locals())


rule compare_groups:
    """Which discoveries the groups and contrasts share."""
    input:
        results=each_group(rules.discover.output.result),
    output:
        table=report("<study>/shared_genes.tsv", category="Tables"),
        pictures=figure("<study>/shared_genes", category="Figures"),
    log:
        "<study>/logs/compare_groups.log",
    localrule: True
    params:
        digest=planner.study_digest,
        code=code_of("compare_groups"),
    run:
        run_step("report.compare_groups", locals(), study=planner.study)


rule write_tables:
    input:
        unpack(findings),
    output:
        answer=report("<study>/answer.txt", category="Tables"),
        discoveries=report("<study>/discoveries.tsv", category="Tables"),
        summary=report("<study>/summary.tsv", category="Tables"),
        libraries=report("<study>/libraries.tsv", category="Tables"),
        warnings=report("<study>/warnings.txt", category="Tables"),
        markdown="<study>/gene_table.md",
        latex="<study>/gene_table.tex",
        pictures=figure("<study>/gene_table", category="Gene table"),
    log:
        "<study>/logs/write_tables.log",
    localrule: True
    params:
        digest=planner.study_digest,
        code=code_of("write_tables"),
    run:
        run_step("report.write_tables", locals(), study=planner.study)


rule write_workbook:
    input:
        unpack(findings),
    output:
        workbook=report("<study>/results.xlsx", category="Tables"),
    log:
        "<study>/logs/write_workbook.log",
    localrule: True
    params:
        digest=planner.study_digest,
        code=code_of("write_workbook"),
    run:
        run_step("report.write_workbook", locals(), study=planner.study)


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


rule record_provenance:
    input:
        results=each_group(rules.discover.output.result),
        checksums=rules.checksum_inputs.output.checksums,
        lookup=lookup,
    output:
        provenance="<study>/provenance.json",
    log:
        "<study>/logs/record_provenance.log",
    localrule: True
    params:
        digest=planner.study_digest,
        sheet=edits(planner.config.sheet) if planner.config.sheet else "",
        code=code_of("record_provenance"),
    run:
        run_step("report.record_provenance", locals(), study=planner.study, **downloads())


rule write_report:
    input:
        unpack(findings),
        annotation=parsed_annotation,
        tables=rules.write_tables.output + rules.write_workbook.output,
        lists=each_group(*rules.write_lists.output),
        genes=each_group(rules.discover.output.table, rules.assay_statistics.output.table),
        figures=each_group(*rules.draw_group.output, *rules.draw_checks.output),
        gene_sets=each_group(*rules.draw_gene_sets.output) if SETTINGS["gene_sets"] else [],
        published=rules.compare_published.output if SETTINGS["published"] else [],
        shared=rules.compare_groups.output if planner.config.group_columns else [],
    output:
        page="<study>/report.html",
    log:
        "<study>/logs/write_report.log",
    localrule: True
    threads: 4
    params:
        digest=planner.study_digest,
        code=code_of("write_report"),
    run:
        run_step("report.write_report", locals(), study=planner.study)
