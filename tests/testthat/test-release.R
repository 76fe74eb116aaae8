record <- readRDS(test_path("reference", "release-0.1.0.rds"))

test_that("the released functions keep their arguments, in order", {
  expect_true(all(names(record$arguments) %in% getNamespaceExports("tailscore")))
  for (name in names(record$arguments)) {
    then <- record$arguments[[name]]
    now <- names(formals(name))
    expect_equal(intersect(now, then), then, label = name)
    positional <- seq_len(match("...", then))
    expect_equal(now[positional], then[positional], label = name)
  }
})

test_that("a script for the release gives the same columns, classes and numbers", {
  now <- quietly(release_script())
  expect_equal(now$classes, record$classes)
  expect_same <- function(actual, expected, label) {
    known <- if (is.double(expected)) is.finite(expected) else logical(length(expected))
    expect_identical(actual[!known], expected[!known], label = label)
    if (any(known)) expect_close(actual[known], expected[known], 1e-9, floor = 1e-12)
  }
  for (name in names(record$tables)) {
    then <- record$tables[[name]]
    table <- now$tables[[name]]
    expect_true(all(class(then) %in% class(table)), label = name)
    expect_equal(names(table)[seq_along(then)], names(then), label = name)
    Map(expect_same, table[names(then)], then, name)
  }
  Map(expect_same, now$vectors, record$vectors, names(record$vectors))
})
