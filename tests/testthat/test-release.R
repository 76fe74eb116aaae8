# The records from 0.3.0 on are too large for the tarball.
releases <- c(first = "0.1.0", second = "0.2.0", third = "0.3.0", fourth = "0.4.0")
records <- lapply(releases, function(version) {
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

# The default k was the paper's range even where that is unstable, which NEWS lists as corrected.
# This gives the old scripts, with `k` in every call that left it out.
scripts_with <- function(k) {
  scripts <- new.env()
  for (verb in paste0("tail_", c("rank", "scores", "compare", "check", "qq", "index"))) {
    f <- get(verb)
    formals(f)["k"] <- list(if (verb == "tail_check") bquote(if (is.null(thresholds)) .(k)) else k)
    scripts[[verb]] <- f
  }
  for (name in c("release_script", "release_results", "recorded_tables", "recorded_results")) {
    scripts[[name]] <- rlang::set_env(get(name), scripts)
  }
  scripts
}

test_that("an old script's default k moves only where the paper's range is unstable", {
  claims <- recorded_claims()
  run <- function(k) quietly(scripts_with(k)$recorded_results(claims))[c("rank", "check")]
  expect_false(glance(tail_rank(claims$loss, gammas = 1, k = "paper"))$stable)
  expect_equal(lapply(run(NULL), tidy), lapply(run("auto"), tidy))
  stable <- claims$limit
  expect_identical(tail_rank(stable, gammas = 1:2), tail_rank(stable, gammas = 1:2, k = "paper"))
})

test_that("a script for 0.1.0 that asks for the paper's k gives the same columns and numbers", {
  now <- quietly(scripts_with("paper")$release_script())
  then <- records$first
  expect_equal(now$classes, then$classes)
  expect_same_tables(now$tables, then$tables, 1e-9)
  Map(expect_same_values, now$vectors, then$vectors, names(then$vectors), 1e-9)
})

test_that("a script for 0.2.0 that asks for it gives the same rankings, checks and prices", {
  now <- quietly(scripts_with("paper")$recorded_tables())
  expect_same_tables(now, records$second$tables, 1e-7)
})

# A fresh fit may move as its method is corrected, but by under 10% for a layer within clean losses.
expect_near_release <- function(now, then, is_clean = TRUE) {
  expect_gt(length(then), 0)
  for (name in names(then)) {
    expect_equal(names(now[[name]])[seq_along(then[[name]])], names(then[[name]]), label = name)
    expect_true(all(class(then[[name]]) %in% class(now[[name]])), label = name)
    if (is_clean && endsWith(name, "premium")) {
      within <- which(then[[name]]$limit < Inf & then[[name]]$burning_cost > 0)
      expect_close(now[[name]]$premium[within], then[[name]]$premium[within], 0.2)
    }
  }
}

test_that("fresh fits are near those of 0.2.0", {
  fits <- quietly(recorded_fits())
  for (name in names(fits)) {
    now <- quietly(tables_of_fits(fits[name]))
    expect_near_release(now, recorded_for(fits[name]), is_clean = name != "heaped")
  }
})

test_that("a fresh fit to a lazy table is near that of 0.2.0", {
  connection <- local_database("SQLite")
  fits <- quietly(recorded_lazy_fits(connection))
  expect_near_release(quietly(tables_of_fits(fits)), recorded_for(fits))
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

test_that("fresh fits are near those of 0.3.0", {
  skip_if(is.null(records$third), "needs a checkout")
  fits <- quietly(recorded_dated_fits())
  for (name in names(fits)) {
    now <- quietly(tables_of_dated_fits(fits[name]))
    then <- records$third$fit_tables[names(now)]
    # The first has a year with no claim, which now counts as still to come. In the second, each
    # group had a trend in size of its own, which NEWS lists as corrected; so it is held to the
    # total.
    expect_near_release(now, then, is_clean = !name %in% c("indexed", "pooled_dated"))
    if (name == "pooled_dated") {
      totals <- lapply(list(now, then), function(all) {
        with(all$pooled_dated.premium, rowsum(premium, limit))
      })
      expect_close(totals[[1]], totals[[2]], 0.1)
    }
  }
})

test_that("what 0.4.0 saved gives the tables and prices that it gave, and can be fitted again", {
  skip_if(is.null(records$fourth), "needs a checkout")
  then <- records$fourth
  expect_same_tables(tables_of_each(then$saved_claims, developed_tables), then$tables, 1e-7)
  now <- quietly(tables_of_each(then$saved_fits, developed_fit_tables))
  # The step to a group's own tail is a new fit.
  is_kept <- names(now) != "pooled.steps"
  expect_same_tables(now[is_kept], then$fit_tables[is_kept], 1e-7)
  for (result in c(then$saved_claims, then$saved_fits, list(then$saved_explanation))) {
    expect_match(printed(result), "[0-9]")
    expect_draws(result)
  }
  refitted <- quietly(recorded_developed_fits(then$saved_claims))
  updated <- quietly(lapply(then$saved_fits, update, level = 0.9))
  for (fits in list(refitted, updated)) {
    prices <- tables_of_each(fits, \(fit) developed_fit_tables(fit)["premium"])
    expect_near_release(prices, then$fit_tables[names(prices)])
  }
})

test_that("fresh developments and fits are near those of 0.4.0", {
  skip_if(is.null(records$fourth), "needs a checkout")
  then <- records$fourth
  claims <- quietly(recorded_developments())
  expect_near_release(tables_of_each(claims, developed_tables), then$tables)
  fits <- quietly(recorded_developed_fits(claims))
  expect_near_release(quietly(tables_of_each(fits, developed_fit_tables)), then$fit_tables)
})
