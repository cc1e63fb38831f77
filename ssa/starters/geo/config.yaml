# A study from a GEO series. `ssa run config.yaml samples` writes samples.tsv for you to check, and
# prints the design and the download size. Then run it with --sdm conda, or with fastp, hisat2,
# featureCounts, bowtie2 and samtools on PATH. Results go to results/<name>/ beside this file.
format: 1
name: STUDY_NAME
samples: samples.tsv  # written from GEO, and never overwritten once you edit it
treated: treated
control: control
alpha: 0.1  # the false discovery rate
# direction: same  # keep to genes that change the same way in every assay

reference:
  build: mm10  # a UCSC build

assays:
  rna:
    kind: expression
  chip:
    kind: windows
    window: 100000

# Patterns are regular expressions. They ignore case, and match whole words in a sample's title,
# source and characteristics.
geo:
  series: [GSE_NUMBER]
  # linked: false  # keep to these series, and leave out the rest of their SuperSeries
  # leave_out: [a failed library]  # by GSM accession or whole title
  assays:
    chip:
      antibody: H3K27ac
      # exclude: [pilot]  # `match` and `exclude` narrow an assay's samples
  labels:  # add one for each column of a `group_by`
    condition:
      treated: [treated, knockout, KO]
      control: [control, untreated, 'wild.?type', WT]
