# Saves a result of each class in the current format, for test-saved.R.
# A fixture stands for what users have stored, so it is never rewritten.

library(tailscore)
file <- sprintf("tests/testthat/fixtures/format-%d.rds", tailscore:::result_format)
if (file.exists(file)) stop(file, " exists. Raise result_format to add another.")

set.seed(1)
claims <- data.frame(line = c("fire", "motor"), paid = pmin(tail_sample(400, "burr", 0.4), 6))
capped <- claims$paid == 6
x <- tail_sample(200, "frechet", 0.3)
models <- list(
  family = tail_model("lnorm", sdlog = 0.7),
  own = tail_model(density = function(x) 3 * (1 + x)^-4, survival = function(x) (1 + x)^-3)
)
results <- list(
  rank = tail_rank(claims, paid, by = line, censored = capped, gammas = 0.4, models = models),
  rank_simulated = tail_rank(
    x,
    gammas = 0.3, models = list(tail_sample(500, "frechet", 0.3)), score = "crps", k = "auto"
  ),
  scores = tail_scores(x, gammas = c(0.3, 0.5), score = "energy", beta = 0.5),
  compare = tail_compare(x, gammas = 0.3, models = models),
  index = tail_index(claims, paid, censored = capped, k = 30:60),
  qq = tail_qq(x, models = models),
  range = tail_range(x),
  check = tail_check(x, gammas = 0.3, models = models),
  fit = tail_fit(claims, paid, by = line, censored = capped),
  rank_fitted = tail_rank(x, models = list(fitted = tail_fit(x))),
  truncated = tail_index(x, truncation = ifelse(x > 1 & seq_along(x) %% 2 == 0, 1, 0)),
  study_rank = tail_study_rank(n = 200, k = c(20, 40), reps = 10),
  study_index = tail_study_index(n = 200, gamma = 0.5, reps = 10),
  dated = tail_fit(x, date = rep(2016:2025, 20), inflation = 0.03, families = "gpd"),
  pooled = tail_fit(claims, paid, by = line, censored = capped, pool = TRUE, families = "gpd")
)
results$annual <- tail_annual(results$dated, 2, 2, reinstatements = 1, reinstatement_rate = 1)
history <- expand.grid(id = 1:120, age = 1:3)
history$year <- 2020 + history$id %% 6
history <- history[history$year + history$age <= 2026, ]
results$developed <- tail_develop(history, x[id] * (age / 3)^(id %% 5 / 4),
  claim = id, date = year, valuation = year + age - 1, open = age < 3,
  paid = x[id] * (age / 3)^2
)
results$pattern <- tail_check(results$developed)
results$developed_fit <- tail_fit(results$developed, families = "gpd")
results$with_income <- tail_fit(results$developed,
  income = stats::setNames(100 * 1.03^(0:6), 2020:2026), inflation = 0.03, families = "gpd"
)
results$viewed <- tail_fit(x[x > 2], truncation = 2, alpha = c(2, 4), families = "gpd")
claims$size <- seq_len(nrow(claims))
results$rated <- tail_fit(claims, paid,
  censored = capped, covariates = ~ line + log(size), families = "gpd"
)
results$explain <- tail_explain(results$dated, 2, 2)
results$combined <- tail_annual(results$pooled, 2, 2,
  years = 100, combine = TRUE, reinstatements = 2, reinstatement_rate = list(0:1)
)
bands <- data.frame(cap = c(3, 6), exposure = c(20, 30))
results$exposure <- tail_exposure(bands, cap, exposure, curve = 2, loss_ratio = 0.3)
results$capped <- tail_fit(data.frame(x, cap = bands$cap), pmin(x, cap),
  date = rep(2016:2025, 20), cap = cap, profile = bands, market = results$exposure, families = "gpd"
)
results$paid_treaty <- tail_annual(results$with_income, 2, 2)
results$quote <- tail_quote(results$paid_treaty, index = 0.03, discount = 0.03, sd_load = 0.1)
priced <- c("rank", "rank_simulated", "index", "fit", "rank_fitted", "truncated", "dated", "pooled")
priced <- results[c(priced, "developed_fit", "with_income", "viewed", "rated", "exposure")]
priced$capped <- results$capped
saveRDS(list(
  results = results, tables = lapply(results, as.data.frame),
  glances = lapply(priced[1:2], glance), summaries = lapply(lapply(priced[1:2], summary), tidy),
  prices = lapply(priced, tail_premium, 3, 2), models = models, x = x,
  risks = claims[1:4, ], risk_prices = tail_premium(results$rated, 3, 2, newdata = claims[1:4, ]),
  years = tail_quantile(results$annual, return_period = c(10, 200))
), file, compress = "xz")
