# A time course in two assays: here RNA-seq counts and protein intensities.
# Paths are relative to this file. Results go to results/<name>/ beside it.
format: 1
name: STUDY_NAME
samples: samples.tsv  # a row a sample and assay; a table's columns are found by sample name
# Where two assays were run on one specimen, give its rows the same sample name.
alpha: 0.1  # the false discovery rate

# Keep one of these questions. Add sheet columns to allow for, as in ~ sex + factor(day).
design: ~ factor(day)  # any change over time, with no direction
# design: ~ day  # a steady rise or fall, as a change per day
# design: ~ subject + factor(day)  # the same subjects at every time
test: day
# For whether two genotypes change differently, replace both lines with these:
# design: ~ genotype * factor(day)
# test: genotype:day

# reference:
#   annotation: genes.gtf  # if the RNA has gene IDs and the proteins have symbols

assays:
  rna:
    kind: expression
    counts: rna_counts.tsv
  protein:
    kind: continuous
    values: proteins.tsv  # such as proteinGroups.txt, combined_protein.tsv or report.pg_matrix.tsv
    features: proteins.tsv  # each row's gene: the same file if it names them, or BioMart's table
