# Each BAM is built in a scratch folder, and moved into place once the aligner has reported every
# read. --reorder and --no-temp-splicesite make the alignments the same on any number of threads.
# Paths under <study> are made of safe characters; those that a user chose are quoted.
from ssa.layout import WORKFLOW

# The key is a digest of the sample's reads, their trimming and the genome.
ALIGNMENT = "<study>/alignments/{assay}/{sample}.{key}"


rule check_reads:
    input:
        fastq=fastq_files,
    output:
        links=temp(directory("<study>/work/reads/{assay}/{sample}.links")),
        arguments=temp("<study>/work/reads/{assay}/{sample}.arguments"),
        total=temp("<study>/work/reads/{assay}/{sample}.total"),
        facts=temp("<study>/work/reads/{assay}/{sample}.facts"),
    log:
        "<study>/logs/check_reads/{assay}/{sample}.log",
    priority: 10
    resources:
        mem_mb=growing(1000),
        runtime=growing(60),
    params:
        mates=lambda w: list(map(len, planner.runs(planner.sample(w)))),
        order=fastq_files,
        trim=planner.trim,
        code=code_of("check_reads"),
    run:
        run_step("align.check_reads", locals())


rule align_with_hisat2:
    input:
        only_once("align_with_hisat2"),
        fastq=fastq_files,
        links=rules.check_reads.output.links,
        arguments=rules.check_reads.output.arguments,
        total=rules.check_reads.output.total,
        facts=rules.check_reads.output.facts,
        lengths=rules.unpack_genome.output.lengths,
        genome=rules.index_genome.output.index.format(aligner="hisat2"),
        sites=rules.list_splice_sites.output.sites,
    output:
        bam=f"{ALIGNMENT}.bam",
        report=f"{ALIGNMENT}.txt",
        scratch=temp(directory(f"{ALIGNMENT}.bam.partial")),
    log:
        "<study>/logs/align/{assay}/{sample}.{key}.log",
    wildcard_constraints:
        assay=one_of(planner.assays_for("align_with_hisat2")),
    priority: 10
    conda:
        "../../envs/aligners.yaml"
    threads: 8
    resources:
        mem_mb=growing(12000),
        runtime=growing(240),
    params:
        scripts=str(WORKFLOW / "scripts"),
    shell:
        """
        exec 2>{log}
        scratch={output.scratch} && mkdir $scratch
        ln -s "$(CDPATH= cd {input.genome:q} && pwd -P)" $scratch/index
        bash {params.scripts:q}/align_reads.sh {input.arguments} \
            hisat2 -x $scratch/index/genome --reorder --threads {threads} \
            --known-splicesite-infile {input.sites} --no-temp-splicesite \
            | samtools sort -@ 2 -m 768M -T $scratch/sort -O bam -o $scratch/bam
        bash {params.scripts:q}/account_for_reads.sh "$(cat {input.total})" {log}
        (cat {input.facts} {log} && sed -n /alternates_left_out/p {input.lengths:q}) >$scratch/report
        (hisat2 --version && samtools --version) >>$scratch/report
        mv $scratch/report {output.report}
        mv $scratch/bam {output.bam}
        """


rule align_with_bowtie2:
    input:
        only_once("align_with_bowtie2"),
        fastq=fastq_files,
        links=rules.check_reads.output.links,
        arguments=rules.check_reads.output.arguments,
        total=rules.check_reads.output.total,
        facts=rules.check_reads.output.facts,
        lengths=rules.unpack_genome.output.lengths,
        genome=rules.index_genome.output.index.format(aligner="bowtie2"),
    output:
        bam=f"{ALIGNMENT}.bam",
        report=f"{ALIGNMENT}.txt",
        scratch=temp(directory(f"{ALIGNMENT}.bam.partial")),
    log:
        "<study>/logs/align/{assay}/{sample}.{key}.log",
    wildcard_constraints:
        assay=one_of(planner.assays_for("align_with_bowtie2")),
    priority: 10
    conda:
        "../../envs/aligners.yaml"
    threads: 8
    resources:
        mem_mb=growing(12000),
        runtime=growing(480),
    params:
        scripts=str(WORKFLOW / "scripts"),
    shell:
        """
        exec 2>{log}
        scratch={output.scratch} && mkdir $scratch
        ln -s "$(CDPATH= cd {input.genome:q} && pwd -P)" $scratch/index
        bash {params.scripts:q}/align_reads.sh {input.arguments} \
            bowtie2 -x $scratch/index/genome --reorder --threads {threads} \
            --maxins 1000 \
            | samtools fixmate -m -u - - \
            | samtools sort -@ 2 -m 768M -T $scratch/sort -u \
            | samtools markdup -@ 2 -s -T $scratch/markdup -O bam - $scratch/bam
        bash {params.scripts:q}/account_for_reads.sh "$(cat {input.total})" {log}
        (cat {input.facts} {log} && sed -n /alternates_left_out/p {input.lengths:q}) >$scratch/report
        (bowtie2 --version && samtools --version) >>$scratch/report
        mv $scratch/report {output.report}
        mv $scratch/bam {output.bam}
        """
