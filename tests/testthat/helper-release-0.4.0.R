# A script written for release 0.4.0, which calls every verb and argument that it added.
# tools/record-release.R keeps what that release gives, and test-release.R compares.

recorded_developments <- function() {
  history <- tailscore::made_submission$history
  history <- history[history$occurred >= "2018-01-01", ]
  history$incurred <- history$paid + history$reserve
  history$open <- history$reserve > 0
  develop <- function(x, loss = "incurred", ...) {
    tail_develop(x, !!loss, claim = "id", date = "occurred", truncation = 5e5, ...)
  }
  cells <- tapply(history$incurred, list(history$id, format(history$as_at, "X%Y")), sum)
  wide <- data.frame(history[match(rownames(cells), history$id), c("id", "occurred")], cells)
  list(
    long = develop(history, valuation = "as_at", open = "open"),
    by_line = develop(history, valuation = "as_at", open = "open", by = "line", level = 0.9),
    wide = develop(wide, colnames(cells), factors = 1.05, reported = 0.98),
    single = develop(
      history[history$as_at == max(history$as_at), ],
      valuation = 2025, open = "open", factors = c(1.2, 1.1, 1), reported = c(0.4, 0.7, 0.9, 1),
      spread = 0.2
    )
  )
}

recorded_developed_fits <- function(claims = recorded_developments()) {
  exposure <- tailscore::made_submission$income[as.character(2018:2026)]
  fit <- function(x, ...) tail_fit(x, exposure = exposure, inflation = 0.04, ...)
  set.seed(4)
  day <- as.Date("2016-07-01") + sample(0:2921, 240, TRUE)
  loss <- 5e5 * runif(240)^-0.55
  quarters <- stats::setNames(rep(1, 36), paste0(rep(2016:2024, each = 4), "Q", 1:4))
  list(
    long = fit(claims$long), pooled = fit(claims$by_line, pool = TRUE), wide = fit(claims$wide),
    single = fit(claims$single, trend = FALSE),
    fiscal = tail_fit(loss, truncation = 5e5, date = day, year_start = 7, alpha = c(1.5, 2.4)),
    by_quarter = tail_fit(loss, truncation = 5e5, date = rep(2016:2023, 30), exposure = quarters)
  )
}

developed_tables <- function(claims) {
  tables <- list(claims = tidy(claims), glance = glance(claims))
  if (claims$oldest > 1) tables$check <- tidy(tail_check(claims))
  tables
}

developed_fit_tables <- function(fit) {
  treaty <- tail_annual(
    fit, c(1e6, 2e6), c(1e6, 3e6),
    reinstatements = 2, reinstatement_rate = list(c(1, 0.5), 1), combine = TRUE
  )
  why <- tail_explain(fit, 1e6, 1e6)
  list(
    glance = glance(fit), premium = tail_premium(fit, c(1e6, 2e6), c(1e6, 3e6)),
    annual = tidy(treaty), steps = why$steps, as_if = why$years, error = why$error
  )
}

tables_of_each <- function(results, tables) unlist(lapply(results, tables), recursive = FALSE)
