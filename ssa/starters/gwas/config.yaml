# Which genes are associated with two traits? Each trait has a table of gene-level tests, from
# MAGMA, S-PrediXcan, S-MultiXcan, FUSION, SMR, fastBAT or mBAT. Give every gene that was tested.
# Paths are relative to this file. Results go to results/<name>/ beside it.
format: 1
name: STUDY_NAME
alpha: 0.1  # the false discovery rate, which is a share of genes and not of loci

# Two or more traits, under names of your choice.
assays:
  first_trait:
    kind: table
    file: first_trait.genes.out
  second_trait:
    kind: table
    file: second_trait.genes.out

# With three or more traits, to find the genes of any two:
# at_least: 2

# An annotation gives symbols to Entrez IDs, and positions to tables that have none, such as
# S-PrediXcan's. MAGMA's own file of gene locations will do, and so will a GTF.
# reference:
#   annotation: NCBI37.3.gene.loc
