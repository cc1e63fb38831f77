# Tests one table of counts for each line of standard input, and answers each with a line.
# A line is: limma or deseq2, a file of doubles, and the numbers of genes, samples, the design's
# columns, and those tested, which come last. The file has the counts and then the design, and is
# overwritten with the effects and then the p-values.
suppressPackageStartupMessages(library(edgeR))

# voom's weighted fit, for all genes at once. lmFit loops over them, and takes five times as long.
with_limma <- function(counts, design, tested) {
  kept <- filterByExpr(counts, design)
  sizes <- colSums(counts[kept, ]) * calcNormFactors(counts[kept, ])
  logs <- voom(counts[kept, ], design, lib.size = sizes)
  left <- logs$E * sqrt(logs$weights)
  directions <- list()
  explained <- 0
  for (column in seq_len(ncol(design))) {
    x <- sqrt(logs$weights) * rep(design[, column], each = nrow(left))
    for (direction in directions) x <- x - direction * rowSums(direction * x)
    norm <- sqrt(rowSums(x^2))
    directions[[column]] <- x / norm
    part <- rowSums(directions[[column]] * left)
    left <- left - directions[[column]] * part
    if (column %in% tested) explained <- explained + part^2
  }
  df <- nrow(design) - ncol(design)
  prior <- squeezeVar(rowSums(left^2) / df, df)
  f <- explained / length(tested) / prior$var.post
  found <- matrix(NA_real_, nrow(counts), 2)
  found[kept, ] <- cbind(part / norm, pf(f, length(tested), df + prior$df.prior, lower.tail = FALSE))
  found
}

with_deseq2 <- function(counts, design, tested) {
  samples <- data.frame(row.names = seq_len(ncol(counts)))
  data <- DESeq2::DESeqDataSetFromMatrix(round(counts), samples, design)
  top <- DESeq2::results(DESeq2::DESeq(data, quiet = TRUE))
  cbind(top$log2FoldChange, top$pvalue)
}

requests <- file("stdin", "r")
while (length(line <- readLines(requests, 1))) {
  words <- strsplit(line, "\t")[[1]]
  size <- as.integer(words[3:6])
  numbers <- readBin(words[2], "double", size[2] * (size[1] + size[3]))
  in_counts <- seq_len(size[1] * size[2])
  counts <- matrix(numbers[in_counts], size[1])
  design <- matrix(numbers[-in_counts], size[2], dimnames = list(NULL, paste0("c", 1:size[3])))
  test <- if (words[1] == "limma") with_limma else with_deseq2
  writeBin(as.vector(suppressMessages(test(counts, design, tail(1:size[3], size[4])))), words[2])
  cat("done\n")
  flush(stdout())
}
