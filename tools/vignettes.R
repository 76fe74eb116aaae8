source("tests/testthat/helper-data.R")
setwd("vignettes")

chosen <- commandArgs(TRUE)
if (length(chosen) == 0) chosen <- sub("[.].*", "", dir(".", "[.]Rmd[.]orig$"))

# The data that a vignette needs, with the package of each.
needed <- list(
  usautobi = c(usautoBI = "CASdatasets"),
  pricing = c(claims_data_xmpl = "sicr", exposure_xmpl = "sicr")
)

for (name in chosen) {
  scope <- new.env()
  for (set in names(needed[[name]])) {
    package <- needed[[name]][[set]]
    found <- find_data(set, package)
    if (is.null(found)) stop("Install ", package, ", or set TAILSCORE_DATA.")
    assign(set, found, scope)
  }
  unlink(dir("figures", paste0("^", name, "-"), full.names = TRUE))
  options(width = 80, cli.progress_show_after = Inf)
  knitr::opts_chunk$set(
    collapse = TRUE, comment = "#>", error = FALSE,
    fig.path = paste0("figures/", name, "-"),
    fig.width = 7, fig.height = 4, dpi = 80
  )
  knitr::knit(
    paste0(name, ".Rmd.orig"), paste0(name, ".Rmd"),
    envir = scope, quiet = TRUE
  )
}
