# A real example: which genes differ between male and female donors, in both their RNA and the
# open chromatin near them? It downloads about 60 MB, nearly all of it Ensembl's annotation.
#
# The data are RNA-seq and ATAC-seq of human stem-cell-derived macrophages, given interferon gamma
# and Salmonella, from Alasoo et al. 2018, Nature Genetics 50:424 (doi:10.1038/s41588-018-0046-7).
# The counts, with 75,000 of the peaks, are those of Christian Arnold's R package GRaNIEData
# (Artistic-2.0).
#
# The sheet has 27 of the 29 donors that have both assays. The other two, eipl_D and fikt_D, are
# listed as female but express Y genes.
format: 1
name: STUDY_NAME
samples: samples.tsv
treated: male
control: female
alpha: 0.05

reference:
  annotation: https://ftp.ensembl.org/pub/release-110/gtf/homo_sapiens/Homo_sapiens.GRCh38.110.gtf.gz

assays:
  rna:
    kind: expression
    counts: https://raw.githubusercontent.com/chrarnold/GRaNIEData/a1a19b8ef7d26692504af5aab2b56f5624b0244d/inst/extdata/countsRNA.sampled.tsv.gz
  atac:
    kind: peaks
    counts: https://raw.githubusercontent.com/chrarnold/GRaNIEData/a1a19b8ef7d26692504af5aab2b56f5624b0244d/inst/extdata/countsATAC.75k.tsv.gz
    window: 100000
    anchor: tss
