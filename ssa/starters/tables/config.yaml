# A study from finished tables: DESeq2, edgeR or limma results, as CSV, TSV or .xlsx.
# Paths are relative to this file. Results go to results/<name>/ beside it.
format: 1
name: STUDY_NAME
samples: samples.tsv  # names each assay's table; give every gene, not just the significant ones
alpha: 0.1  # the false discovery rate
# direction: same  # keep to genes that change the same way in every assay

# Two or more assays, under names of your choice, from separate samples.
assays:
  rna:
    kind: table
    # column: pvalue  # needed only if the statistic's column isn't recognised
  chip:
    kind: table

# To analyse tissues or times apart, add such columns to the sheet, and a row for each table:
# group_by: [tissue]

# If one table has gene IDs and another symbols, name an annotation that has both:
# reference:
#   annotation: genes.gtf.gz
