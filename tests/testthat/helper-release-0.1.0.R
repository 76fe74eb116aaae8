# A script written for release 0.1.0, which calls all that it exported.
# tools/record-release.R keeps what that release gives, and test-release.R compares.

release_models <- function() {
  list(
    lognormal = tail_model("lnorm", meanlog = 0.3, sdlog = 0.9),
    weibull = tail_model("weibull", shape = 0.7, scale = 1.5),
    lomax = tail_model(
      density = function(x) 2.5 / 3 * (1 + x / 3)^-3.5,
      survival = function(x) (1 + x / 3)^-2.5, gamma = 0.4
    ),
    student = as_tail_model(tail_model("t", df = 3))
  )
}

release_results <- function(x, claims, models, simulated) {
  gammas <- c(0.3, 0.4, 0.6)
  capped <- function(f, ...) f(claims, "paid", ..., by = "line", censored = "capped")
  list(
    rank = tail_rank(x, gammas = gammas),
    rank_models = tail_rank(x, gammas = gammas, models = models, level = 0.9),
    rank_limit = tail_rank(x, models = models[3:4], tail = "limit", k = c(20, 50, 90)),
    rank_crps = tail_rank(x, gammas = gammas, models = c(models, simulated), score = "crps"),
    rank_energy = tail_rank(x, gammas = gammas, score = "energy", beta = 0.6, k = "auto"),
    rank_capped = capped(tail_rank, gammas = gammas, models = models),
    index = tail_index(x, k = 40:60),
    index_auto = tail_index(c(x, 0, NA), k = "auto", na.rm = TRUE),
    index_crps = tail_index(x, k = 40:60, score = "crps"),
    index_grid = tail_index(x, k = 50, score = "energy", beta = 0.5, bounds = c(0.1, 1), grid = 50),
    index_capped = capped(tail_index, k = 60:70),
    scores = tail_scores(x, gammas = gammas, models = models, k = c(1, 2, 30, 200)),
    scores_crps = tail_scores(x, models = c(models, simulated), k = c(30, 200), score = "crps"),
    scores_capped = capped(tail_scores, gammas = 0.5, models = models, k = c(30, 100)),
    compare = tail_compare(x, gammas = gammas, models = models, k = c(30, 200)),
    compare_energy = tail_compare(
      x,
      gammas = gammas, reference = 0.3, k = 30, score = "energy", beta = 1.2
    ),
    qq = tail_qq(x, models = models, k = 25),
    qq_capped = capped(tail_qq, k = 40),
    range = tail_range(x),
    range_capped = capped(tail_range),
    study_rank = tail_study_rank(c(300, 500), "burr", "sine", 0.5, k = c(30, 60), reps = 20),
    study_crps = tail_study_rank(300, gamma = 0.4, k = 50, reps = 20, score = "crps"),
    study_index = tail_study_index(400, "student", 0.5, reps = 10)
  )
}

release_script <- function() {
  set.seed(1)
  x <- tail_sample(800, "burr", 0.4)
  limit <- 3 * tail_sample(800, "pareto", 0.8)
  claims <- data.frame(line = c("fire", "motor"), paid = pmin(x, limit), capped = x >= limit)
  simulated <- list(simulated = as_tail_model(tail_sample(2e4, "frechet", 0.4, "linear")))
  results <- release_results(x, claims, release_models(), simulated)
  ranks <- results[startsWith(names(results), "rank")]
  priced <- c(ranks, results[startsWith(names(results), "index")])
  rules <- list(log = list("log"), crps = list("crps"), energy = list("energy", 0.7))
  by_rule <- function(f, ...) lapply(rules, function(rule) do.call(f, c(list(...), rule)))
  list(
    classes = lapply(results, class),
    tables = c(
      tidy = lapply(results, tidy), glance = lapply(ranks, glance),
      summary = lapply(lapply(ranks, summary), as.data.frame),
      quantile = lapply(priced, tail_quantile, c(0.99, 0.9999)),
      probability = lapply(priced, tail_probability, c(8, 30)),
      premium = lapply(priced, tail_premium, c(8, 8, 20), c(1, Inf, 30)),
      at_k = lapply(priced[c("rank_capped", "index")], tail_premium, 9, 5, c(40, 50)),
      expected = by_rule(expected_score, c(0.2, 1), 0.3)
    ),
    vectors = c(by_rule(pareto_score, c(1, 1.5, 40), 0.5), list(sample = x[1:20]))
  )
}
