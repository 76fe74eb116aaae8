# Runs the benchmarks named on the command line, or all, and prints Markdown.
# Each runs in a fresh R process, so none inherits another's memory.

folder <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
every <- sub("^bench-(.*)[.]R$", "\\1", dir(folder, "^bench-"))
chosen <- commandArgs(TRUE)
if (length(chosen) == 0) chosen <- every
if (!all(chosen %in% every)) stop("Benchmarks: ", toString(every))

processor <- if (file.exists("/proc/cpuinfo")) {
  sub(".*: ", "", grep("model name", readLines("/proc/cpuinfo"), value = TRUE))
}
cat(
  toString(c(processor[1], paste(parallel::detectCores(), "cores"))), "; ",
  utils::osVersion, "; R ", format(getRversion()), "; ",
  sub(" [(].*", "", system("rustc --version", intern = TRUE)), ".\n",
  sep = ""
)

met <- vapply(chosen, function(name) {
  rows <- callr::r(function(folder, name) {
    setwd(folder)
    source("measure.R")
    source(paste0("bench-", name, ".R"))
    do.call(rbind, get("findings", globalenv()))
  }, list(folder, name))
  cat("\n### ", name, "\n\n", sep = "")
  cat("| measure | detail | result | target | met |\n|---|---|---|---|---|\n")
  verdict <- ifelse(is.na(rows$met), "", ifelse(rows$met, "yes", "NO"))
  cat(paste(
    "|", rows$measure, "|", rows$detail, "|", rows$result, "|", rows$target,
    "|", verdict, "|"
  ), sep = "\n")
  all(rows$met, na.rm = TRUE)
}, NA)
quit(status = as.integer(!all(met)))
