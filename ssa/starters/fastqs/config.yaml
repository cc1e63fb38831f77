# A study from FASTQ files. Run it with --sdm conda, or with fastp, hisat2, featureCounts, bowtie2
# and samtools on PATH. Paths are relative to this file. Results go to results/<name>/ beside it.
format: 1
name: STUDY_NAME
samples: samples.tsv  # leave fastq_2 empty for single reads; put semicolons between runs
# Where two assays were run on one specimen, give its rows the same sample name.
treated: treated  # the two values of the sheet's condition column
control: control
alpha: 0.1  # the false discovery rate
# direction: same  # keep to genes that change the same way in every assay
# group_by: [tissue, time]  # sheet columns whose combinations are analysed apart

reference:
  build: mm10  # a UCSC build, which is downloaded unless you name your own files:
  # genome: genome.fa.gz
  # annotation: genes.gtf.gz

assays:
  rna:
    kind: expression  # HISAT2 and featureCounts; strandedness is inferred
  chip:
    kind: windows  # Bowtie 2, then the reads near each gene
    window: 100000
