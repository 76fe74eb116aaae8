# Records the fresh fits that have been corrected since 0.2.0, for test-release.R. Run it only for
# a correction that NEWS lists, and commit the result by itself with the reason.

library(tailscore)
source("tests/testthat/helper-release-0.2.0.R")
fits <- suppressWarnings(recorded_fits())
tables <- suppressWarnings(c(
  tables_of_fits(fits["heaped"]), tables_of_fits(fits["reported"])["reported.check"]
))
saveRDS(tables, "tests/testthat/reference/corrected-fits.rds", compress = "xz")
