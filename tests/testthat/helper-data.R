# Finds a data set of a package: in that package, else in the folder named by
# TAILSCORE_DATA. Gives NULL if it is in neither.
find_data <- function(name, package = "CASdatasets") {
  found <- new.env()
  file <- file.path(Sys.getenv("TAILSCORE_DATA"), paste0(name, ".rda"))
  if (nzchar(system.file(package = package))) {
    utils::data(list = name, package = package, envir = found)
  }
  if (is.null(found[[name]]) && file.exists(file)) load(file, found)
  found[[name]]
}
