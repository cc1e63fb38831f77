# Laid over gse80345.yaml, this takes the RNA counts that the study's authors deposited, and
# fetches only the ChIP-seq reads. docs/mouse.md has the command.
name: gse80345_counts

reference:
  # The counts are thought to be of Ensembl's genes. Release 67 is the last on mm9.
  annotation: https://ftp.ensembl.org/pub/release-67/gtf/mus_musculus/Mus_musculus.NCBIM37.67.gtf.gz

geo:
  assays:
    rna:
      counts: allcounts
