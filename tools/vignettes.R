source("tests/testthat/helper-data.R")
setwd("vignettes")

chosen <- commandArgs(TRUE)
if (length(chosen) == 0) chosen <- sub("[.].*", "", dir(".", "[.]Rmd[.]orig$"))

for (name in chosen) {
  scope <- new.env()
  if (name == "usautobi") {
    claims <- find_data("usautoBI")
    if (is.null(claims)) stop("Install CASdatasets, or set TAILSCORE_DATA.")
    assign("usautoBI", claims, scope)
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
