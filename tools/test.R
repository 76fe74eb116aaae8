# Runs the R tests on the installed package, two files at a time. With TAILSCORE_NO_SKIPS
# set, as in CI, a skip is a failure.
# Usage: Rscript tools/test.R [pattern] [folders of further tests]

pattern <- c(commandArgs(TRUE), "")[1]
folders <- c("tests/testthat", commandArgs(TRUE)[-1])
files <- dir(folders, paste0("^test-.*", "(", pattern, ").*[.]R$"), full.names = TRUE)
if (length(files) == 0) stop("No test file matches ", pattern)
# The slow files start first, so that neither core is left waiting at the end.
files <- files[order(!grepl("database|combinations|core", files))]

run_file <- function(file) {
  started <- Sys.time()
  log <- utils::capture.output(results <- as.data.frame(testthat::test_file(
    file,
    package = "tailscore", load_package = "installed", reporter = "check"
  )))
  counts <- c(
    passed = sum(results$passed), failed = sum(results$failed, results$error, results$warning),
    skipped = sum(results$skipped)
  )
  seconds <- round(as.double(Sys.time() - started, units = "secs"))
  writeLines(c(paste0(basename(file), ": ", seconds, " s"), if (any(counts[-1] > 0)) log))
  counts
}

# Each file gets a fresh fork, so none sees what another has loaded.
invisible(lapply(c("parallel", "testthat", "tailscore"), loadNamespace))
cores <- if (.Platform$OS.type == "unix") getOption("mc.cores", 2L) else 1L
found <- parallel::mclapply(files, run_file, mc.cores = cores, mc.preschedule = FALSE)
lost <- !vapply(found, is.numeric, NA)
if (any(lost)) stop("No results from ", toString(files[lost]), "\n", unlist(found[lost]))
counts <- Reduce(`+`, found)
cat(toString(paste(counts, names(counts))), "\n")
failed <- counts[["failed"]] + nzchar(Sys.getenv("TAILSCORE_NO_SKIPS")) * counts[["skipped"]]
quit(status = as.integer(failed > 0))
