# A study from a table of RNA-seq counts and ChIP-seq or ATAC-seq BAMs.
# Paths are relative to this file. Results go to results/<name>/ beside it.
format: 1
name: STUDY_NAME
samples: samples.tsv  # a row a library; a count table's columns are found by sample name
# Where two assays were run on one specimen, give its rows the same sample name.
treated: treated  # the two values of the sheet's condition column
control: control
alpha: 0.1  # the false discovery rate
# direction: same  # keep to genes that change the same way in every assay
# group_by: [tissue, time]  # sheet columns whose combinations are analysed apart

reference:
  annotation: genes.gtf  # GTF, GFF3, BED, SAF or a UCSC table, for the BAMs' genome build

assays:
  rna:
    kind: expression
    # covariates: [batch]  # sheet columns to adjust for
  chip:
    kind: windows
    window: 100000  # bases on each side of the gene
    # anchor: tss  # around the start site, not the whole gene
