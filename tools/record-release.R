# Records what the installed release gives, for test-release.R: 0.1.0 is commit 1d20c6e, 0.2.0 is
# 86607cb, 0.3.0 is 21ac85b, and 0.4.0 is 7fa463e. A record stands for users' scripts, so it is
# never rewritten.

library(tailscore)
version <- format(packageVersion("tailscore"))
file <- sprintf("tests/testthat/reference/release-%s.rds", version)
if (file.exists(file)) stop(file, " exists.")
source(sprintf("tests/testthat/helper-release-%s.R", version))

record <- suppressWarnings(switch(version,
  "0.1.0" = release_script(),
  "0.2.0" = {
    fits <- c(recorded_fits(), recorded_lazy_fits(DBI::dbConnect(RSQLite::SQLite())))
    list(
      tables = recorded_tables(), fit_tables = tables_of_fits(fits),
      saved_fits = fits[c("small", "truncated", "heaped")]
    )
  },
  "0.3.0" = {
    fits <- recorded_dated_fits()
    list(
      tables = recorded_model_tables(), fit_tables = tables_of_dated_fits(fits), saved_fits = fits
    )
  },
  "0.4.0" = {
    claims <- recorded_developments()
    fits <- recorded_developed_fits(claims)
    list(
      tables = tables_of_each(claims, developed_tables), saved_claims = claims,
      fit_tables = tables_of_each(fits, developed_fit_tables), saved_fits = fits,
      saved_explanation = tail_explain(fits$long, 1e6, 1e6)
    )
  }
))
exports <- sort(getNamespaceExports("tailscore"))
record$arguments <- lapply(stats::setNames(nm = exports), function(name) names(formals(name)))
saveRDS(record, file, compress = "xz")
