# Each BAM is built in a scratch folder, and moved into place once the aligner has reported every
# read. --reorder and --no-temp-splicesite make the alignments the same on any number of threads.
# The aligner runs once for a sample's pairs and once for its single reads. Paths under <study>
# are made of safe characters; those that a user chose are quoted.

# The key is a digest of the sample's reads and genome.
ALIGNMENT = "<study>/alignments/{assay}/{sample}.{key}"


rule check_reads:
    input:
        fastq=fastq_files,
    output:
        links=temp(directory("<study>/work/reads/{assay}/{sample}.links")),
        arguments=temp("<study>/work/reads/{assay}/{sample}.arguments"),
        total=temp("<study>/work/reads/{assay}/{sample}.total"),
    log:
        "<study>/logs/check_reads/{assay}/{sample}.log",
    priority: 10
    resources:
        mem_mb=growing(1000),
        runtime=growing(60),
    params:
        mates=lambda w: list(map(len, planner.runs(planner.sample(w)))),
        order=fastq_files,
        code=code_of("check_reads"),
    run:
        run_step("check_reads", locals())


rule align_with_hisat2:
    input:
        only_once("align_with_hisat2"),
        fastq=fastq_files,
        links=rules.check_reads.output.links,
        arguments=rules.check_reads.output.arguments,
        total=rules.check_reads.output.total,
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
    shell:
        """
        exec 2>{log}
        scratch={output.scratch} && mkdir $scratch
        ln -s "$(realpath {input.genome:q})" $scratch/index
        again=
        while read -r reads; do
            hisat2 -x $scratch/index/genome $reads $again --reorder --threads {threads} \
                --known-splicesite-infile {input.sites} --no-temp-splicesite </dev/null
            again=--no-head
        done <{input.arguments} \
            | samtools sort -@ 2 -m 768M -T $scratch/sort -O bam -o $scratch/bam
        aligned=$(awk '$2 == "reads;" {{ n += $1 }} END {{ printf "%.0f", n }}' {log})
        test "$aligned" = "$(cat {input.total})" || (echo "Some reads were lost." >&2 && exit 1)
        (cat {log} && hisat2 --version && samtools --version) >$scratch/report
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
    shell:
        """
        exec 2>{log}
        scratch={output.scratch} && mkdir $scratch
        ln -s "$(realpath {input.genome:q})" $scratch/index
        again=
        while read -r reads; do
            bowtie2 -x $scratch/index/genome $reads $again --reorder --threads {threads} \
                --maxins 1000 </dev/null
            again=--no-head
        done <{input.arguments} \
            | samtools fixmate -m -u - - \
            | samtools sort -@ 2 -m 768M -T $scratch/sort -u \
            | samtools markdup -@ 2 -s -T $scratch/markdup -O bam - $scratch/bam
        aligned=$(awk '$2 == "reads;" {{ n += $1 }} END {{ printf "%.0f", n }}' {log})
        test "$aligned" = "$(cat {input.total})" || (echo "Some reads were lost." >&2 && exit 1)
        (cat {log} && bowtie2 --version && samtools --version) >$scratch/report
        mv $scratch/report {output.report}
        mv $scratch/bam {output.bam}
        """
