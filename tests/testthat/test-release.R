# The record of 0.3.0 is too large for the tarball.
records <- lapply(c(first = "0.1.0", second = "0.2.0", third = "0.3.0"), function(version) {
  file <- test_path("reference", paste0("release-", version, ".rds"))
  if (file.exists(file)) readRDS(file)
})

expect_same_values <- function(actual, expected, label, tolerance) {
  known <- if (is.double(expected)) is.finite(expected) else logical(length(expected))
  expect_identical(actual[!known], expected[!known], label = label)
  if (any(known)) {
    gaps <- abs(actual - expected)[known] / pmax(abs(expected[known]), 1e-12)
    expect_lte(max(gaps), tolerance, label = label)
  }
}

# Intervals per year took the number of losses as known; test-price-years.R
# holds what they are now.
corrected_columns <- function(name) {
  if (grepl("yearly_", name)) c("lower", "upper")
}

# Columns may have been added at the end.
expect_same_tables <- function(now, then, tolerance) {
  expect_gt(length(then), 0)
  for (name in names(then)) {
    columns <- names(then[[name]])
    expect_true(all(class(then[[name]]) %in% class(now[[name]])), label = name)
    expect_equal(names(now[[name]])[seq_along(columns)], columns, label = name)
    columns <- setdiff(columns, corrected_columns(name))
    labels <- paste(name, columns)
    Map(expect_same_values, now[[name]][columns], then[[name]][columns], labels, tolerance)
  }
}

recorded_for <- function(fits) {
  tables <- records$second$fit_tables
  tables[sub("[.].*", "", names(tables)) %in% names(fits)]
}

test_that("the released functions keep their arguments, in order", {
  for (arguments in lapply(records, `[[`, "arguments")) {
    expect_true(all(names(arguments) %in% getNamespaceExports("tailscore")))
    for (name in names(arguments)) {
      then <- arguments[[name]]
      now <- names(formals(name))
      expect_equal(intersect(now, then), then, label = name)
      positional <- seq_len(match("...", then))
      expect_equal(now[positional], then[positional], label = name)
    }
  }
})

test_that("a script for 0.1.0 gives the same columns, classes and numbers", {
  now <- quietly(release_script())
  then <- records$first
  expect_equal(now$classes, then$classes)
  expect_same_tables(now$tables, then$tables, 1e-9)
  Map(expect_same_values, now$vectors, then$vectors, names(then$vectors), 1e-9)
})

test_that("a script for 0.2.0 gives the same rankings, checks and prices", {
  expect_same_tables(quietly(recorded_tables()), records$second$tables, 1e-7)
})

test_that("fresh fits are those of 0.2.0, unless they were corrected", {
  fits <- quietly(recorded_fits())
  corrected <- readRDS(test_path("reference", "corrected-fits.rds"))
  expected <- replace(recorded_for(fits), names(corrected), corrected)
  expect_same_tables(quietly(tables_of_fits(fits)), expected, 1e-7)
})

test_that("a fresh fit to a lazy table is that of 0.2.0", {
  connection <- local_database("SQLite")
  fits <- quietly(recorded_lazy_fits(connection))
  expect_same_tables(quietly(tables_of_fits(fits)), recorded_for(fits), 1e-7)
})

test_that("fits saved by 0.2.0 give the prices that they gave", {
  fits <- records$second$saved_fits
  expect_same_tables(quietly(tables_of_fits(fits)), recorded_for(fits), 1e-7)
})

test_that("a script for 0.3.0 gives the same prices of models, and of the fits that it saved", {
  skip_if(is.null(records$third), "needs a checkout")
  then <- records$third
  expect_same_tables(quietly(recorded_model_tables()), then$tables, 1e-7)
  expect_same_tables(quietly(tables_of_dated_fits(then$saved_fits)), then$fit_tables, 1e-7)
})

test_that("fresh fits to clean losses price within 10% of 0.3.0's, in tables of the same shape", {
  skip_if(is.null(records$third), "needs a checkout")
  now <- quietly(tables_of_dated_fits(recorded_dated_fits()))
  then <- records$third$fit_tables
  for (name in names(then)) {
    expect_equal(names(now[[name]])[seq_along(then[[name]])], names(then[[name]]), label = name)
    expect_s3_class(now[[name]], class(then[[name]]), exact = TRUE)
    if (endsWith(name, ".premium")) expect_close(now[[name]]$premium, then[[name]]$premium, 0.1)
  }
})
