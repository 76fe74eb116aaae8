# Numbered portfolios with known prices, and the rules that their prices must obey. They mix
# segments, dates, a changing mix, deductibles, limits and heaps. The benchmarks source this too.

# Each is the loss that is exceeded with chance `p`. A change to their order, or to that of any
# random number below, renumbers the portfolios.
portfolio_laws <- list(
  Pareto = function(p) p^-0.6,
  Burr = function(p) p^-0.5 - 1,
  lognormal = function(p) qlnorm(p, 0, 1.5, lower.tail = FALSE),
  "log-gamma" = function(p) exp(qgamma(p, 2, 2.5, lower.tail = FALSE)),
  Weibull = function(p) qweibull(p, 0.5, lower.tail = FALSE),
  mixture = local({
    places <- seq(-15, 40, by = 0.002)
    survival <- 0.9 * pnorm(places, 0, 0.8, FALSE) + 0.1 * pnorm(places, 1.5, 1.4, FALSE)
    usable <- survival > 1e-14 & survival < 1 - 1e-12 & !duplicated(survival)
    place <- stats::approxfun(log(survival[usable]), places[usable], rule = 2)
    function(p) exp(place(log(p)))
  })
)

trait_chances <- c(
  "ground up" = 0.3, "many small" = 0.2, "changing mix" = 0.3, deductibles = 0.4, limits = 0.4,
  heaps = 0.25
)

# What a layer within the top fifth of a law pays for one loss, on average.
top_layer_cost <- function(law, retention, limit) {
  chances <- exp(seq(log(1e-9), log(0.2), length.out = 500))
  paid <- pmin(pmax(law(chances) - retention, 0), limit)
  sum(diff(chances) * (paid[-1] + paid[-500])) / 2 + paid[1] * chances[1]
}

# One group's claims, exposure and layer. An `age` is a year less 2012, and the last is priced.
portfolio_group <- function(group, law, has, age, inflation, luck, points) {
  shift <- rnorm(1, 0, if (has$`changing mix` && has$`ground up`) 1.2 else 0.5)
  stretch <- exp(rnorm(1, 0, 0.15))
  own <- function(p) law(0.1) * exp(shift) * (law(p) / law(0.1))^stretch
  reported <- max(mean(own(ppoints(2000)) > points[1]), 0.01)
  listed <- if (has$`many small`) runif(1, 1, 3) else exp(runif(1, log(3), log(60)))
  rate <- listed * if (has$`ground up`) 5 else 1 / reported
  growth <- if (has$`changing mix`) 0.15 * sign(shift) else rnorm(1, 0, 0.05)
  exposure <- exp(growth * (age - mean(age)))
  past <- seq_along(luck)
  ages <- rep(age[past], rpois(length(past), rate * exposure[past] * luck))
  n <- length(ages)
  loss <- own(runif(n))
  loss[has$heaps & loss < own(0.06) & runif(n) < 0.1] <- own(0.08)
  loss <- loss * (1 + inflation)^(ages - 1)
  is_limited <- has$limits & runif(n) < 0.5
  limit <- ifelse(is_limited, max(own(runif(1, 0.003, 0.03)), 1.5 * points), Inf)
  point <- points[sample(length(points), n, TRUE)]
  ends <- pmax(own(pmin(c(1.5, 0.15) / rate, c(0.05, 0.005))), c(1.2, 2.4) * max(points))
  claims <- data.frame(
    group = rep(group, n), year = 2012 + ages, loss = pmin(loss, limit), capped = loss >= limit,
    point
  )
  cost_of <- function(retention, limit) {
    rate * exposure[length(age)] * top_layer_cost(own, retention, limit)
  }
  list(
    claims = claims[loss > point, ], exposure = data.frame(group, year = 2012 + age, exposure),
    retention = ends[1], limit = diff(ends), truth = cost_of(ends[1], diff(ends)), cost_of = cost_of
  )
}

#' A portfolio, with each group's own layer and next year's true cost of it
#'
#' Policy limits do not apply next year, and each layer lies above every deductible. The
#' `inflation` given is a guess at the true one. `jitter` is a uniform number for each claim.
#' @param number Whole number: the seed.
#' @param laws List of laws to choose from.
numbered_portfolio <- function(number, laws = portfolio_laws) {
  withr::local_seed(number)
  law <- laws[[sample(length(laws), 1)]]
  has <- as.list(runif(6) < trait_chances)
  has$deductibles <- has$deductibles && !has$`ground up`
  groups <- sprintf("g%02d", seq_len(if (has$`many small`) 30 else sample(2:6, 1)))
  age <- seq(1 - sample(8:14, 1), 1)
  inflation <- runif(1, 0, 0.06)
  noise <- sample(c(0, 0.1, 0.25), 1)
  luck <- exp(rnorm(length(age) - 1, -noise^2 / 2, noise))
  points <- if (has$`ground up`) 0 else law(if (has$deductibles) c(0.1, 0.05, 0.02) else 0.1)
  made <- lapply(groups, portfolio_group, law, has, age, inflation, luck, points)
  made <- Filter(function(group) nrow(group$claims) > 0, made)
  each <- function(name) lapply(made, `[[`, name)
  claims <- do.call(rbind, each("claims"))
  list(
    claims = claims, groups = unique(claims$group), exposure = do.call(rbind, each("exposure")),
    inflation = round(inflation + rnorm(1, 0, 0.015), 3), jitter = runif(nrow(claims)),
    retention = unlist(each("retention")), limit = unlist(each("limit")),
    truth = unlist(each("truth")), cost_of = each("cost_of"),
    traits = c(unlist(has), listing = !has$`ground up`, all = TRUE)
  )
}

# The case with two covariates, which go loosely with a claim's rank, and one `risk` to price.
with_covariates <- function(case) {
  withr::local_seed(nrow(case$claims))
  rank <- rank(case$claims$loss, ties.method = "first") / nrow(case$claims)
  case$claims$trade <- c("office", "shop", "works")[1 + stats::rbinom(rank, 2, 0.3 + 0.4 * rank)]
  case$claims$size <- exp(rank + rnorm(rank))
  c(case, list(covariates = ~ trade + log(size), risk = data.frame(trade = "works", size = 3)))
}

portfolio_fit <- function(case, pool = TRUE, ...) {
  tail_fit(
    case$claims, "loss",
    by = "group", censored = "capped", truncation = "point", date = "year",
    exposure = case$exposure, inflation = case$inflation, pool = pool,
    covariates = case[["covariates"]], ...
  )
}

# With a `risk`, these are the premiums of a year whose losses are all that risk's.
case_premiums <- function(fit, case) {
  risks <- if (!is.null(case[["risk"]])) as.data.frame(c(fit$keys, case$risk))
  prices <- as.data.frame(tail_premium(fit, case$retention, case$limit, newdata = risks))
  ends <- c("premium", "lower", "upper")
  if (!is.null(risks)) prices[ends] <- prices[ends] * glance(fit)$rate[prices$row]
  prices
}

# A row for each group: its own layer's premium and bounds, or NA if the fit is refused. Small
# groups and odd books are meant to be here, so their warnings are not news.
portfolio_premiums <- function(case, pool = TRUE, ...) {
  tryCatch(suppressMessages(suppressWarnings({
    fit <- portfolio_fit(case, pool, ...)
    prices <- case_premiums(fit, case)
    rows <- match(
      paste(case$groups, case$retention, case$limit),
      paste(prices$group, prices$retention, prices$limit)
    )
    unname(as.matrix(prices[rows, c("premium", "lower", "upper")]))
  })), tailscore_error = function(error) {
    # A bug that the package caught is not a refusal.
    if (inherits(error, "tailscore_error_internal")) stop(error)
    matrix(NA_real_, length(case$groups), 3)
  })
}

# The rows of the group with most claims, largest claim first.
busiest_rows <- function(claims) {
  rows <- which(claims$group == names(which.max(table(claims$group))))
  rows[order(-claims$loss[rows])]
}

# A rule's `move` changes a portfolio and gives how far prices then went the wrong way, in logs.
# `rise(case)` is each group's rise in logs. `usual` bounds the 95th percentile over portfolios.
price_rules <- list(
  "one ordinary claim fewer" = list(usual = 0.05, worst = 0.15, move = function(case, rise) {
    rows <- busiest_rows(case$claims)
    case$claims <- case$claims[-rows[length(rows) %/% 2], ]
    abs(rise(case))
  }),
  "claims moved by up to 0.1%" = list(usual = 0.03, worst = 0.12, move = function(case, rise) {
    case$claims$loss <- case$claims$loss * (1 + 0.001 * case$jitter)
    abs(rise(case))
  }),
  "one ordinary claim capped" = list(usual = 0.07, worst = 0.2, move = function(case, rise) {
    rows <- busiest_rows(case$claims)
    case$claims$capped[rows[length(rows) %/% 4]] <- TRUE
    abs(rise(case))
  }),
  "the largest claim doubled" = list(usual = 0.01, worst = 0.03, move = function(case, rise) {
    largest <- busiest_rows(case$claims)[1]
    case$claims$loss[largest] <- 2 * case$claims$loss[largest]
    -rise(case)[case$groups == case$claims$group[largest]]
  }),
  "3 points more inflation" = list(usual = 0.03, worst = 0.2, move = function(case, rise) {
    case$inflation <- case$inflation + 0.03
    -rise(case)
  })
)

#' Each rule's worst wrong move among a portfolio's groups: 0 for none, NA if nothing is priced
#' @param case A portfolio.
#' @param rules List: some of `price_rules`.
#' @param ... Arguments for `portfolio_premiums()`.
wrong_moves <- function(case, rules = price_rules, ...) {
  before <- portfolio_premiums(case, ...)[, 1]
  rise <- function(changed) log(portfolio_premiums(changed, ...)[, 1] / before)
  vapply(rules, function(rule) {
    moves <- rule$move(case, rise)
    if (all(is.na(moves))) NA_real_ else max(0, moves, na.rm = TRUE)
  }, 0)
}

#' The pooled premiums of a book's cells, over the whole book's
#'
#' The layer is 4R above R, where R is the 99.7% point of the positive losses.
#' @param loss,cell Vectors, with an element for each claim.
#' @param terms `"plain"`, or `"limits"` or `"deductibles"` to impose some at random.
cells_over_book <- function(loss, cell, terms = "plain") {
  claims <- data.frame(loss, cell, capped = FALSE, point = 0)[which(loss > 0), ]
  n <- nrow(claims)
  at <- function(p) stats::quantile(claims$loss, p, names = FALSE)
  retention <- at(0.997)
  if (terms == "limits") {
    limit <- sample(c(at(c(0.98, 0.995)), Inf, Inf), n, TRUE)
    claims$capped <- claims$loss >= limit
    claims$loss <- pmin(claims$loss, limit)
  }
  if (terms == "deductibles") {
    claims$point <- sample(0.999 * at(c(0, 0.5, 0.8)), n, TRUE)
    claims <- claims[claims$loss > claims$point, ]
  }
  total <- function(...) {
    fit <- tail_fit(claims, "loss", censored = "capped", truncation = "point", ...)
    sum(tail_premium(fit, retention, 4 * retention, years = 1)$premium)
  }
  suppressMessages(suppressWarnings(total(by = "cell", pool = TRUE) / total()))
}
