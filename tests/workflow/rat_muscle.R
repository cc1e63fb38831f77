# MoTrPAC's R objects, rebuilt in the working folder from tables that were exported from them.
# Their classes, sample names and main columns follow the scripts in the package's data-raw/.
# Usage: Rscript rat_muscle.R FOLDER
suppressMessages(library(Biobase))
exported <- function(name) file.path(commandArgs(TRUE), name)
read <- function(name, ...) read.delim(exported(name), check.names = FALSE, ...)

expression_set <- function(assay, file, vial, columns, features) {
  values <- as.matrix(read(file, row.names = 1)) + 0
  sheet <- read("samples.tsv")
  sheet <- sheet[sheet$assay == assay, ]
  rat <- as.integer(sub("r", "", sheet$sample))
  samples <- data.frame(
    pid = 10000000L + rat, bid = rat, viallabel = paste0(rat, vial),
    sex = factor(sheet$sex, c("female", "male"), c("Female", "Male")),
    timepoint = relevel(factor(sheet$timepoint), "SED")
  )
  samples$exp_group <- factor(paste0(substr(samples$sex, 1, 1), "_", samples$timepoint))
  samples <- cbind(samples, sheet[columns])
  values <- values[, sheet$sample]
  colnames(values) <- rownames(samples) <- samples$viallabel
  features <- features[match(rownames(values), features[[1]]), ]
  rownames(features) <- rownames(values)
  ExpressionSet(values, AnnotatedDataFrame(samples), AnnotatedDataFrame(features))
}

genes <- setNames(read("genes.tsv.gz", na.strings = c("", "NA")), c("ensembl_gene_id", "gene_symbol"))
quality <- c("rin", "pct_globin", "pct_umi_dup", "median_5_3_bias")
TRNSCRPT_GN <- expression_set("gastrocnemius", "gastrocnemius_counts.tsv.gz", "015512", quality, genes)
pData(TRNSCRPT_GN) <- cbind(
  group = TRNSCRPT_GN$exp_group, lib.size = colSums(exprs(TRNSCRPT_GN)), norm.factors = 1,
  pData(TRNSCRPT_GN)
)

proteins <- read("protein_genes.tsv.gz", na.strings = c("", "NA"))
names(proteins) <- c("protein_id", "gene_symbol", "entrez_id", "num_peptides")
tmt <- c("tmt11_channel", "tmt_plex")
PROT_GN <- expression_set("protein", "protein_log2.tsv.gz", "015507", tmt, proteins)

lines <- strsplit(readLines(exported("go_components.gmt.gz")), "\t")
rat_gene_sets <- setNames(lapply(lines, `[`, -(1:2)), sapply(lines, `[`, 1))

for (name in c("TRNSCRPT_GN", "PROT_GN", "rat_gene_sets")) {
  save(list = name, file = paste0(name, ".rda"), compress = "bzip2", version = 3)
}
