from ssa.archives.series_sheet import edits


rule draw_group:
    input:
        record=rules.discover.output.record,
        genes=rules.discover.output.table,
        rows=rules.discover.output.rows,
        details=each_assay(rules.assay_statistics.output.details),
    output:
        effects=group_figure("effects"),
        heatmap=group_figure("heatmap"),
        shuffles=group_figure("shuffles") if HAS_SAMPLES else [],
        pca=group_figure("pca") if HAS_SAMPLES else [],
    log:
        "<study>/logs/draw_group/{group}.log",
    localrule: True
    params:
        heading=planner.heading,
        code=code_of("draw_group"),
    run:
        run_step("draw_group", locals())


rule draw_checks:
    input:
        record=rules.discover.output.record,
        genes=rules.discover.output.table,
        statistics=each_assay(rules.assay_statistics.output.table),
    output:
        region=group_figure("region"),
        fdp=group_figure("fdp"),
        checks=group_figure("checks"),
    log:
        "<study>/logs/draw_checks/{group}.log",
    localrule: True
    params:
        heading=planner.heading,
        code=code_of("draw_checks"),
    run:
        run_step("draw_checks", locals())


rule write_lists:
    """A group's discoveries and tested genes, one to a line, for enrichment tools."""
    input:
        genes=rules.discover.output.table,
    output:
        discovered_ids="<study>/groups/{group}/lists/discovered_ids.txt",
        discovered_symbols="<study>/groups/{group}/lists/discovered_symbols.txt",
        tested_ids="<study>/groups/{group}/lists/tested_ids.txt",
        tested_symbols="<study>/groups/{group}/lists/tested_symbols.txt",
    log:
        "<study>/logs/write_lists/{group}.log",
    localrule: True
    params:
        code=code_of("write_lists"),
    run:
        run_step("write_lists", locals())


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
        run_step("write_tables", locals(), study=planner.study, outdated=outdated_results())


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
        run_step("checksum_inputs", locals())


rule record_provenance:
    input:
        records=each_group(rules.discover.output.record),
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
        run_step("record_provenance", locals(), config=planner.config, **downloads())


rule write_report:
    input:
        unpack(findings),
        tables=rules.write_tables.output,
        lists=each_group(*rules.write_lists.output),
        rows=each_group(rules.discover.output.rows),
        details=each_group(rules.assay_statistics.output.details),
        figures=each_group(*rules.draw_group.output, *rules.draw_checks.output),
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
        run_step("write_report", locals(), study=planner.study)
