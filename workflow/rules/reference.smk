rule parse_annotation:
    input:
        START_OF_RECORDS,
        annotation=reference("annotation"),
    output:
        parsed="<study>/work/annotation.npz",
        record="<study>/work/annotation.json",
    log:
        "<study>/logs/parse_annotation.log",
    priority: 30
    resources:
        mem_mb=growing(4000),
        runtime=growing(20),
    params:
        content=planner.reference_ids["annotation"],
        from_ucsc=planner.genes_from_ucsc,
        code=code_of("parse_annotation"),
    run:
        run_step("reference.parse_annotation", locals(), short_names([input.annotation]))


# <genome> is a folder that is named after the genome's content.
rule unpack_genome:
    input:
        only_once("unpack_genome"),
        genome=reference("genome"),
    output:
        fasta="<genome>/genome.fa",
        lengths="<genome>/lengths.json",
    log:
        "<study>/logs/unpack_genome.log",
    priority: 20
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    run:
        run_step("reference.unpack_genome", locals())


rule list_splice_sites:
    input:
        annotation=rules.parse_annotation.output.parsed,
        lengths=rules.unpack_genome.output.lengths,
    output:
        sites="<study>/work/splice_sites.txt",
    log:
        "<study>/logs/list_splice_sites.log",
    priority: 20
    resources:
        mem_mb=growing(4000),
        runtime=growing(20),
    params:
        code=code_of("list_splice_sites"),
    run:
        run_step("reference.list_splice_sites", locals())


# The indexers split file names at commas, so they are given a link.
rule index_genome:
    input:
        only_once("index_genome"),
        fasta=rules.unpack_genome.output.fasta,
    output:
        index=directory("<genome>/{aligner}"),
        scratch=temp(directory("<genome>/{aligner}.partial")),
    log:
        "<study>/logs/index_genome/{aligner}.log",
    wildcard_constraints:
        aligner="hisat2|bowtie2",
    priority: 20
    conda:
        "../../envs/aligners.yaml"
    threads: 8
    resources:
        mem_mb=growing(16000),
        runtime=growing(240),
    shell:
        """
        exec >{log} 2>&1
        mkdir -p {output.scratch:q}/index
        ln -s ../genome.fa {output.scratch:q}/fasta
        (cd {output.scratch:q} && {wildcards.aligner}-build --threads {threads} fasta index/genome)
        mv {output.scratch:q}/index {output.index:q}
        """
