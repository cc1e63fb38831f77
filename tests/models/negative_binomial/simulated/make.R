# Rebuilds the simulated counts in this folder and edgeR's answers for them (last with edgeR 3.40.2).
# Run it from here: Rscript make.R
set.seed(1)
genes <- 400
treated <- c(0, 0, 0, 0, 1, 1, 1)
batch <- c(0, 0, 1, 1, 0, 1, 1)
depth <- c(1, 2, 0.6, 0.8, 1.5, 0.7, 1)

base <- rnorm(genes, 4, 2)
effect <- rnorm(genes, 0, 1.5) * (runif(genes) < 0.15)
means <- exp(base + effect %o% treated + rnorm(genes, 0, 0.3) %o% batch) %*% diag(depth)
means[1:4, treated == 1] <- 0
dispersion <- 0.05 * (1 + 3 * exp(-base / 2)) * rlnorm(genes, 0, 0.6)
counts <- matrix(rnbinom(length(means), mu = means, size = 1 / dispersion), genes)

write <- function(table, file) write.table(table, file, sep = "\t", row.names = FALSE, col.names = FALSE)
write(counts, "counts.tsv")
write(cbind(1, batch, treated), "design.tsv")
stopifnot(system2("Rscript", c("../edger.R", ".")) == 0)

suppressPackageStartupMessages(library(edgeR))
design <- cbind(1, batch, treated)
y <- DGEList(counts)
y <- estimateDisp(calcNormFactors(y[filterByExpr(y, design), , keep.lib.sizes = FALSE]), design)
fit <- glmQLFit(y, design)
test <- glmQLFTest(fit, poisson.bound = FALSE)$table
quasi <- data.frame(
  t = sign(test$logFC) * sqrt(pmax(test$F, 0)),
  p_value = test$PValue,
  own = fit$deviance / fit$df.residual.zeros,
  prior = fit$var.prior,
  shrunk = fit$var.post
)
write.table(signif(quasi, 5), "edger_quasi.tsv", sep = "\t", quote = FALSE, row.names = FALSE)
