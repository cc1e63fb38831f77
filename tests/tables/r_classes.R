# One simulated study in each of Bioconductor's classes, and as text, in the working folder.
suppressMessages({
  library(DESeq2)
  library(edgeR)
  library(Matrix)
  library(SingleCellExperiment)
})
set.seed(1)
genes <- paste0("gene", 1:300)
samples <- data.frame(
  condition = factor(rep(c("wild", "mutant"), each = 6), c("wild", "mutant")),
  sex = c("female", "male"), row.names = paste0("mouse", 1:12)
)
simulate <- function() {
  change <- outer(c(rep(c(4, 1 / 4), 20), rep(1, 260)), samples$condition == "mutant", "^")
  counts <- rnbinom(3600, mu = 2^runif(300, 5, 11) * change, size = 20)
  matrix(as.integer(counts), 300, dimnames = list(genes, rownames(samples)))
}
counts <- simulate()
features <- data.frame(symbol = toupper(genes), row.names = genes)
write.csv(counts, "counts.csv")
write.csv(samples, "samples.csv")
keep <- function(x, name) saveRDS(x, paste0(name, ".rds"))
keep_with_text <- function(x, name, text = as.data.frame(x)) {
  keep(x, name)
  write.csv(text, paste0(name, ".csv"))
}

second <- simulate()
keep_with_text(DGEList(second, samples = samples, genes = features), "second", second)
sheet <- data.frame(sample = rownames(samples), assay = rep(c("a", "b"), each = 12), as.list(samples))
keep_with_text(sheet[order(sheet$sex), ], "sheet")
keep(counts, "matrix")
keep(as.data.frame(counts), "frame")
keep_with_text(DataFrame(counts), "dframe")
keep_with_text(tibble::as_tibble(counts, rownames = "gene"), "tibble")
keep_with_text(data.table::data.table(gene = genes, counts), "datatable")
for (layout in c("C", "R", "T")) {
  keep(as(counts, paste0(layout, "sparseMatrix")), paste0("sparse", layout))
}

design <- model.matrix(~condition, samples)
dge <- estimateDisp(calcNormFactors(DGEList(counts, samples = samples, genes = features)), design)
keep(dge, "dge")
keep(elist <- voom(dge, design), "elist")
write.csv(elist$E, "voom.csv")
keep(eBayes(lmFit(elist, design)), "fit")
keep(glm <- glmFit(dge, design), "glm")
keep_with_text(topTags(glmLRT(glm), Inf), "tags")
keep(exactTest(DGEList(counts, group = samples$condition), dispersion = 0.05), "exact")

eset <- ExpressionSet(counts, AnnotatedDataFrame(samples), AnnotatedDataFrame(features))
assayDataElement(eset, "errors") <- sqrt(counts)
keep(eset, "eset")

experiment <- function(...) SummarizedExperiment(list(...), rowData = features, colData = samples)
keep(experiment(doubled = 2 * counts, counts = counts), "se")
keep(experiment(as.data.frame(counts)), "se_of_frame")
keep(experiment(counts = DelayedArray::DelayedArray(counts), other = counts), "delayed")
ranges <- GRanges(rep(c("chr2", "chr1"), each = 150), IRanges(1e6 * 1:300 + 1, width = 500))
names(ranges) <- genes
keep(ranges, "granges")
writeLines(as.character(ranges), "places.txt")
with_ranges <- function(ranges) {
  mcols(ranges) <- features
  SummarizedExperiment(list(counts = counts), rowRanges = ranges, colData = samples)
}
keep(with_ranges(ranges), "ranged")
keep(SummarizedExperiment(unname(counts), rowRanges = unname(ranges)), "unnamed")
keep(with_ranges(as(ranges, "GRangesList")), "exons")

# The formula takes the function's variables with it into the file.
fitted <- function(type, unused = 1) {
  DESeq(DESeqDataSet(experiment(counts = counts), ~condition), fitType = type, quiet = TRUE)
}
keep(dds <- fitted("mean"), "dds")
keep(fitted("local"), "dds_local")
keep_with_text(results(dds), "results")
transformed <- varianceStabilizingTransformation(dds, fitType = "mean")
keep_with_text(transformed, "vst", assay(transformed))

cells <- experiment(logcounts = log1p(counts), counts = as(counts, "CsparseMatrix"))
keep(as(cells, "SingleCellExperiment"), "sce")
