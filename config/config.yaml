# The built-in example: a simulated study shaped like the paper's, with made-up genes.
# For your own data, start from `ssa init`.
name: example
example: true

group_by: [tissue, time]
group_units: {time: min}
alpha: 0.1
bound: product  # the paper's method; leave this line out for your own data

assays:
  rna:
    kind: expression
  h3k27ac:
    kind: windows
    window: 100000
    statistic: log_ratio  # the paper's too
