# Dated books whose next year has a known price, and how near a method comes to it.
# Needs price-cases.R.
#
# A method is function(claims, case). `claims` has `year` and `loss`, in each year's own money. A
# case has the reporting `point`, `exposure` named by year with the next one last, the `inflation`
# that is given, and the layers' `retention` and `limit`. Any dated book can be put in that form; a
# world also has a `truth` and a way to `draw` claims.

#' A world of twelve past years
#' @param count Number of losses listed in the last year, on average: its top tenth.
#' @param noise,walk Numbers: the sd in logs of each year's own rate, and of a lasting change.
#' @param jump,from Numbers: a factor on the rate, and the first year that has it.
#' @param inflation,told Numbers: the true yearly rate, and the one given, if any.
#' @param growth,drift Numbers: the yearly rise in exposure, which is given, and in the rate for one
#'   of exposure, which is not.
world <- function(count = 30, noise = 0, walk = 0, jump = 1, from = 7, inflation = 0, told = NULL,
                  growth = 0, drift = 0) {
  as.list(environment())
}

# The priors on the counts were lowered once with these in view.
seen_worlds <- list(
  steady = world(), few = world(count = 4), noisy = world(noise = 0.35),
  growing = world(growth = 0.1), indexed = world(inflation = 0.06, told = 0.06),
  unindexed = world(inflation = 0.06), understated = world(inflation = 0.07, told = 0.02),
  wandering = world(walk = 0.12), jumped = world(jump = 1.7)
)
seen_world_laws <- seen_laws[c("Pareto", "lognormal", "Burr")]

# No choice in the method was made with these in view.
unseen_worlds <- list(
  safer = world(drift = -0.05),
  overstated = world(inflation = 0.01, told = 0.06),
  "run-off" = world(count = 10, growth = -0.12, noise = 0.2),
  large = world(count = 200, noise = 0.1, walk = 0.05, inflation = 0.04, told = 0.03),
  "late drop" = world(jump = 0.65, from = 10),
  stormy = world(count = 15, noise = 0.6, inflation = 0.1, told = 0.07, growth = 0.05)
)
unseen_world_laws <- list(
  paralogistic = function(p) (p^(-1 / 1.6) - 1)^(1 / 1.6),
  Weibull = upper(qweibull, 0.6),
  "inverse gamma" = function(p) 1 / qgamma(p, 2.4)
)

# What a layer pays for one loss, on average.
mean_paid <- function(law, retention, limit) {
  edges <- c(0, exp(seq(log(1e-9), 0, length.out = 20001)))
  middles <- (edges[-1] + edges[-length(edges)]) / 2
  sum(diff(edges) * pmin(pmax(law(middles) - retention, 0), limit))
}

world_case <- function(world, law) {
  rate <- 10 * world$count
  past <- 1:12
  exposure <- stats::setNames((1 + world$growth)^(-11:1), 2001:2013)
  money <- (1 + world$inflation)^(-11:1)
  means <- unname(rate * exposure * (1 + world$drift)^(-11:1))
  ends <- law(c(min(5, world$count / 2), 0.5, 0.05) / rate)
  paid <- mapply(mean_paid, list(function(p) money[13] * law(p)), ends[1:2], diff(ends))
  draw <- function() {
    lasting <- cumsum(rnorm(12, 0, world$walk)) + log(world$jump) * (past >= world$from)
    own <- rnorm(12, -world$noise^2 / 2, world$noise)
    year <- rep(past, rpois(12, means[past] * exp(lasting - lasting[12] + own)))
    loss <- money[year] * law(runif(length(year)))
    data.frame(year = 2000 + year, loss)[loss > law(0.1), ]
  }
  list(
    point = law(0.1), exposure = exposure, inflation = world$told, retention = ends[1:2],
    limit = diff(ends), draw = draw, truth = means[13] * exp(world$walk^2 / 2) * paid
  )
}

# A row for each layer: the premium and its bounds.
dated_premiums <- function(claims, case) {
  fit <- tail_fit(
    claims, "loss",
    truncation = case$point, date = "year", exposure = case$exposure, inflation = case$inflation
  )
  as.matrix(tail_premium(fit, case$retention, case$limit)[c("premium", "lower", "upper")])
}

#' A row for each world, with the measures of `price_accuracy()` for the premiums
#' @param worlds,laws Lists.
#' @param samples Whole number of samples for each world and law.
#' @param seed Whole number, added to each sample's own.
#' @param method Function, as above.
#' @param make_case Function of a world and a law.
world_accuracy <- function(worlds, laws, samples, seed = 0, method = dated_premiums,
                           make_case = world_case) {
  rows <- parallel::mclapply(seq_along(worlds), mc.cores = 2, function(at) {
    ratios <- do.call(rbind, lapply(seq_along(laws), function(law) {
      case <- make_case(worlds[[at]], laws[[law]])
      do.call(rbind, lapply(seq_len(samples), function(sample) {
        set.seed(seed + 1e4 * at + 1e3 * law + sample)
        tryCatch(
          suppressWarnings(method(case$draw(), case)) / case$truth,
          tailscore_error = function(e) matrix(NA_real_, 2, 3)
        )
      }))
    }))
    c(
      error = mean(pmin(abs(log(ratios[, 1])), log(10), na.rm = TRUE)),
      coverage = 100 * mean((ratios[, 2] <= 1 & ratios[, 3] >= 1) %in% TRUE),
      width = stats::median(log(ratios[, 3] / ratios[, 2]), na.rm = TRUE),
      refused = sum(is.na(ratios[, 1])) / 2
    )
  })
  data.frame(do.call(rbind, rows), row.names = names(worlds))
}

# Ten years of 100 lognormal claims, with an inflation of 5% that is not given. The layer runs from
# the loss that next year exceeds five times to the one that it exceeds once in two years.
ground_up_accuracy <- function(samples) {
  law <- function(p) qlnorm(p, 0, 1.5, lower.tail = FALSE)
  ends <- law(c(0.05, 0.005))
  truth <- 100 * mean_paid(law, ends[1], diff(ends))
  rows <- parallel::mclapply(seq_len(samples), mc.cores = 2, function(sample) {
    set.seed(sample)
    year <- rep(2001:2010, rpois(10, 100))
    loss <- 1.05^(year - 2011) * law(runif(length(year)))
    fit <- suppressWarnings(tail_fit(loss, date = year))
    found <- expm1(unlist(fit$samples[[1]]$outlook$size_trend))
    price <- tail_premium(fit, ends[1], diff(ends))
    100 * c(
      inflation = found[["estimate"]],
      inflation_covered = found[["lower"]] <= 0.05 && found[["upper"]] >= 0.05,
      layer_covered = price$lower <= truth && price$upper >= truth
    )
  })
  colMeans(do.call(rbind, rows))
}

report_worlds <- function(table, most_error = list(), least_coverage = NULL) {
  for (name in rownames(table)) {
    row <- table[name, ]
    report(paste0(name, ": error"), row$error, most_error[[name]])
    report(
      paste0(name, ": coverage, %"), row$coverage,
      at_least = least_coverage, detail = paste("width", signif(row$width, 3))
    )
  }
}
