# A study of single cells: which genes respond in several cell types?
# Paths are relative to this file. Results go to results/<name>/ beside it.
format: 1
name: STUDY_NAME
# There is no sample sheet. The columns that are named below are those of the file's `obs`.
design: ~ condition  # if each donor gave both conditions, write ~ donor + condition
baseline: {condition: control}
alpha: 0.1  # the false discovery rate
at_least: 2  # in how many cell types a gene must respond; remove it to ask for all

assays:
  rna:
    kind: expression
    counts: cells.h5ad  # or an .h5mu, or an .rds of a SingleCellExperiment
    sum_by: sample_id  # the column that names each cell's sample
    split_by: cell_type  # each cell type becomes an assay
    # split_into: [B cells, T cells]  # to use only some of them
    # layer: counts  # where the raw counts are, if ssa can't tell
    # min_cells: 10  # a sample with fewer cells of a type is left out of that type

# For RNA with ATAC in each cell type, remove `at_least`, and replace the assays with these:
#
# group_by: [cell_type]
# reference:
#   annotation: genes.gtf
# assays:
#   rna: {kind: expression, counts: cells.h5mu, modality: rna, sum_by: sample_id}
#   atac: {kind: peaks, counts: cells.h5mu, modality: atac, sum_by: sample_id}
