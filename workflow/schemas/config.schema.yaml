$schema: https://json-schema.org/draft/2020-12/schema
description: A study's settings. config/README.md explains each key.
type: object
additionalProperties: false
required: [name, assays]
properties:
  format:
    description: The version of this file's layout.
    type: integer
    enum: [1]
    default: 1
  name:
    description: Results go to results/<name>/.
    type: string
    minLength: 1
  samples:
    description: The sample sheet.
    type: string
    default: ""
  group_by:
    description: Sheet columns whose combinations are analysed apart.
    type: array
    items: {type: string, minLength: 1}
    default: []
  group_units:
    description: Words that follow a grouping column's values in headings.
    type: object
    additionalProperties: {type: string}
    default: {}
  treated:
    description: The condition whose response is measured, or several, each against the control.
    $ref: "#/$defs/conditions"
    minLength: 1
    default: treated
  control:
    description: The condition that it is compared with.
    type: string
    minLength: 1
    default: control
  design:
    description: A formula over the sheet's columns, in place of treated, control and covariates.
    type: string
    default: ""
  test:
    description: The design's term to test. Without one, it is the last.
    type: string
    default: ""
  baseline:
    description: The reference level of each of the design's factors.
    type: object
    additionalProperties: {type: string, minLength: 1}
    default: {}
  ignore_columns:
    description: Sheet columns that the user has chosen not to adjust for.
    type: array
    items: {type: string, minLength: 1}
    default: []
  accept:
    description: Stops that the user has looked into, which are then only warnings.
    type: array
    items: {type: string, minLength: 1}
    default: []
  alpha:
    description: The false discovery rate in each group.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.05
  bound:
    description: The method, by its bound on the false discoveries. With auto, ssa chooses by the design.
    enum: [auto, product, adaptive, calibrated, joint]
    default: auto
  at_least:
    description: In how many assays a gene must respond. Without it, in all.
    type: integer
    minimum: 2
  hidden_factors:
    description: Whether unrecorded batches are removed from each assay. Without it, genes are tested both ways.
    type: boolean
  direction:
    description: Which signs of change count as a joint response.
    enum: [any, same, opposite]
    default: any
  rho:
    description: A constant added to the bound.
    type: number
    minimum: 0
    exclusiveMaximum: 1
    default: 0.0
  rank:
    description: Whether statistics are replaced by their ranks.
    type: boolean
    default: true
  thresholds:
    description: One threshold for all assays, or one for each of two.
    enum: [one, two]
    default: one
  shuffles:
    description: The most shuffles of the condition labels; 0 for none.
    type: integer
    minimum: 0
    default: 100
  seed:
    description: Seeds the shuffles, the decoys and the built-in example.
    type: integer
    minimum: 0
    default: 1
  trim:
    description: Whether adapters are cut from reads before they are aligned. Without it they are, unless the study has untrimmed BAMs.
    type: boolean
  published:
    description: A table of published genes to compare the result with.
    type: string
    default: ""
  gene_sets:
    description: A GMT file of gene sets to test the discoveries for, or several.
    type: array
    items: {type: string, minLength: 1}
    uniqueItems: true
    default: []
  example:
    description: Whether to simulate the built-in study in place of reading samples.
    type: boolean
    default: false
  assays:
    description: Two or more assays, under names of your choice.
    type: object
    minProperties: 2
    additionalProperties:
      type: object
      required: [kind]
      properties:
        kind:
          description: It is expression, windows, peaks, continuous or table.
          enum: [expression, windows, peaks, continuous, table]
      allOf:
        - if: {required: [kind], properties: {kind: {const: expression}}}
          then: {$ref: "#/$defs/expression"}
        - if: {required: [kind], properties: {kind: {const: windows}}}
          then: {$ref: "#/$defs/windows"}
        - if: {required: [kind], properties: {kind: {const: peaks}}}
          then: {$ref: "#/$defs/peaks"}
        - if: {required: [kind], properties: {kind: {const: continuous}}}
          then: {$ref: "#/$defs/continuous"}
        - if: {required: [kind], properties: {kind: {const: table}}}
          then: {$ref: "#/$defs/table"}
  reference:
    description: The genome and its genes.
    type: object
    additionalProperties: false
    default: {}
    properties:
      build:
        description: A build's name, such as mm10, in letters, digits, dots, dashes and underscores.
        type: string
        pattern: ^([A-Za-z0-9][A-Za-z0-9_.-]*)?$
        default: ""
      genome:
        description: A FASTA file or URL. Without one, the build's genome comes from UCSC.
        type: string
        default: ""
      annotation:
        description: A file or URL of genes. Without one, the build's refGene GTF comes from UCSC.
        type: string
        default: ""
      folder:
        description: Where genomes and indexes are kept. Without one, resources/ beside results/.
        type: string
        default: ""
  geo:
    description: How to write the sample sheet from GEO series.
    type: object
    additionalProperties: false
    required: [series, labels]
    properties:
      series:
        description: The accessions to start from.
        type: array
        minItems: 1
        items:
          description: A series accession is GSE and a number.
          type: string
          pattern: ^GSE[0-9]+$
      linked:
        description: Whether to take in the SuperSeries of those, and their other SubSeries.
        type: boolean
        default: true
      leave_out:
        description: Samples to leave out, each by its accession or its whole title.
        type: array
        items: {type: string, minLength: 1}
        default: []
      organism:
        description: A pattern for the samples' species.
        $ref: "#/$defs/patterns"
        default: []
      ignore_characteristics:
        description: A pattern for the keys of characteristics that labels never come from.
        $ref: "#/$defs/patterns"
        default: []
      assays:
        description: Which samples belong to each assay.
        type: object
        default: {}
        additionalProperties:
          type: object
          additionalProperties: false
          properties:
            strategy:
              description: A pattern for GEO's library strategy.
              $ref: "#/$defs/patterns"
              default: []
            antibody:
              description: A pattern for the ChIP target.
              $ref: "#/$defs/patterns"
              default: []
            match:
              description: A pattern that a sample must show.
              $ref: "#/$defs/patterns"
              default: []
            exclude:
              description: A pattern that leaves a sample out.
              $ref: "#/$defs/patterns"
              default: []
            counts:
              description: A pattern for supplementary count files to use in place of reads.
              $ref: "#/$defs/patterns"
              default: []
      labels:
        description: For condition and each grouping column, a pattern for each of its values.
        type: object
        additionalProperties:
          type: object
          minProperties: 1
          additionalProperties: {$ref: "#/$defs/patterns", minItems: 1}
      required_groups:
        description: Values of the grouping columns whose every combination must have all assays.
        type: object
        default: {}
        additionalProperties: {type: array, items: {type: string}}
  downloads:
    description: How files are fetched.
    type: object
    additionalProperties: false
    default: {}
    properties:
      parallel:
        description: The most downloads at once.
        type: integer
        minimum: 1
        default: 3
      attempts:
        description: Tries at a request before the run stops.
        type: integer
        minimum: 1
        default: 8
      wait:
        description: Seconds before the second try; each later wait is twice the last.
        type: number
        minimum: 0
        default: 2.0
  urls:
    description: The archives' addresses, for mirrors.
    type: object
    additionalProperties: false
    default: {}
    properties:
      geo:
        description: GEO's files.
        $ref: "#/$defs/url"
        default: https://ftp.ncbi.nlm.nih.gov/geo
      geo_query:
        description: GEO's record viewer, asked when a series has no family file.
        $ref: "#/$defs/url"
        default: https://www.ncbi.nlm.nih.gov/geo/query/acc.cgi
      ena:
        description: ENA's portal API.
        $ref: "#/$defs/url"
        default: https://www.ebi.ac.uk/ena/portal/api
      ena_files:
        description: ENA's files.
        $ref: "#/$defs/url"
        default: https://ftp.sra.ebi.ac.uk
      sra:
        description: SRA's files, for runs that ENA can't give.
        $ref: "#/$defs/url"
        default: https://sra-pub-run-odp.s3.amazonaws.com/sra
      ucsc:
        description: UCSC's genomes.
        $ref: "#/$defs/url"
        default: https://hgdownload.soe.ucsc.edu/goldenPath

$defs:
  url:
    description: An address starts with http:// or https://.
    type: string
    pattern: ^https?://
  patterns:
    type: array
    items: {type: string, minLength: 1}
  conditions:
    type: [string, array]
    items: {type: string, minLength: 1}
    minItems: 1
    uniqueItems: true
  expression:
    additionalProperties: false
    properties:
      kind: {}
      looseness: &looseness
        description: This assay's top looseness * k genes pass where another's top k do.
        type: number
        minimum: 0.001
        maximum: 1000
        default: 1.0
      counts: &counts
        description: A table of counts, for the samples that name no data of their own.
        type: string
        default: ""
      gene_column: &gene_column
        description: The column of the assay's tables that names the genes.
        type: string
        default: ""
      features: &features
        description: A table that gives each row's gene, where a gene has several rows or other names.
        type: string
        default: ""
      steady_genes: &steady_genes
        description: A file of genes or spike-ins that are known not to change, to normalise by.
        type: string
        default: ""
      hidden_factors: &hidden_factors
        description: Whether unrecorded batches are removed. Without it, the study's setting holds.
        type: boolean
      design: &design
        description: This assay's own formula, in place of the study's.
        type: string
        default: ""
      treated: &treated
        description: This assay's own name for the treated condition, or for each of them.
        $ref: "#/$defs/conditions"
        default: ""
      control: &control
        description: This assay's own name for the control condition.
        type: string
        default: ""
      covariates: &covariates
        description: Sheet columns to adjust for, as categories.
        type: array
        items: {type: string}
        default: []
      numeric_covariates: &numeric_covariates
        description: Sheet columns to adjust for, as numbers.
        type: array
        items: {type: string}
        default: []
      strandedness:
        description: The strand of a gene that its reads lie on.
        enum: [infer, unstranded, forward, reverse]
        default: infer
  windows:
    additionalProperties: false
    properties:
      kind: {}
      looseness: *looseness
      counts: *counts
      gene_column: *gene_column
      features: *features
      steady_genes: *steady_genes
      hidden_factors: *hidden_factors
      design: *design
      treated: *treated
      control: *control
      covariates: *covariates
      numeric_covariates: *numeric_covariates
      window: &window
        description: Bases on each side of the anchor.
        type: integer
        minimum: 0
        maximum: 1000000000
        default: 100000
      anchor: &anchor
        description: What the window surrounds.
        enum: [body, tss, promoters]
        default: body
      min_mapq: &min_mapq
        description: The least mapping quality of a counted read.
        type: integer
        minimum: 0
        maximum: 255
        default: 10
      statistic:
        description: The log ratio of pooled counts, that over its counting error, or the count model's z-score. With auto, it is z with replicates and scaled_ratio without.
        enum: [auto, log_ratio, scaled_ratio, z]
        default: auto
      pseudocount:
        description: Added to both counts of a log ratio.
        type: number
        minimum: 0
        default: 0.5
      min_count:
        description: The least pooled count of a window that gets a log ratio.
        type: number
        minimum: 0
        default: 20.0
      normalize:
        description: How log ratios are corrected for depth.
        enum: [median, library, none]
        default: median
  continuous:
    additionalProperties: false
    properties:
      kind: {}
      looseness: *looseness
      values:
        description: A table of values, for the samples that name no file of their own.
        type: string
        default: ""
      transform:
        description: What is done to the values before they are tested.
        enum: [auto, none, log2, logit]
        default: auto
      normalize:
        description: How samples are brought to one level. Without it, by the median unless they are proportions.
        enum: [median, none]
      gene_column: *gene_column
      features: *features
      window: *window
      anchor: *anchor
      steady_genes: *steady_genes
      hidden_factors: *hidden_factors
      design: *design
      treated: *treated
      control: *control
      covariates: *covariates
      numeric_covariates: *numeric_covariates
  table:
    additionalProperties: false
    properties:
      kind: {}
      looseness: *looseness
      gene_column: *gene_column
      features: *features
      file: &file
        description: The table, for a study with no groups. With groups, the sheet lists one for each.
        type: string
        default: ""
      column: &column
        description: The statistic's column, by header or number. Without one, it is recognised.
        type: string
        default: ""
      effect_column: &effect_column
        description: The column of signed effects, by header or number. Without one, it is recognised.
        type: string
        default: ""
      scale: &scale
        description: What the column holds.
        enum: [auto, p_value, log_p_value, signed, larger]
        default: auto
  peaks:
    additionalProperties: false
    properties:
      kind: {}
      looseness: *looseness
      counts: *counts
      file: *file
      regions:
        description: A BED, narrowPeak or broadPeak file of the peaks to count reads in.
        type: string
        default: ""
      gene_column: *gene_column
      features: *features
      window: *window
      anchor: *anchor
      steady_genes: *steady_genes
      hidden_factors: *hidden_factors
      design: *design
      treated: *treated
      control: *control
      covariates: *covariates
      numeric_covariates: *numeric_covariates
      min_mapq: *min_mapq
      statistic:
        description: Peaks are always tested with the count model.
        enum: [auto, z]
        default: z
      column: *column
      effect_column: *effect_column
      scale: *scale
