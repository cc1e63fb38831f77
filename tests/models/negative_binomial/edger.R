# edgeR's answers for one comparison. Usage: Rscript edger.R FOLDER
# Reads counts.tsv, design.tsv (treatment last) and, if it is there, sizes.tsv, all without headers.
# Writes edger_genes.tsv and edger_samples.tsv beside them.
suppressPackageStartupMessages(library(edgeR))
setwd(commandArgs(trailingOnly = TRUE)[1])
read <- function(file) unname(as.matrix(read.delim(file, header = FALSE, colClasses = "numeric")))
write <- function(table, file) write.table(table, file, sep = "\t", quote = FALSE, row.names = FALSE)

design <- read("design.tsv")
sizes <- if (file.exists("sizes.tsv")) drop(read("sizes.tsv"))
y <- DGEList(read("counts.tsv"), lib.size = sizes)
kept <- filterByExpr(y, design)
y <- calcNormFactors(y[kept, , keep.lib.sizes = !is.null(sizes)])
y <- estimateDisp(y, design)
test <- glmLRT(glmFit(y, design))$table

write(signif(data.frame(
  row = which(kept) - 1,
  log2_fold_change = test$logFC,
  log_cpm = test$logCPM,
  dispersion = y$tagwise.dispersion,
  z = sign(test$logFC) * sqrt(pmax(test$LR, 0)),
  p_value = test$PValue
), 7), "edger_genes.tsv")
write(data.frame(
  library_size = y$samples$lib.size,
  norm_factor = y$samples$norm.factors,
  prior_df = y$prior.df
), "edger_samples.tsv")
