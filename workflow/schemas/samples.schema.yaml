$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  One row of the sample sheet, without its empty cells. Other columns hold groups, covariates and
  notes. config/README.md explains each column.
type: object
required: [assay]
properties:
  sample:
    description: The library's name, unique within its assay.
    type: string
  assay:
    description: One of the config's assays.
    type: string
  condition:
    description: The config's treated or control condition.
    type: string
  file:
    description: Alignments, counts, values or finished results, as a path or URL.
    type: string
  column:
    description: The sample's column in a table of counts, if that isn't its name.
    type: string
  fastq_1:
    description: Reads or first mates, with a semicolon between runs.
    type: string
  fastq_2:
    description: Second mates, in the same order.
    type: string
  accession:
    description: >-
      Give runs, experiments or samples as ENA knows them (SRR, SRX, ERR, SAMN...), with semicolons
      between them. `ssa samples GSE...` lists those of GEO samples.
    type: string
    pattern: ^(([SED]R[RXS]|SAM[NED]A?)[0-9]+([;, ]+|$))+$
  title:
    description: GEO's title for the sample.
    type: string
