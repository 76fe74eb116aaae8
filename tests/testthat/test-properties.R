# What must hold for any losses, in every function that takes them.

random_case <- function(seed) {
  set.seed(seed)
  n <- sample(150:600, 1)
  x <- tail_sample(n, sample(families, 1), runif(1, 0.2, 0.9))
  if (seed %% 2 == 0) x <- signif(x, 2)
  score <- sample(names(scoring_rules), 1)
  list(
    x = x, score = score, beta = if (score == "energy") runif(1, 0.2, 0.9),
    censored = if (score == "log") runif(n) < 0.15, k = if (seed %% 3 == 0) "auto" else 20:35
  )
}

# The numbers that have no unit.
unitless <- function(case, scale = 1) {
  shared <- function(f, ...) quietly(f(case$x * scale, ..., censored = case$censored))
  scored <- function(f, ...) shared(f, ..., k = case$k, score = case$score, beta = case$beta)
  models <- if (case$score != "energy") list(tail_model("lnorm", meanlog = log(scale)))
  results <- lapply(list(tail_rank, tail_scores, tail_compare), scored,
    gammas = c(0.3, 0.6, 1), models = models
  )
  results <- c(results, list(scored(tail_index), shared(tail_qq, k = case$k)))
  results$check <- shared(tail_check, k = case$k, gammas = 0.5, models = models)
  if (is.character(case$k)) results <- c(results, list(shared(tail_range)))
  tables <- lapply(results, function(x) tidy(x)[setdiff(names(tidy(x)), c("threshold", "loss"))])
  top <- max(case$x) * scale
  c(tables, lapply(results[c(1, 4)], function(r) {
    quietly(c(
      tail_quantile(r, 0.999)$quantile / top, tail_probability(r, top)$probability,
      tail_premium(r, top, top)$premium / top
    ))
  }))
}

test_that("the unit of the losses does not matter", {
  for (seed in 1:12) {
    case <- random_case(seed)
    expect_equal(unitless(case, 10^runif(1, -9, 12)), unitless(case), tolerance = 1e-6)
  }
})

test_that("the order of the losses does not matter", {
  for (seed in 13:24) {
    case <- shuffled <- random_case(seed)
    order <- sample(seq_along(case$x))
    shuffled[c("x", "censored")] <- list(case$x[order], case$censored[order])
    expect_identical(unitless(shuffled), unitless(case))
  }
})

test_that("losses below the threshold do not matter", {
  for (seed in 25:36) {
    case <- changed <- replace(random_case(seed), "k", list(20:35))
    below <- case$x < sort(case$x, decreasing = TRUE)[36]
    if (!is.null(case$censored)) below <- below & case$x < min(case$x[case$censored])
    changed$x[below] <- case$x[below] * runif(sum(below), -1, 1)
    # A model's expected count rests on the number of positive losses.
    scored <- function(case) {
      lapply(unitless(case)[-6], function(x) if (is.list(x)) without_fits(x) else x)
    }
    expect_identical(scored(changed), scored(case))
  }
})

junk <- list(
  NULL, NA, NaN, Inf, -Inf, 0, -1, 1, 2, 0.5, 1e-320, 1e308, 2^31, TRUE, "", "a", "auto", "%s%n",
  "{stop()}", "\xff", NA_character_, c(1, NA), c(3, 2), double(), character(), 1i, as.raw(1),
  list(), list(1), list(NULL), list(a = "b"), factor("a"), Sys.Date(), diag(2), data.frame(),
  data.frame(a = 1), sum, function(x) x, emptyenv(), quote(a), ~a, rep(1, 60), rep(NA, 60),
  c(1e-300, 1e300, 1:58), rep(c(TRUE, FALSE), 30), structure(1, class = "tailscore_model"),
  structure(list(), class = "fitdist"), structure(list(), class = "tailscore_rank")
)

valid_calls <- function() {
  x <- ppoints(60)^-0.4
  ranking <- tail_rank(x, gammas = 0.5, models = list(lognormal))
  scoring <- list(x = x, gammas = c(0.4, 0.8))
  list(
    tail_rank = scoring, tail_scores = scoring, tail_compare = scoring, tail_qq = scoring,
    tail_check = c(scoring, list(models = list(lognormal))),
    tail_index = list(x = data.frame(a = x), loss = "a"), tail_range = list(x = x),
    tail_quantile = list(r = ranking, probs = 0.99), tail_probability = list(r = ranking, q = 9),
    tail_fit = list(x = x), tail_shortfall = list(r = tail_fit(x), probs = 0.9),
    tail_premium = list(r = tail_index(x), retention = 9),
    tail_develop = list(
      x = data.frame(a = x, id = 1:20, at = rep(2021:2023, each = 20)), loss = "a", claim = "id",
      date = rep(2020:2021, 30), valuation = "at"
    ),
    tail_annual = list(r = tail_fit(x), retention = 2, limit = 3, years = 5),
    tail_explain = list(r = tail_fit(x, date = rep(2020:2022, 20)), retention = 2, limit = 3),
    tail_quote = list(treaty = tail_annual(tail_fit(x), 2, 3, years = 5), pattern = c(0.5, 1)),
    tail_exposure = list(
      x = data.frame(a = c(1, 5), b = 3:2), cap = "a", premium = "b", curve = 3, loss_ratio = 0.6
    ),
    tail_model = list(family = "lnorm"), as_tail_model = list(fit = x),
    pareto_score = list(y = 2, gamma = 1), expected_score = list(gamma = 1, true_gamma = 1),
    tail_sample = list(n = 5), tail_study_rank = list(n = 20, k = 5, reps = 2),
    tail_study_index = list(n = 20, k = 5, reps = 2, gamma = 1)
  )
}

test_that("any argument gives a result or a classed error", {
  calls <- valid_calls()
  expect_setequal(names(calls), setdiff(getNamespaceExports("tailscore"), c("glance", "tidy")))
  set.seed(1)
  faults <- character()
  for (round in seq_len(as.integer(Sys.getenv("TAILSCORE_FUZZ_ROUNDS", "600")))) {
    verb <- sample(names(calls), 1)
    spoilt <- unique(sample(setdiff(names(formals(verb)), "..."), sample(c(1, 1, 2), 1), TRUE))
    arguments <- replace(calls[[verb]], spoilt, sample(junk, length(spoilt)))
    note <- function(condition) {
      values <- deparse1(arguments[spoilt], nlines = 1)
      faults <<- c(faults, paste(verb, values, conditionMessage(condition)))
    }
    tryCatch(
      printed(suppressMessages(quietly(do.call(verb, arguments, quote = TRUE)))),
      tailscore_error = function(e) if (inherits(e, "tailscore_error_internal")) note(e),
      error = note, warning = note
    )
  }
  expect_equal(unique(faults), character())
})
