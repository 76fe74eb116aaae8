# A script written for release 0.3.0, which calls every verb and argument that it added.
# tools/record-release.R keeps what that release gives, and test-release.R compares.

# Twelve years of clean claims in three lines, with an inflation of 4% and a growing book.
recorded_years <- function() {
  set.seed(3)
  year <- sample(2011:2022, 2400, TRUE, 1.03^(1:12))
  line <- sample(c("fire", "marine", "motor"), 2400, TRUE, c(3, 1, 6))
  scale <- c(fire = 1500, marine = 1200, motor = 1000)[line]
  data.frame(year, line, loss = unname(scale) * (runif(2400)^-0.5 - 1) * 1.04^(year - 2023))
}

recorded_exposure <- function(years) stats::setNames(100 * 1.03^(years - 2010), years)

recorded_dated_fits <- function(claims = recorded_years()) {
  past <- claims[claims$year <= 2020, ]
  listed <- past[past$loss > 500, ]
  exposure <- recorded_exposure(2011:2021)
  dated <- function(x, ...) tail_fit(x, "loss", date = "year", exposure = exposure, ...)
  list(
    ground_up = dated(past, inflation = 0.04),
    listed = dated(listed, truncation = 500, inflation = 0.04),
    indexed = dated(
      listed,
      truncation = 500, inflation = stats::setNames(1.04^(0:12), 2011:2023), target_year = 2022
    ),
    pooled = tail_fit(past, "loss", by = "line", pool = TRUE, families = c("gpd", "drift")),
    pooled_dated = dated(listed, by = "line", truncation = 500, inflation = 0.04, pool = TRUE),
    bounded = tail_fit(pmin(past$loss, 2e4), maximum = 2e4, families = "gpd")
  )
}

dated_fit_tables <- function(fit) {
  is_dated <- "year" %in% names(glance(fit))
  years <- if (!is_dated) 10
  treaty <- tail_annual(
    fit, c(2000, 5000), c(3000, 5000),
    aggregate_retention = c(1000, 0), aggregate_limit = c(Inf, 9000), reinstatements = 3,
    reinstatement_rate = 1, years = years
  )
  tables <- list(
    glance = glance(fit), coef = coef(fit),
    premium = tail_premium(fit, c(1000, 3000), c(2000, 5000), years = years),
    probability = tail_probability(fit, 4000, years = years),
    quantile = tail_quantile(fit, return_period = c(1, 100), years = years),
    annual = tidy(treaty), annual_glance = glance(treaty),
    annual_quantile = tail_quantile(treaty, c(0.5, 0.9)),
    annual_shortfall = tail_shortfall(treaty, 0.5), annual_chance = tail_probability(treaty, 4000)
  )
  if (!is_dated) {
    return(tables)
  }
  later <- recorded_years()
  later <- later[later$year > 2020 & later$loss > 500, ]
  later$capped <- later$loss > 3e4
  by <- if (nrow(tables$glance) > 1) "line"
  check <- tail_check(
    later, "loss",
    models = list(fit = fit), by = !!by, truncation = 500, censored = "capped", date = "year",
    exposure = recorded_exposure(2021:2022)
  )
  c(tables, list(back_test = tidy(check), back_test_glance = glance(check)))
}

tables_of_dated_fits <- function(fits) unlist(lapply(fits, dated_fit_tables), recursive = FALSE)

recorded_model_tables <- function() {
  model <- tail_model("lnorm", meanlog = 7, sdlog = 1.4)
  treaty <- tail_annual(
    model, c(0, 5000), c(Inf, 5000),
    reinstatements = c(Inf, 2), reinstatement_rate = c(0, 0.5), frequency = 20, dispersion = 1.5
  )
  list(
    premium = tail_premium(model, c(0, 5000), 5000), quantile = tail_quantile(model, 0.999),
    annual = tidy(treaty), annual_quantile = tail_quantile(treaty, return_period = c(10, 200))
  )
}
