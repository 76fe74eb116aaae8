# Installs as a user would, into an empty library, and ranks and runs the demo with that copy.
# Usage: Rscript check-install.R (tarball FILE | git URL)

how <- commandArgs(TRUE)
empty <- tempfile("library")
dir.create(empty)
if (how[1] == "tarball") {
  # With no cache and no network, only the crates in the tarball can serve.
  Sys.setenv(CARGO_HOME = tempfile("cargo"), CARGO_NET_OFFLINE = "true")
  install.packages(how[2], repos = NULL, type = "source", lib = empty)
} else {
  remotes::install_git(
    how[2],
    git = "external", lib = empty, dependencies = FALSE, force = TRUE
  )
}
library(tailscore, lib.loc = empty)
ranking <- tail_rank(ppoints(2000)^-0.5, gammas = c(0.3, 0.5, 1))
stopifnot(identical(tidy(ranking)$gamma, c(0.5, 0.3, 1)))

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
stopifnot(dirname(find.package("tailscore")) == normalizePath(empty))
source(file.path(here, "demo.R"))
