# Records the fresh fits that have been corrected since 0.2.0, for test-release.R. Run it only for
# a correction that NEWS lists, and commit the result by itself with the reason.

library(tailscore)
source("tests/testthat/helper-release-0.2.0.R")
tables <- suppressWarnings(tables_of_fits(recorded_fits()["heaped"]))
saveRDS(tables, "tests/testthat/reference/corrected-fits.rds", compress = "xz")
