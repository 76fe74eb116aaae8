test_that("no verb advises an argument that it lacks, whatever is wrong with the losses", {
  x <- ppoints(400)^-0.5
  inputs <- list(
    list(c(x, 1e12)), list(c(x, rep(99, 30))), list(rep(1, 100)), list(x[1:30]), list(x[1]),
    list(x, 0.5), list(c(x, NA)), list(ceiling(x)), list(c(x, 3 * 1.02^ppoints(150))),
    list(x, censored = x > 1.01), list(x, by = seq_along(x)), list(x, by = list(n = x > 1.3)),
    list(x, truncation = ifelse(x > 3, 3, 0), censored = x > 2 & x < 3), list(as.character(x))
  )
  met <- 0
  note <- function(condition) {
    met <<- met + 1
    expect_equal(foreign_advice(condition), character(), label = conditionMessage(condition))
    if (inherits(condition, "warning")) invokeRestart("muffleWarning")
  }
  run <- function(verb, arguments) {
    tryCatch(
      withCallingHandlers(do.call(verb, arguments), tailscore_warning = note),
      tailscore_error = function(e) note(e)[0]
    )
  }
  for (verb in paste0("tail_", c("rank", "scores", "check", "qq", "index", "range", "fit"))) {
    for (input in inputs) {
      result <- run(verb, c(input, if ("gammas" %in% verb_arguments[[verb]]) list(gammas = 1:2)))
      if (inherits(result, paste0("tailscore_", c("rank", "index", "fit")))) {
        for (price in paste0("tail_", c("quantile", "shortfall", "probability", "premium"))) {
          for (level in c(0.1, 1 - 1e-6)) run(price, list(result, level, years = 2))
        }
      }
    }
  }
  expect_gt(met, 200)
})

test_that("the test of advice sees a foreign argument, unless its function is named", {
  advice <- function(remedy) foreign_advice(list(verb = quote(tail_fit()), remedy = remedy))
  expect_equal(advice("Use `by`. Or use `score = \"log\"` or a larger `k`."), c("score", "k"))
  expect_length(advice("Give `k` to `tail_index()`."), 0)
})

test_that("an arrow table is told how to be read", {
  table <- structure(new.env(), class = c("Table", "ArrowTabular"))
  expect_refusal(tail_fit(table, paid), c("collect", "to_duckdb"), "input")
})

test_that("a verb inside another's arguments speaks for itself", {
  error <- tryCatch(tail_quantile(tail_index(1:30, k = "auto"), 0.9), error = identity)
  expect_identical(conditionCall(error), quote(tail_index()))
  error <- tryCatch(tail_quantile(tail_index(1:30), 2), error = identity)
  expect_identical(conditionCall(error), quote(tail_quantile()))
})
