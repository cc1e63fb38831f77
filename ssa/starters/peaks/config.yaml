# A study from a table of RNA-seq counts and a table of ATAC-seq or ChIP-seq counts in peaks.
# Paths are relative to this file. Results go to results/<name>/ beside it.
format: 1
name: STUDY_NAME
samples: samples.tsv  # a row a library; a count table's columns are found by sample name
# Where two assays were run on one specimen, give its rows the same sample name.
treated: treated  # a value of the sheet's condition column, or several, as in [low, high]
control: control
alpha: 0.1  # the false discovery rate
# direction: same  # keep to genes that change the same way in every assay

reference:
  annotation: genes.gtf  # GTF, GFF3, BED, SAF or a UCSC table, for the peaks' genome build

assays:
  rna:
    kind: expression
    counts: rna_counts.tsv
    # covariates: [batch]  # sheet columns to adjust for
  atac:
    kind: peaks
    counts: peak_counts.tsv  # raw counts, with chr, start and end, or names like chr1:100-200
    window: 100000  # bases on each side of a start site; 2000 keeps to the promoter
    anchor: promoters  # every annotated start of a gene
    # In place of `counts`, give one of these:
    # regions: peaks.narrowPeak  # with each sample's BAM under `file` in the sheet
    # file: diffbind.csv  # every peak's finished test; then delete this assay's rows in the sheet
