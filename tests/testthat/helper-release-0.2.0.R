# A script written for release 0.2.0, which calls every verb and argument that it added.
# tools/record-release.R keeps what that release gives, and test-release.R compares.

recorded_claims <- function() {
  set.seed(2)
  claims <- data.frame(line = c("fire", "motor"), age = runif(1500), from = c(0, 500, 2000))
  claims$loss <- exp(claims$age) * 1000 * (runif(1500)^-0.5 - 1)
  claims$limit <- 8000 * runif(1500)^-0.8
  claims$paid <- pmin(claims$loss, claims$limit)
  claims$capped <- claims$loss >= claims$limit
  claims
}

recorded_fits <- function(claims = recorded_claims()) {
  reported <- claims[claims$paid > claims$from, ]
  list(
    plain = tail_fit(claims$loss),
    small = tail_fit(c(claims$loss[1:30], 0, -5, NA), na.rm = TRUE, level = 0.8),
    large = tail_fit(qlnorm(ppoints(3e4), 7, 1.4)),
    families = tail_fit(claims, "loss", families = c("gpd", "drift")),
    grouped = tail_fit(claims, "loss", by = "line"),
    censored = tail_fit(claims, "paid", censored = "capped"),
    truncated = tail_fit(reported, "paid", censored = "capped", truncation = "from"),
    reported = tail_fit(claims$loss[claims$loss > 900], truncation = 900),
    heaped = tail_fit(c(claims$loss, rep(c(1204, 3000), c(400, 150)))),
    rounded = tail_fit(signif(claims$loss, 2))
  )
}

recorded_lazy_fits <- function(connection, claims = recorded_claims()) {
  table <- dplyr::copy_to(connection, claims[claims$paid > claims$from, ], "claims")
  list(lazy = tail_fit(table, "paid", by = "line", censored = "capped", truncation = "from"))
}

fit_tables <- function(fit) {
  tables <- list(
    tidy = tidy(fit), glance = glance(fit),
    quantile = tail_quantile(fit, c(0.3, 0.9, 0.999, 1 - 1e-9), each = TRUE),
    shortfall = tail_shortfall(fit, 0.99), probability = tail_probability(fit, c(1204, 3e4)),
    premium = tail_premium(fit, c(0, 2500, 2e4, 2e4), c(1000, 1000, 5e4, Inf)),
    yearly_premium = tail_premium(fit, c(2500, 2e4), 5e4, years = 4),
    yearly_quantile = tail_quantile(fit, return_period = c(2, 200), years = 4),
    yearly_shortfall = tail_shortfall(fit, return_period = 50, years = 4)
  )
  if (nrow(tables$glance) > 1) {
    return(tables)
  }
  later <- recorded_claims()$loss
  c(tables, list(
    simulate = data.frame(loss = simulate(fit, 20, seed = 1)),
    candidate = tidy(tail_scores(later, models = list(fit = fit), k = c(30, 100))),
    check = tidy(tail_check(later, models = list(fit = fit), k = 100))
  ))
}

recorded_results <- function(claims) {
  x <- claims$loss
  reported <- claims[claims$paid > claims$from, ]
  models <- list(
    lognormal = tail_model("lnorm", meanlog = 6.5, sdlog = 1.6),
    lomax = tail_model(
      density = function(x) 2 / 1700 * (1 + x / 1700)^-3, survival = function(x) (1 + x / 1700)^-2
    )
  )
  regressions <- list(
    lm = lm(log(loss) ~ age, claims), glm = glm(loss ~ age, Gamma("log"), claims),
    each = tail_model("lnorm", meanlog = 6 + claims$age, sdlog = 1.6),
    refitted = function(train) lm(log(loss) ~ age, train)
  )
  deductibles <- function(f, ...) f(reported, "paid", ..., censored = "capped", truncation = "from")
  set.seed(3)
  list(
    rank = tail_rank(c(x, 0, 0), gammas = c(0.5, 0.7), models = models),
    rank_grouped = tail_rank(claims, "loss", by = "line", models = models),
    rank_power = tail_rank(x, gammas = 0.6, models = models, score = "power", beta = 0.3),
    rank_truncated = deductibles(tail_rank, gammas = 0.6, models = models),
    index = tail_index(x, k = 50:150),
    index_power = tail_index(x, k = 100, score = "power"),
    index_truncated = deductibles(tail_index, k = 100, by = "line"),
    regressions = tail_rank(claims, "loss", models = regressions, occurrence = TRUE, folds = 3),
    scores = tail_scores(claims, "loss", models = regressions, k = 99, occurrence = TRUE),
    compare = deductibles(tail_compare, gammas = 0.6, models = models, k = c(40, 100)),
    qq = deductibles(tail_qq, k = 30),
    range = deductibles(tail_range),
    check = tail_check(claims, "loss", gammas = 0.6, models = c(models, regressions), folds = 3),
    check_amounts = deductibles(tail_check, models = models, thresholds = c(4000, 9000)),
    check_family = tail_check(x, level = 0.9, models = list(as_tail_model(
      structure(list(estimate = c(shape = 0.7, scale = 1400)), class = "fitdistr"),
      family = "weibull"
    ))),
    study = tail_study_index(300, gamma = 0.5, reps = 5, score = "power", beta = 0.2)
  )
}

recorded_tables <- function() {
  results <- recorded_results(recorded_claims())
  ranks <- results[startsWith(names(results), "rank")]
  priced <- c(ranks, results[startsWith(names(results), "index")])
  c(
    tidy = lapply(results, tidy), glance = lapply(results[c("rank", "check")], glance),
    premium = lapply(priced, tail_premium, c(1e4, 3e4), c(2e4, Inf)),
    shortfall = lapply(priced, tail_shortfall, 0.995),
    yearly_premium = lapply(priced, tail_premium, 1e4, 2e4, k = c(60, 90), years = 4),
    yearly_quantile = lapply(priced, tail_quantile, return_period = c(5, 100), years = 4),
    own_premium = lapply(ranks, tail_premium, c(0, 1e4), 2e4, anchor = FALSE, years = 4),
    own_quantile = lapply(ranks, tail_quantile, c(0.5, 0.999), anchor = FALSE),
    own_probability = lapply(ranks, tail_probability, 1e4, anchor = FALSE),
    list(power = data.frame(score = pareto_score(c(1, 3), 0.5, "power")))
  )
}

tables_of_fits <- function(fits) unlist(lapply(fits, fit_tables), recursive = FALSE)
