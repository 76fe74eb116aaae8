# Works out from the dates how far into its last year a listing goes. With time reversed, the same
# model finds how late in its first year it starts.
#
# Claims come as a Poisson process, with a season that the years share and a level of each year's
# own. A listing that is cut off has only a few strays after the cut. Each day is weighed as the cut
# by the chance of the claims after it, given those before it and the other years.

# A year is twelve months of thirty cells.
year_cells <- 360

cutoff_model <- list(
  # After a cut, mistyped dates come at this share of the usual rate.
  strays = 0.003,
  # Before any year is seen, an even season counts for two claims in each month.
  even = 24,
  # A cut has no weight up to the first of these Bayes factors, and all from the second. Whole years
  # then seldom move at all, and a price never jumps.
  evidence = c(5, 50),
  # A whole year's exposure is off its trend by about `drift` in logs, unless the other years show
  # more or less. With the chance `upheaval` it is off by about `leap`.
  drift = 0.05, upheaval = 0.1, leap = 0.3
)

#' The claims in each cell of some years
#' @param dates As from `tally_dates()`, or some of its rows.
#' @param years Numbers.
#' @param start Number: the month in which a year starts.
#' @return A matrix with a row for each year. A period's claims are spread evenly over its cells.
#' @noRd
year_cell_counts <- function(dates, years, start) {
  year <- year_at(dates$from, start)
  size <- pmax(round(year_cells * (dates$to - dates$from)), 1)
  middle <- (dates$from + dates$to) / 2 - month_start(year, start)
  cell <- sequence(size, ceiling(year_cells * middle - size / 2 + 0.5 - 1e-6))
  at <- rep(match(year, years), size) + length(years) * (pmin(cell, year_cells) - 1)
  is_used <- !is.na(at)
  cells <- matrix(0, length(years), year_cells)
  cells[unique(at[is_used])] <- rowsum(rep(dates$count / size, size)[is_used], at[is_used], FALSE)
  cells
}

#' Where the last of some years was cut off
#' @param cells As from `year_cell_counts()`.
#' @param exposure Numbers: each year's, had it been whole.
#' @param expected Numbers: the chance that each cell is the last observed, before these dates.
#' @param shortened As from `shortened_odds()`, or `NULL` if the exposure is surely a whole year's.
#' @param past Matrix like `cells`, or `NULL`: other whole years with the same season.
#' @param groups Number of groups that share the chance of having a cut of their own.
#' @return A list of the `weight` of the dates against what was expected; and for each cell:
#'   * `chance`, `shown`: that it is the last observed, in all and by the dates alone;
#'   * `season`: the share of a year's claims that come by its end;
#'   * `strays`: the claims after it, as a share of a whole year's;
#'   * `is_shortened`: the chance that the exposure stops there too, if the claims do.
#' @noRd
find_cutoff <- function(cells, exposure, expected, shortened = NULL, past = NULL, groups = 1) {
  end <- nrow(cells)
  inner <- seq_len(end)[-c(1, end)]
  others <- rbind(past, cells[inner, , drop = FALSE])
  cluster <- cluster_size(rbind(past, cells), others)
  cells <- cells / cluster
  season <- if (sum(others) > 0) season_of(others / cluster) else doubtful_season(cells[-end, ])
  # A few years' claims may hide a season. The variance of the log share after each cell says so.
  seen <- season$claims + cutoff_model$even / cluster
  season$doubt <- 1 / pmax(seen * (1 - season$share), time_slack)
  level <- expected_level(rowSums(cells), exposure, inner)
  before <- cumsum(cells[end, ])
  as_whole <- cut_likelihood(before, season, level$mean, level$shape, cluster)
  logs <- as_whole$log
  if (!is.null(shortened)) {
    whole_mean <- level$mean * year_cells / seq_len(year_cells)
    as_part <- shortened + cut_likelihood(before, season, whole_mean, level$shape, cluster)$log
    logs <- pmax(logs, as_part) + log1p(exp(-abs(logs - as_part)))
  }
  shown <- exp(logs - max(logs))
  evidence <- log(mean(shown) / sum(expected * shown) / (groups * cutoff_model$evidence[1]))
  weight <- min(max(evidence / diff(log(cutoff_model$evidence)), 0), 1)
  shown <- proportions(shown)
  list(
    weight = weight, chance = (1 - weight) * expected + weight * shown, shown = shown,
    season = season$share, strays = as_whole$strays, is_shortened = 1 - exp(as_whole$log - logs)
  )
}

#' The likelihood of a cut after each cell, against none
#' @param before Numbers: the year's claims up to each cell.
#' @param season As from `season_of()`, with its `doubt`.
#' @param mean,shape Numbers: the gamma law of a whole year's expected claims.
#' @param cluster Number of claims in each unit of these counts. Strays come one at a time.
#' @return A list of its `log`, and of `strays` as for `find_cutoff()`. With no cut, the `mean` is
#'   the last cell's.
#' @noRd
cut_likelihood <- function(before, season, mean, shape, cluster) {
  after <- last(before) - before
  level_at <- function(mean) (before + shape) / (season$share + shape / mean)
  level <- level_at(mean)
  size <- 1 / (1 / (before + shape) + season$doubt)
  # The log of a negative binomial chance, less the terms that its mean does not change.
  log_chance <- function(count, size, rate, share) {
    count * log(rate) - (count + size) * log1p(rate * share / size)
  }
  after_at <- function(rate) log_chance(after, size, rate, 1 - season$share)
  before_at <- function(rate) log_chance(before, shape, rate, season$share)
  list(
    log = after_at(cutoff_model$strays * level) - after_at(level_at(last(mean))) +
      (cluster - 1) * after * log(cutoff_model$strays) + before_at(mean) - before_at(last(mean)),
    strays = after / level
  )
}

# The years between the first and the last say what the last would hold. With none, little does.
expected_level <- function(counts, exposure, inner) {
  if (length(inner) == 0) {
    return(list(mean = max(counts, 1), shape = 1))
  }
  rows <- c(inner, length(counts))
  years <- list(year = as.double(rows), count = counts[rows], exposure = exposure[rows])
  found <- core(core_last_count(years))
  list(mean = exp(found$mean), shape = 1 / found$variance)
}

# Each row's totals in `bins` equal parts of the year.
binned <- function(cells, bins) {
  t(colSums(array(t(cells), c(year_cells / bins, bins, nrow(cells)))))
}

# A storm brings many claims at once, which are then one piece of evidence. This is the variance of
# counts over their mean: between years in the same month, and between neighbouring ten days.
cluster_size <- function(cells, whole_years) {
  bins <- binned(cells, 36)
  steps <- rowSums((bins[, -1, drop = FALSE] - bins[, -36, drop = FALSE])^2)
  totals <- 2 * rowSums(bins)
  months <- binned(whole_years, 12)
  months <- months[rowSums(months) > 0, colSums(months) > 0, drop = FALSE]
  fitted <- outer(rowSums(months), colSums(months)) / sum(months)
  by_month <- if (all(dim(months) > 1)) {
    sum((months - fitted)^2 / fitted) / prod(dim(months) - 1)
  } else if (length(months) == 0) {
    c(unevenness(bins[nrow(bins), ]), unevenness(binned(cells, 12)[nrow(cells), ]))
  }
  # The last year may be unlike the rest, with all its claims on one day. Alone it is a noisy
  # guide, so it counts only from twice what chance gives.
  size <- max(1, sum(steps) / sum(totals), last(steps) / last(totals) / 2, by_month, na.rm = TRUE)
  # A clear excess rests on a few storms, and may well be twice what they show.
  max(size, 2 * (size - 1))
}

# With no whole year to show a season, only claims that come evenly up to a gap make it a cut.
unevenness <- function(counts) {
  inside <- counts[cumsum(counts > 0) > 1 & rev(cumsum(rev(counts > 0))) > 1]
  stats::var(inside) / mean(inside)
}

#' The season of some whole years
#'
#' Their own, drawn towards an even one as far as chance would explain the difference.
#' @return A list of the `share` of claims up to each cell, and of the `claims` that it rests on.
#' @noRd
season_of <- function(cells) {
  counts <- colSums(cells)
  total <- sum(counts)
  by_chance <- function(bins) {
    (bins - 1) / sum((binned(rbind(counts), bins) - total / bins)^2 / (total / bins))
  }
  even <- min(by_chance(12), by_chance(36), 1)
  share <- cumsum(even / year_cells + (1 - even) * counts / total)
  list(share = share / last(share), claims = total)
}

# The only other year may be a part year too. It can show a quiet end of the year, but no busy one.
doubtful_season <- function(counts) {
  even <- seq_len(year_cells) / year_cells
  if (sum(counts) == 0) {
    return(list(share = even, claims = 0))
  }
  season <- season_of(rbind(counts))
  replace(season, "share", list(pmax(season$share, even)))
}

#' Whether a yearly exposure is already that of a part year
#' @param exposure Number.
#' @param earlier Numbers: those of the whole years that lead up to it.
#' @return For each cell, the log odds that it stops there, against its being a whole year's.
#' @noRd
shortened_odds <- function(exposure, earlier) {
  steps <- diff(log(earlier))
  growth <- if (length(steps) > 0) stats::median(steps) else 0
  drift <- sqrt((sum((steps - growth)^2) + cutoff_model$drift^2) / max(length(steps), 1))
  density <- function(gap) {
    (1 - cutoff_model$upheaval) * stats::dnorm(gap, 0, drift) +
      cutoff_model$upheaval * stats::dt(gap / cutoff_model$leap, 4) / cutoff_model$leap
  }
  gap <- log(exposure / last(earlier)) - growth
  part <- log(seq_len(year_cells) / year_cells)
  # An exposure that has not fallen has not been shortened.
  fallen <- c(pmin(pmax(gap / part[-year_cells], 0), 1), 0)
  log(fallen * density(gap - part) / density(gap))
}
