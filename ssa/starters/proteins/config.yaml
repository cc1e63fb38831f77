# A study from a table of RNA-seq counts and a table of protein intensities.
# Paths are relative to this file. Results go to results/<name>/ beside it.
format: 1
name: STUDY_NAME
samples: samples.tsv  # a row a sample and assay; a table's columns are found by sample name
# Where two assays were run on one specimen, give its rows the same sample name.
design: ~ condition  # add sheet columns to allow for, as in ~ sex + condition
test: condition
baseline: {condition: control}
alpha: 0.1  # the false discovery rate
# direction: same  # keep to genes that change the same way in every assay

# reference:
#   annotation: genes.gtf  # if the RNA has gene IDs and the proteins have symbols

assays:
  rna:
    kind: expression
    counts: rna_counts.tsv
  protein:
    kind: continuous
    values: proteins.tsv  # such as MaxQuant's, FragPipe's, DIA-NN's, Spectronaut's or Olink's table
    features: proteins.tsv  # each row's gene: the same file if it names them, or BioMart's table
    # transform: log2  # for unlogged intensities, or none for logarithms; by default it is told
    # design: ~ plex + condition  # for batches that this assay alone has
