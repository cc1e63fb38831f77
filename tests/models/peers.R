# limma's or edgeR's test of one term, on standard output.
# Usage: Rscript peers.R limma|edger TABLE SHEET FORMULA TERM [COLUMN=BASELINE]
given <- commandArgs(trailingOnly = TRUE)
sheet <- read.delim(given[3], stringsAsFactors = TRUE)
for (pair in strsplit(given[-(1:5)], "=")) sheet[[pair[1]]] <- relevel(sheet[[pair[1]]], pair[2])
y <- as.matrix(read.delim(given[2], row.names = 1, check.names = FALSE)[as.character(sheet$sample)])
formula <- as.formula(given[4])
design <- model.matrix(formula, sheet)
tested <- which(attr(design, "assign") == match(given[5], labels(terms(formula))))

if (given[1] == "limma") {
  suppressPackageStartupMessages(library(limma))
  fit <- suppressWarnings(eBayes(lmFit(y, design), trend = TRUE))
  top <- topTable(fit, coef = tested, number = Inf, sort.by = "none")
  # limma's F takes every row to have the complete design's correlations. This one doesn't.
  squares <- function(row, x) sum(lm.fit(x[!is.na(row), , drop = FALSE], row[!is.na(row)])$residuals^2)
  explained <- apply(y, 1, function(row) {
    if (all(is.na(row))) NA else squares(row, design[, -tested, drop = FALSE]) - squares(row, design)
  })
  out <- data.frame(
    effect = fit$coefficients[, max(tested)],
    statistic = if (length(tested) == 1) abs(top$t) else top$F,
    p_value = top$P.Value,
    se = fit$stdev.unscaled[, max(tested)] * sqrt(fit$s2.post),
    exact_f = explained / length(tested) / fit$s2.post,
    complete = !apply(is.na(y), 1, any)
  )
} else {
  suppressPackageStartupMessages(library(edgeR))
  counts <- DGEList(y)
  counts <- calcNormFactors(counts[filterByExpr(counts, design), , keep.lib.sizes = FALSE])
  test <- glmLRT(glmFit(estimateDisp(counts, design), design), coef = tested)$table
  out <- data.frame(
    effect = test[[length(tested)]],
    statistic = if (length(tested) == 1) sqrt(pmax(test$LR, 0)) else test$LR,
    p_value = test$PValue,
    row.names = rownames(test)
  )
}
write.table(out, sep = "\t", quote = FALSE, col.names = NA)
