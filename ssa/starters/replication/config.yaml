# A study that asks which responses replicate, in two cohorts or two species.
# Paths are relative to this file. Results go to results/<name>/ beside it.
format: 1
name: STUDY_NAME
samples: samples.tsv  # a row a sample; a table's columns are found by sample name
# One name in two cohorts means one specimen, so give different people or animals different names.
design: ~ condition  # add sheet columns to allow for, as in ~ sex + condition
test: condition
baseline: {condition: control}
alpha: 0.1  # the false discovery rate
direction: same  # a gene that rises in one cohort and falls in the other has not replicated
pool: true  # one effect for each gene, with its standard error and heterogeneity
# at_least: 2  # with three or more cohorts, in how many a gene must respond

assays:
  cohort1:
    kind: expression
    counts: cohort1_counts.tsv
  cohort2:
    kind: expression
    counts: cohort2_counts.tsv
    # If this cohort is of another species, give a table of orthologs, such as BioMart's or HCOP's.
    # The results then name the genes as cohort1 does.
    # features: orthologs.tsv
  # A published cohort needs no rows in the sheet. Keep its table's lfcSE, t, F or LR.
  # cohort3:
  #   kind: table
  #   file: cohort3_deseq2.csv
