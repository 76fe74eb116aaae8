# Checks dated fits on later years: how many losses there are, as well as how large.

#' The check of `tail_check()` with `date`
#' @param columns Quosures, with `date`.
#' @param fits As returned by `dated_fits()`.
#' @param thresholds Numbers or `NULL`, in the money of each fit's target year.
#' @noRd
back_test <- function(x, columns, na_rm, fits, exposure, thresholds, level) {
  input <- read_books(x, columns, na_rm, fewest = 1)
  keys <- input$keys
  places <- Map(fitted_places, fits, names(fits), list(keys))
  span <- input$years
  exposures <- if (!is.null(exposure)) read_exposures(exposure, keys, span)
  groups <- replace(as.list(seq_along(input$books)), lengths(input$books) == 0, list(NULL))
  input <- usable_groups(list(keys = keys), over_groups(groups, keys, function(at) {
    book <- input$books[[at]]
    found <- Map(function(fit, name, place) {
      if (is.na(place[at])) {
        fail("sample", paste(quoted(name), "has no such group."), "Check the labels in `by`.")
      }
      group <- fit$samples[[place[at]]]
      years <- later_years(book, exposures[[at]], span, group$outlook$calendar)
      later <- later_losses(book, years, group, name, fit$maximum)
      rows <- back_test_rows(later, group, fit$level, thresholds, level)
      list(
        table = c(list(model = rep(name, length(rows$k))), rows), years = years$year,
        p_value = back_test_p_value(rows), target = group$outlook$calendar$target
      )
    }, fits, names(fits), places)
    of_fits <- function(field) lapply(unname(found), `[[`, field)
    list(
      n = book$n, years = found[[1]]$years, p_value = unlist(of_fits("p_value")),
      targets = unlist(of_fits("target")), table = stack_columns(of_fits("table"))
    )
  }))
  tables <- lapply(input$samples, `[[`, "table")
  grouped_result(
    "check", input$keys, without_fields(input, "table")$samples, stack_columns(tables),
    group_sizes(tables),
    candidates = lapply(fits, function(fit) list(gamma = NA_real_)), level = level
  )
}

back_test_rows <- function(later, group, band_level, thresholds, level) {
  law <- hazard_band(group, band_level)
  lowest <- max(later$lowest, group$book$lowest, law$amount(0))
  if (isTRUE(thresholds[1] < max(later$lowest, group$book$lowest) * (1 - 1e-6))) {
    allowed <- paste0(
      "at least ", figures(lowest, 7), ", the lowest amount in the money of ",
      group$outlook$calendar$target, " that both the fit and these years cover"
    )
    refuse("thresholds", allowed, thresholds[1])
  }
  total <- predicted_total(group, later)
  mix <- deductible_mix(later, law, total$by_year)
  trend <- size_trend_error(group$outlook, later, band_level)
  row_at <- function(threshold) {
    # A reporting point lets in the losses that equal it.
    from <- if (threshold <= lowest * (1 + 1e-9)) threshold * (1 - 1e-9) else threshold
    starts <- pmax(mix$point, from)
    seen <- sum(mix$share * exp(-law$hazard(starts))) * uncut_share(later, from)
    variance <- total$variance + mix$variance + sum(mix$share * law$sd(starts))^2 +
      if (group$outlook$is_split) hazard_shift(law, from, trend$further)^2 else 0
    observed <- sum(later$size[later$loss > from])
    c(
      list(k = as.integer(observed), threshold = threshold),
      count_test(observed, sum(total$by_year) * seen, expm1(variance), level),
      shape_test(later, law, from, shape_variance(group, law, from, trend$whole), level)
    )
  }
  rows <- lapply(thresholds %||% back_test_ladder(law, lowest, sum(total$by_year)), row_at)
  # Above every limit there is nothing to see.
  is_kept <- !is.null(thresholds) | seq_along(rows) == 1 | !is.na(vapply(rows, `[[`, 0, "expected"))
  stack_columns(rows[is_kept])[c(
    "k", "threshold", "observed", "expected", "ratio", "lower", "upper", "p_count", "p_shape",
    "shape", "shape_lower", "shape_upper"
  )]
}

# The expected count falls by thirds, to 3.
back_test_ladder <- function(law, lowest, total) {
  hazards <- law$hazard(lowest) + log(3) * 1:15
  rarer <- signif(law$amount(hazards[total * exp(-hazards) >= 3]), 3)
  unique(c(lowest, rarer[rarer > lowest]))
}

# Simes's test, with half its weight on the count at the lowest threshold, where a change in
# frequency shows best.
back_test_p_value <- function(table) {
  p <- c(table$p_count, table$p_shape)
  p <- p[!is.na(p)]
  if (length(p) == 0) {
    return(NA_real_)
  }
  weights <- c(max(length(p) - 1, 1), rep(1, length(p) - 1))
  ranks <- order(p)
  min(p[ranks] * sum(weights) / cumsum(weights[ranks]))
}

# A fit's cumulative hazard at some amounts, its standard error, and the amounts at some hazards.
hazard_band <- function(group, level) {
  band <- whole_band(group$severity)
  hazard_on <- function(curve, amounts) {
    pmax(along_knots(curve$log_losses, curve$cum_hazards, log(amounts)), 0)
  }
  list(
    hazard = function(amounts) hazard_on(band$estimate, amounts),
    amount = function(hazards) {
      exp(along_knots(band$estimate$cum_hazards, band$estimate$log_losses, hazards))
    },
    # The edge towards more losses: the other may end below the amount.
    sd = function(amounts) {
      abs(hazard_on(band$estimate, amounts) - hazard_on(band$upper, amounts)) /
        normal_quantile(level)
    }
  )
}

# Linear between knots and past the last, and continuous from the left at a heap.
along_knots <- function(from, to, at) {
  piece <- pmin(pmax(findInterval(at, from, left.open = TRUE), 1), length(from) - 1)
  share <- (pmax(at, from[1]) - from[piece]) / pmax(from[piece + 1] - from[piece], 1e-12)
  to[piece] + share * (to[piece + 1] - to[piece])
}

# The mean number of positive losses above the fit's lowest point in each later year, and the
# variance of the log of their total, less Poisson's.
predicted_total <- function(group, later) {
  outlook <- group$outlook
  forecast <- outlook$forecast
  ahead <- later$year - outlook$calendar$target
  by_year <- outlook$rate$estimate * group$book$share_positive * exp(forecast$slope * ahead) *
    later$exposure / outlook$calendar$target_exposure
  shared_steps <- outer(abs(ahead), abs(ahead), pmin) * (outer(ahead, ahead) > 0)
  covariance <- forecast$level_variance + outer(ahead, ahead, `+`) * forecast$covariance +
    outer(ahead, ahead) * forecast$slope_variance + shared_steps * forecast$walk_variance +
    diag(forecast$noise_variance, length(ahead))
  shares <- by_year / sum(by_year)
  list(by_year = by_year, variance = log(sum(outer(shares, shares) * exp(covariance))))
}

# The share of all losses that falls under each truncation point. Where points differ within a
# year, only the claims show it: each stands for those that its point hid.
deductible_mix <- function(later, law, by_year) {
  if (!is.null(later$year_point)) {
    return(list(point = later$year_point, share = by_year / sum(by_year), variance = 0))
  }
  each <- exp(pmin(law$hazard(later$point), 50))
  all <- sum(later$entering * each)
  list(
    point = later$point, share = later$entering * each / all,
    variance = sum(later$entering * each^2) / all^2 - 1 / sum(later$entering)
  )
}

# Kaplan and Meier's estimate of the share of losses that no limit cuts short by an amount.
uncut_share <- function(later, amount) {
  is_cut <- later$censored > 0 & later$loss <= amount
  if (!any(is_cut)) {
    return(1)
  }
  limits <- unique(later$loss[is_cut])
  cut <- rowsum(later$censored[is_cut], match(later$loss[is_cut], limits))[, 1]
  above <- function(values, sizes) {
    ranks <- order(values)
    sum(sizes) - c(0, cumsum(sizes[ranks]))[findInterval(limits, values[ranks]) + 1]
  }
  passing <- pmax(above(later$loss, later$size) - above(later$point, later$entering), 0)
  prod(passing / (passing + cut))
}

# The standard error of the log of the later amounts that the trend in size brings: the `whole`
# of it, and what lies `further` than the target year, up to which the band has it.
size_trend_error <- function(outlook, later, level) {
  trend <- outlook$size_trend
  se <- (trend$upper - trend$lower) / (2 * normal_quantile(level))
  if (!isTRUE(is.finite(se))) se <- 0
  centre <- stats::weighted.mean(outlook$calendar$year, outlook$count)
  reach <- stats::weighted.mean(later$year, later$exposure) - centre
  further <- sqrt(max(reach^2 - (outlook$calendar$target - centre)^2, 0))
  list(whole = se * abs(reach), further = se * further)
}

# How far the cumulative hazard moves if amounts are out by `shift` in logs. It is taken upwards,
# as the law says nothing below its lowest point.
hazard_shift <- function(law, amounts, shift) law$hazard(amounts * exp(shift)) - law$hazard(amounts)

# The fit's own relative variance in the mean hazard above an amount.
shape_variance <- function(group, law, amount, shift) {
  past <- group$book$losses
  above <- law$amount(law$hazard(amount) + stats::qexp(stats::ppoints(50)))
  moved <- mean(hazard_shift(law, above, shift)) - hazard_shift(law, amount, shift)
  1 / max(sum(past$observed[past$loss > amount]), 1) + min(moved^2, 1)
}

# A negative binomial count, whose mean has the relative `variance`.
count_test <- function(observed, expected, variance, level) {
  if (!isTRUE(expected > 0)) expected <- NA_real_
  size <- 1 / min(max(variance, 1e-9), 20)
  fewer <- stats::pnbinom(observed, size, mu = expected)
  more <- stats::pnbinom(observed - 1, size, mu = expected, lower.tail = FALSE)
  mean_at <- function(chance, count) {
    if (count > 0) count * stats::qf(chance, 2 * count, 2 * size) else 0
  }
  list(
    observed = observed, expected = expected, ratio = observed / expected,
    lower = mean_at((1 - level) / 2, observed) / expected,
    upper = mean_at((1 + level) / 2, observed + 1) / expected,
    p_count = min(2 * fewer, 2 * more, 1)
  )
}

# The mean hazard of the later losses is over that of the past's, so it has an F law.
shape_test <- function(later, law, amount, variance, level) {
  is_above <- later$loss > amount
  events <- sum(later$size[is_above] - later$censored[is_above])
  if (events == 0) {
    return(list(
      p_shape = NA_real_, shape = NA_real_, shape_lower = NA_real_, shape_upper = NA_real_
    ))
  }
  beyond <- function(values, sizes) {
    sum((sizes * (law$hazard(values) - law$hazard(amount)))[values > amount])
  }
  shape <- max(beyond(later$loss, later$size) - beyond(later$point, later$entering), 0) / events
  tails <- vapply(c(TRUE, FALSE), function(side) {
    stats::pf(shape, 2 * events, 2 / variance, lower.tail = side)
  }, 0)
  ends <- shape / stats::qf(c(1 + level, 1 - level) / 2, 2 * events, 2 / variance)
  list(p_shape = 2 * min(tails), shape = shape, shape_lower = ends[1], shape_upper = ends[2])
}
