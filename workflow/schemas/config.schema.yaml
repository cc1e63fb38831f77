# Generated from ssa/plan/keys.py by `python -m ssa.plan.schema`.
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  AssayKeys:
    additionalProperties: false
    description: An assay. Its kind says which of these keys it may have.
    properties:
      kind:
        description: It is expression, windows, peaks, continuous or table.
        enum:
        - expression
        - windows
        - peaks
        - continuous
        - table
        type:
        - string
        - number
      looseness:
        default: 1.0
        description: This assay's top looseness * k genes pass where another's top k do.
        maximum: 1000
        minimum: 0.001
        type: number
      counts:
        default: ''
        description: A table of counts, for the samples that name no data of their own.
        type:
        - string
        - number
      values:
        default: ''
        description: A table of values, for the samples that name no file of their own.
        type:
        - string
        - number
      file:
        default: ''
        description: The finished table, in a study with no groups. With groups, the sheet lists one for
          each.
        type:
        - string
        - number
      modality:
        default: ''
        description: Which part of a MuData, or which object of an R file, holds the assay.
        type:
        - string
        - number
      layer:
        default: ''
        description: Which of an object's matrices to test. Without it, the main one, or else the raw
          counts.
        type:
        - string
        - number
      sum_by:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: The column that names each cell's sample. A sample's cells are added up in each group.
      min_cells:
        default: 10
        description: A sample with fewer cells than this in a group is left out of it.
        minimum: 1
        type: integer
      split_by:
        default: ''
        description: A column of the samples or cells. Each of its values becomes an assay.
        type:
        - string
        - number
      split_into:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: The values of `split_by` to use. Without it, all are.
      regions:
        default: ''
        description: A BED, narrowPeak or broadPeak file of the peaks to count reads in.
        type:
        - string
        - number
      gene_column:
        default: ''
        description: The column of the assay's tables that names the genes.
        type:
        - string
        - number
      features:
        default: ''
        description: A table that gives each row's gene, where a gene has several rows or other names.
        type:
        - string
        - number
      steady_genes:
        default: ''
        description: A file of genes or spike-ins that are known not to change, to normalise by.
        type:
        - string
        - number
      hidden_factors:
        anyOf:
        - type: boolean
        - type: 'null'
        default: null
        description: Whether unrecorded batches are removed. Without it, the study's setting holds.
      design:
        default: ''
        description: This assay's own formula, in place of the study's.
        type:
        - string
        - number
      treated:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: This assay's own name for the treated condition, or for each of them.
      control:
        default: ''
        description: This assay's own name for the control condition.
        type:
        - string
        - number
      covariates:
        anyOf:
        - items:
            type:
            - string
            - number
          type: array
        - type:
          - string
          - number
        default: []
        description: Sheet columns to adjust for, as categories.
      numeric_covariates:
        anyOf:
        - items:
            type:
            - string
            - number
          type: array
        - type:
          - string
          - number
        default: []
        description: Sheet columns to adjust for, as numbers.
      strandedness:
        default: infer
        description: The strand of a gene that its reads lie on.
        enum:
        - infer
        - unstranded
        - forward
        - reverse
        type: string
      window:
        default: 100000
        description: Bases on each side of the anchor.
        maximum: 1000000000
        minimum: 0
        type: integer
      anchor:
        default: body
        description: What the window surrounds.
        enum:
        - body
        - tss
        - promoters
        type: string
      min_mapq:
        default: 10
        description: The least mapping quality of a counted read.
        maximum: 255
        minimum: 0
        type: integer
      statistic:
        default: auto
        description: The log ratio of pooled counts, that over its counting error, or the count model's
          z.
        enum:
        - auto
        - log_ratio
        - scaled_ratio
        - z
        type: string
      pseudocount:
        default: 0.5
        description: Added to both counts of a log ratio.
        minimum: 0
        type: number
      min_count:
        default: 20.0
        description: The least pooled count of a window that gets a log ratio.
        minimum: 0
        type: number
      transform:
        default: auto
        description: What is done to the values before they are tested.
        enum:
        - auto
        - none
        - log2
        - logit
        type: string
      normalize:
        anyOf:
        - enum:
          - median
          - library
          - none
          type: string
        - type: 'null'
        default: null
        description: How samples are brought to one level. Without it, by the median unless of proportions.
      column:
        default: ''
        description: The statistic's column, by header or number. Without one, it is recognised.
        type:
        - string
        - number
      effect_column:
        default: ''
        description: The column of signed effects, by header or number. Without one, it is recognised.
        type:
        - string
        - number
      scale:
        default: auto
        description: What the statistic's column holds.
        enum:
        - auto
        - p_value
        - log_p_value
        - signed
        - larger
        type: string
    required:
    - kind
    title: AssayKeys
    type: object
    allOf:
    - if:
        properties:
          kind:
            const: expression
      then:
        propertyNames:
          enum:
          - kind
          - looseness
          - gene_column
          - features
          - modality
          - design
          - treated
          - control
          - covariates
          - numeric_covariates
          - steady_genes
          - hidden_factors
          - layer
          - split_by
          - split_into
          - counts
          - sum_by
          - min_cells
          - strandedness
        properties: {}
    - if:
        properties:
          kind:
            const: windows
      then:
        propertyNames:
          enum:
          - kind
          - looseness
          - gene_column
          - features
          - modality
          - design
          - treated
          - control
          - covariates
          - numeric_covariates
          - steady_genes
          - hidden_factors
          - layer
          - split_by
          - split_into
          - counts
          - sum_by
          - min_cells
          - window
          - anchor
          - min_mapq
          - statistic
          - pseudocount
          - min_count
          - normalize
        properties: {}
    - if:
        properties:
          kind:
            const: peaks
      then:
        propertyNames:
          enum:
          - kind
          - looseness
          - gene_column
          - features
          - modality
          - design
          - treated
          - control
          - covariates
          - numeric_covariates
          - steady_genes
          - hidden_factors
          - layer
          - split_by
          - split_into
          - counts
          - sum_by
          - min_cells
          - window
          - anchor
          - min_mapq
          - statistic
          - file
          - column
          - effect_column
          - scale
          - regions
        properties:
          statistic:
            enum:
            - auto
            - z
    - if:
        properties:
          kind:
            const: continuous
      then:
        propertyNames:
          enum:
          - kind
          - looseness
          - gene_column
          - features
          - modality
          - design
          - treated
          - control
          - covariates
          - numeric_covariates
          - steady_genes
          - hidden_factors
          - layer
          - split_by
          - split_into
          - window
          - anchor
          - values
          - transform
          - normalize
        properties:
          normalize:
            enum:
            - median
            - none
    - if:
        properties:
          kind:
            const: table
      then:
        propertyNames:
          enum:
          - kind
          - looseness
          - gene_column
          - features
          - modality
          - file
          - column
          - effect_column
          - scale
        properties: {}
  Downloads:
    additionalProperties: false
    description: How files are fetched.
    properties:
      parallel:
        default: 3
        description: The most downloads at once.
        minimum: 1
        type: integer
      attempts:
        default: 8
        description: Tries at a request before the run stops.
        minimum: 1
        type: integer
      wait:
        default: 2.0
        description: Seconds before the second try; each later wait is twice the last.
        minimum: 0
        type: number
    title: Downloads
    type: object
  Geo:
    additionalProperties: false
    description: How to write the sample sheet from GEO series.
    properties:
      series:
        anyOf:
        - items:
            type:
            - string
            - number
          minItems: 1
          type: array
        - type:
          - string
          - number
        description: The accessions to start from.
      linked:
        default: true
        description: Whether to take in the SuperSeries of those, and their other SubSeries.
        type: boolean
      leave_out:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: Samples to leave out, each by its accession or its whole title.
      organism:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: A pattern for the samples' species.
      ignore_characteristics:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: A pattern for the keys of characteristics that labels never come from.
      assays:
        additionalProperties:
          $ref: '#/$defs/GeoAssay'
        default: {}
        description: Which samples belong to each assay.
        type: object
      labels:
        additionalProperties:
          additionalProperties:
            anyOf:
            - items:
                minLength: 1
                type:
                - string
                - number
              type: array
            - minLength: 1
              type:
              - string
              - number
            minItems: 1
          minProperties: 1
          type: object
        description: For condition and each grouping column, a pattern for each of its values.
        type: object
      required_groups:
        additionalProperties:
          anyOf:
          - items:
              type:
              - string
              - number
            type: array
          - type:
            - string
            - number
          minItems: 1
        default: {}
        description: Values of the grouping columns whose every combination must have all assays.
        type: object
    required:
    - series
    - labels
    title: Geo
    type: object
  GeoAssay:
    additionalProperties: false
    description: Which of GEO's samples belong to an assay.
    properties:
      strategy:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: A pattern for GEO's library strategy.
      antibody:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: A pattern for the ChIP target.
      match:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: A pattern that a sample must show.
      exclude:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: A pattern that leaves a sample out.
      counts:
        anyOf:
        - items:
            minLength: 1
            type:
            - string
            - number
          type: array
        - minLength: 1
          type:
          - string
          - number
        default: []
        description: A pattern for supplementary count files to use in place of reads.
    title: GeoAssay
    type: object
  Reference:
    additionalProperties: false
    description: The genome and its genes.
    properties:
      build:
        default: ''
        description: A build's name, such as mm10.
        type:
        - string
        - number
      genome:
        default: ''
        description: A FASTA file or URL. Without one, the build's genome comes from UCSC.
        type:
        - string
        - number
      annotation:
        default: ''
        description: A file or URL of genes. Without one, the build's refGene GTF comes from UCSC.
        type:
        - string
        - number
      folder:
        default: ''
        description: Where genomes and indexes are kept. Without one, resources/ beside results/.
        type:
        - string
        - number
    title: Reference
    type: object
  Urls:
    additionalProperties: false
    description: The archives' addresses, for mirrors.
    properties:
      geo:
        default: https://ftp.ncbi.nlm.nih.gov/geo
        description: GEO's files.
        type:
        - string
        - number
      geo_query:
        default: https://www.ncbi.nlm.nih.gov/geo/query/acc.cgi
        description: GEO's record viewer, asked when a series has no family file.
        type:
        - string
        - number
      ena:
        default: https://www.ebi.ac.uk/ena/portal/api
        description: ENA's portal API.
        type:
        - string
        - number
      ena_files:
        default: https://ftp.sra.ebi.ac.uk
        description: ENA's files.
        type:
        - string
        - number
      sra:
        default: https://sra-pub-run-odp.s3.amazonaws.com/sra
        description: SRA's files, for runs that ENA can't give.
        type:
        - string
        - number
      ucsc:
        default: https://hgdownload.soe.ucsc.edu/goldenPath
        description: UCSC's genomes.
        type:
        - string
        - number
    title: Urls
    type: object
additionalProperties: false
description: A study's settings. config/README.md explains each key.
properties:
  format:
    default: 1
    description: The version of this file's layout.
    maximum: 1
    minimum: 1
    type: integer
  name:
    description: Results go to results/<name>/.
    minLength: 1
    type:
    - string
    - number
  samples:
    default: ''
    description: The sample sheet.
    type:
    - string
    - number
  group_by:
    anyOf:
    - items:
        minLength: 1
        type:
        - string
        - number
      type: array
    - minLength: 1
      type:
      - string
      - number
    default: []
    description: Sheet columns whose combinations are analysed apart.
  group_units:
    additionalProperties:
      type:
      - string
      - number
    default: {}
    description: Words that follow a grouping column's values in headings.
    type: object
  treated:
    anyOf:
    - items:
        minLength: 1
        type:
        - string
        - number
      minItems: 1
      type: array
    - minLength: 1
      type:
      - string
      - number
    default:
    - treated
    description: The condition whose response is measured, or several, each against the control.
  control:
    default: control
    description: The condition that it is compared with.
    minLength: 1
    type:
    - string
    - number
  design:
    default: ''
    description: A formula over the sheet's columns, in place of treated, control and covariates.
    type:
    - string
    - number
  test:
    default: ''
    description: The design's term to test. Without one, it is the last.
    type:
    - string
    - number
  baseline:
    additionalProperties:
      minLength: 1
      type:
      - string
      - number
    default: {}
    description: The reference level of each of the design's factors.
    type: object
  ignore_columns:
    anyOf:
    - items:
        minLength: 1
        type:
        - string
        - number
      type: array
    - minLength: 1
      type:
      - string
      - number
    default: []
    description: Sheet columns that the user has chosen not to adjust for.
  accept:
    anyOf:
    - items:
        enum:
        - normalization
        - copies
        - cells
        - technical_replicates
        - labels
        - columns
        - floor
        - gene_names
        - genome_build
        - missing_genes
        - selected_genes
        - shared_samples
        - units
        - worksheet
        type:
        - string
        - number
      type: array
    - enum:
      - normalization
      - copies
      - cells
      - technical_replicates
      - labels
      - columns
      - floor
      - gene_names
      - genome_build
      - missing_genes
      - selected_genes
      - shared_samples
      - units
      - worksheet
      type:
      - string
      - number
    default: []
    description: Stops that the user has looked into, which are then only warnings.
  alpha:
    default: 0.05
    description: The false discovery rate in each group.
    exclusiveMaximum: 1
    exclusiveMinimum: 0
    type: number
  bound:
    default: auto
    description: The method, by its bound on the false discoveries. With auto, ssa chooses by the design.
    enum:
    - auto
    - product
    - adaptive
    - calibrated
    - joint
    type:
    - string
    - number
  at_least:
    anyOf:
    - ge: 2
      type: integer
    - type: 'null'
    default: null
    description: In how many assays a gene must respond. Without it, in all.
  hidden_factors:
    anyOf:
    - type: boolean
    - type: 'null'
    default: null
    description: Whether unrecorded batches are removed. Without it, genes are tested both ways.
  direction:
    default: any
    description: Which signs of change count as a joint response.
    enum:
    - any
    - same
    - opposite
    type: string
  pool:
    default: false
    description: Whether the assays measure one thing, so that each gene's effects are pooled.
    type: boolean
  rho:
    default: 0.0
    description: A constant added to the bound.
    exclusiveMaximum: 1
    minimum: 0
    type: number
  rank:
    default: true
    description: Whether statistics are replaced by their ranks.
    type: boolean
  thresholds:
    default: one
    description: One threshold for all assays, or one for each of two.
    enum:
    - one
    - two
    type: string
  shuffles:
    default: 100
    description: The most shuffles of the condition labels; 0 for none.
    minimum: 0
    type: integer
  seed:
    default: 1
    description: Seeds the shuffles, the decoys and the built-in example.
    minimum: 0
    type: integer
  trim:
    anyOf:
    - type: boolean
    - type: 'null'
    default: null
    description: Whether adapters are cut. Without it they are, unless the study has untrimmed BAMs.
  published:
    default: ''
    description: A table of published genes to compare the result with.
    type:
    - string
    - number
  gene_sets:
    anyOf:
    - items:
        minLength: 1
        type:
        - string
        - number
      type: array
    - minLength: 1
      type:
      - string
      - number
    default: []
    description: A GMT file of gene sets to test the discoveries for, or several.
  example:
    default: false
    description: Whether to simulate the built-in study in place of reading samples.
    type: boolean
  assays:
    additionalProperties:
      $ref: '#/$defs/AssayKeys'
    description: Two or more assays, under names of your choice, or one that is split into several.
    minProperties: 1
    type: object
  reference:
    $ref: '#/$defs/Reference'
  geo:
    $ref: '#/$defs/Geo'
  downloads:
    $ref: '#/$defs/Downloads'
  urls:
    $ref: '#/$defs/Urls'
required:
- name
- assays
title: StudyKeys
type: object
