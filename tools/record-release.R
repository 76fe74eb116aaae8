# Records what the installed release 0.1.0 (commit 1d20c6e) gives, for test-release.R.
# The record stands for users' scripts, so it is never rewritten.

library(tailscore)
file <- "tests/testthat/reference/release-0.1.0.rds"
if (file.exists(file)) stop(file, " exists.")
source("tests/testthat/helper-release.R")
exports <- sort(getNamespaceExports("tailscore"))
record <- suppressWarnings(release_script())
record$arguments <- lapply(stats::setNames(nm = exports), function(name) names(formals(name)))
saveRDS(record, file, compress = "xz")
