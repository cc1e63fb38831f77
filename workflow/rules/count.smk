COUNTS = "<study>/counts/{assay}/{sample}.tsv"
LIBRARY = "<study>/work/libraries/{assay}/{sample}.json"


rule count_windows:
    input:
        unpack(alignment),
        annotation=rules.parse_annotation.output.parsed,
    output:
        table=COUNTS,
        record=LIBRARY,
    log:
        "<study>/logs/count_windows/{assay}/{sample}.log",
    wildcard_constraints:
        assay=one_of(planner.assays_for("count_windows")),
    resources:
        mem_mb=growing(1000),
        runtime=growing(20),
    params:
        settings=assay_settings("window", "anchor", "min_mapq"),
        version=version_of(alignments),
        code=code_of("count_windows"),
    run:
        run_step("count.count_windows", locals(), planner.file_names)


rule count_regions:
    input:
        unpack(alignment),
        regions=regions,
    output:
        table=COUNTS,
        record=LIBRARY,
    log:
        "<study>/logs/count_regions/{assay}/{sample}.log",
    wildcard_constraints:
        assay=one_of(planner.assays_for("count_regions")),
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        settings=assay_settings("min_mapq"),
        version=version_of(lambda w: [alignments(w), regions(w)]),
        code=code_of("count_regions"),
    run:
        run_step("count.count_regions", locals(), planner.file_names)


rule match_exons:
    input:
        alignments=alignments,
        annotation=rules.parse_annotation.output.parsed,
    output:
        exons=temp("<study>/work/exons/{assay}/{sample}.saf"),
        record="<study>/work/exons/{assay}/{sample}.json",
    log:
        "<study>/logs/match_exons/{assay}/{sample}.log",
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        version=version_of(alignments),
        code=code_of("match_exons"),
    run:
        run_step("count.match_exons", locals(), planner.file_names)


# featureCounts takes a damaged file without a word and can't read CRAM, so samtools reads first.
# It counts the paired reads, since even one makes featureCounts refuse a file without -p.
# The copy that it makes of SAM or CRAM leaves out the bases, for which CRAM would need a genome.
# On a full disk featureCounts still exits 0, so its rows are counted.
rule count_exons:
    input:
        alignments=alignments,
        exons=rules.match_exons.output.exons,
    output:
        table="<study>/work/by_strand/{assay}/{sample}.tsv",
        summary="<study>/work/by_strand/{assay}/{sample}.tsv.summary",
        scratch=temp(directory("<study>/work/by_strand/{assay}/{sample}.tsv.partial")),
    log:
        "<study>/logs/count_exons/{assay}/{sample}.log",
    conda:
        "../../envs/subread.yaml"
    threads: 4
    resources:
        mem_mb=growing(4000),
        runtime=growing(90),
    shell:
        """
        exec >{log} 2>&1
        scratch={output.scratch} && mkdir $scratch
        file={input.alignments:q}
        case $file in
            *.bam) ln -s "$(CDPATH= cd "$(dirname "$file")" && pwd -P)/${{file##*/}}" $scratch/bam ;;
            *.cram) samtools view --input-fmt-option required_fields=0x9ff,decode_md=0 -1 -o $scratch/bam "$file" ;;
            *) samtools view -1 -o $scratch/bam "$file" ;;
        esac && paired=$(samtools view -@ {threads} -c -f 1 $scratch/bam) \
            || (echo "error: $file: corrupt or truncated. Copy it again, or align again." && exit 2)
        pairs=$(test $paired = 0 || echo -p --countReadPairs)
        featureCounts $pairs -F SAF -a {input.exons} -s 0,1,2 \
            -T {threads} -o $scratch/counts $scratch/bam $scratch/bam $scratch/bam
        genes=$(tail -n +2 {input.exons} | cut -f 1 | LC_ALL=C sort -u | wc -l)
        test -s $scratch/counts.summary && test $(wc -l <$scratch/counts) = $((genes + 2)) \
            || (echo "error: {output.table}: cut short. Free some space, and run again." && exit 2)
        mv $scratch/counts.summary {output.summary}
        mv $scratch/counts {output.table}
        """


rule pick_strand:
    input:
        by_strand=rules.count_exons.output.table,
        summary=rules.count_exons.output.summary,
        matching=rules.match_exons.output.record,
        reports=lambda w: alignment(w)["reports"],
    output:
        table=COUNTS,
        record=LIBRARY,
    log:
        "<study>/logs/pick_strand/{assay}/{sample}.log",
    wildcard_constraints:
        assay=one_of(planner.assays_for("count_exons")),
    localrule: True
    params:
        name=lambda w: planner.sample(w).name,
        settings=assay_settings("strandedness"),
        code=code_of("pick_strand"),
    run:
        run_step("count.pick_strand", locals())
