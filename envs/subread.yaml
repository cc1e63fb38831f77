channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - samtools =1.21
  - subread =2.0.8
