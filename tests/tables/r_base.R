# Small files of base R's types, written to the working folder.
m <- matrix(1:6, 3, dimnames = list(c("g1", "g2", "g3"), c("s1", "s2")))
for (version in 2:3) {
  for (name in c("gzip", "xz", "bzip2", "none")) {
    compress <- if (name == "none") FALSE else name
    saveRDS(m, paste0(name, version, ".rds"), compress = compress, version = version)
    save(m, file = paste0(name, version, ".RData"), compress = compress, version = version)
  }
  # R saves the last three as recipes, unless they have been used.
  types <- list(
    integer = c(7157L, NA, 3L), double = c(0.5, NA, Inf), logical = c(TRUE, NA, FALSE),
    text = c("NA", NA, ""), factor = factor(c("high", NA, "low"), c("low", "high")),
    date = as.Date(c("2020-02-29", NA, "1970-01-01")), lists = list(1, 2, 3),
    accents = c("\u03b2", iconv("\u00e9", "UTF-8", "latin1"), "\u65e5\u672c"),
    rising = 1:3, falling = 3:1, ids = as.character(c(100001, NA, 90245017702))
  )
  names(types)[8] <- "gr\u00f6\u00dfe"
  types <- structure(types, class = "data.frame", row.names = c(NA, -3L))
  saveRDS(types, paste0("types", version, ".rds"), version = version)
}

repeated <- m
repeated[2, 1] <- NA
rownames(repeated) <- c("g1", "g1", NA)
saveRDS(list(repeated = repeated, unnamed = unname(m)), "odd.rds")

sets <- list(first = c("g1", "g2"), second = "g3")
save(sets, file = "sets.rda")
saveRDS(lm(m[, 1] ~ m[, 2]), "model.rds")

# Each of these comes before `m`, which is found only if the reader knows where they end.
formula <- (function(unused) ~x)(file.create("ran"))
compiled <- compiler::cmpfun(function(x) sapply(x, function(y) y + 1))
others <- list(bytes = as.raw(1:5), base = sapply, package = as.environment("package:stats"))
both <- list(rna = m, m * 2L)
suppressWarnings(save(formula, compiled, others, both, m, file = "workspace.rda"))
