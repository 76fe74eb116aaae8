# Prints the R packages that a purpose (demo, test or dev) needs and lacks.

listed_in <- function(field) {
  entries <- strsplit(read.dcf("DESCRIPTION", field), ",")[[1]]
  trimws(sub("[(].*", "", entries))
}

for_tests <- c(listed_in("Imports"), listed_in("Suggests"))
needed <- switch(commandArgs(TRUE)[1],
  demo = c(listed_in("Imports"), "fitdistrplus"),
  test = for_tests,
  dev = c(for_tests, "covr", "jsonlite", "lintr", "pkgdown", "remotes", "roxygen2"),
  stop("Usage: tools/setup [demo | test | dev]")
)
is_installed <- function(package) nzchar(system.file(package = package))
cat(Filter(Negate(is_installed), needed))
