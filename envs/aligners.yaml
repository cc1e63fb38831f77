channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - bowtie2 =2.5.4
  - fastp =1.0.1
  - hisat2 =2.2.1
  - samtools =1.21
