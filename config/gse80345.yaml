# The mouse intruder analysis of Zhao and Nguyen, on the data of Saul et al. 2017.
# docs/mouse.md has the command, the costs, and the choices that the paper leaves open.
format: 1
name: gse80345

group_by: [tissue, time]
group_units: {time: min}
treated: intruder
control: control
alpha: 0.1
bound: product  # the paper's method
trim: true
published: gse80345_published.tsv

reference:
  build: mm9

assays:
  rna:
    kind: expression
  h3k27ac:
    kind: windows
    window: 100000
    statistic: log_ratio
    normalize: none  # the paper's ratio is of raw counts

geo:
  # The first is thought to be the SuperSeries. The second has the RNA-seq, and the ChIP-seq is
  # reached by their links.
  series: [GSE80345, GSE80346]
  # leave_out: []  # docs/mouse.md names two controls that the study's authors may have dropped
  organism: Mus musculus
  ignore_characteristics:
    [age, strain, genotype, sex, gender, id, animal, mouse number, cage, batch, lane, barcode,
     rep, replicate, pool, lot, cat, catalog, antibody, weight, length]
  assays:
    h3k27ac:
      antibody: ['H3[ _-]?K27[ _-]?ac(etyl(ation)?|chip(seq)?)?', 'K27ac', 'acetyl\W*(histone )?(H3 )?\W*(K|Lys ?)27', ab4729]
      exclude: ['ESRRA', 'ERR[ _-]?(a|alpha|α)', '(H3[ _-]?)?K4[ _-]?me\d']
  labels:
    condition:
      intruder:
        - '(?<!no.)(?<!not )(?<!non.)(?<!without )(?<!resident.)(?<!post.)(?<!no social )(?<!non.social )(?<!nonsocial )(intruder|challenged?|social|aggress\w+)'
        - 'experimental(?! (group|condition|design))|exp?t?|int|treated|(?<=[36]0|20)[ _-]?[EI]'
        - '(treatment|condition|group): resident.intruder$|(intruder|challenged?): yes'
      control:
        - 'controls?|ctr?l|ctr|cont?|CK|sham|object|cup|untreated|unchallenged|(?<=[36]0|20)[ _-]?C'
        - '(no|non|not|without)[ _-]?(social|intruder|challenged?)'
        - '(intruder|challenged?): (no|none)'
    tissue:  # a lone letter counts only as a whole field, to open a code, or just before the time
      amygdala: ['amygdalae?|amyg?', '^A(?=_|$)', '(?<!rep )(?<!replicate )A(?=[ _-]?(30|60|120)(?!\d))']
      frontal cortex: ['(pre)?frontal[ _-]?cortex|cortex|[mp]{0,2}FC|FCX|FCTX|CTX']
      hypothalamus: ['hypothalam(us|ic)|hypo?|hyt|hth', '^H(?=_|$)', '(?<![\d.] )(?<![\d.])H(?=[ _-]?(30|60|120)(?!\d))']
    time:  # a bare number after "rep" or "mouse" is not a time
      30: ['(?<!rep)(?<!rep.)(?<!replicate.)(?<!mouse.)(?<!#)30', '0?\.5[ _-]?(h|hrs?|hours?)']
      60: ['(?<!rep)(?<!rep.)(?<!replicate.)(?<!mouse.)(?<!#)60', '(1|one)([ -]?h|[ _-]?(hrs?|hours?))(?!\d)']
      120: ['(?<!rep)(?<!rep.)(?<!replicate.)(?<!mouse.)(?<!#)120', '(2|two)([ -]?h|[ _-]?(hrs?|hours?))(?!\d)']
  required_groups:
    tissue: [amygdala, frontal cortex, hypothalamus]
    time: [30, 120]
