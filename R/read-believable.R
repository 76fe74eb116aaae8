# Asks whether the years, their exposure and their index can be believed. Every dated fit's books
# come here, whatever they were read from.

# Each year's exposure, less that of the claims that are still to be listed.
listed_exposure <- function(calendar) calendar$exposure * (calendar$listed %||% 1)

# Each year's exposure, had all of it been observed.
whole_exposure <- function(calendar) calendar$exposure / (calendar[["observed"]] %||% 1)

#' Warn of holes, of a year out of line with its exposure, and of repeated rows
#' @param counts Numbers: the losses of each year in `calendar`.
#' @param calendar List of `year`, `exposure` and any `listed`.
#' @param tallies As from `repeats()`.
#' @param groups Number of groups that are asked, among which a false alarm's chance is shared.
#' @param thin Numbers: years at either end that have been warned of.
#' @noRd
warn_if_unbelievable <- function(counts, calendar, tallies, groups, thin) {
  warn_if_repeated(tallies)
  if (length(counts) >= 3 && sum(counts) > 0) {
    exposure <- listed_exposure(calendar)
    exposure <- exposure / max(exposure)
    chance <- odd_year$chance / (groups * length(counts))
    rows <- !calendar$year %in% thin
    has_holes <- warn_if_holes(counts[rows], exposure[rows], calendar$year[rows], chance)
    # Years at either end that are empty, or nearly so, are no yardstick.
    filled <- counts > 0 & (rows | counts > 0.1 * max(counts))
    rows <- cumsum(filled) > 0 & rev(cumsum(rev(filled))) > 0
    if (!has_holes && sum(rows) >= 3) {
      warn_if_out_of_line(counts[rows], exposure[rows], calendar$year[rows], chance)
    }
  }
}

# Years are compared with their nearest `neighbours`. One is out of line if it is off by `factor`,
# which a bad year seldom is and a wrong unit always is. `chance` is that of a false alarm in a fit,
# were years to vary by just `noise`, or by more if they show it.
odd_year <- list(neighbours = 4, factor = 4, chance = 0.002, noise = 0.2)

# As `year_noise()`, but from the median step, so that the odd years do not hide themselves.
usual_noise <- function(counts, exposure) {
  steps <- diff(log((counts + 0.5) / exposure))
  shown <- stats::mad(steps, center = 0)^2 / 2 - stats::median(1 / (counts + 0.5))
  # Of three steps or fewer, one odd year spoils most.
  max(if (length(steps) > 3) shown, odd_year$noise^2)
}

nearest <- function(among, to) utils::head(among[order(abs(among - to))], odd_year$neighbours)

# Empty years at either end are left to `warn_if_thin()`. Returns whether there are holes.
warn_if_holes <- function(counts, exposure, year, chance) {
  filled <- which(counts > 0)
  noise <- usual_noise(counts[filled], exposure[filled])
  holes <- lapply(which(diff(filled) > 1), function(at) {
    run <- seq(filled[at] + 1, filled[at + 1] - 1)
    near <- nearest(seq_along(counts)[-run], mean(run))
    expected <- sum(exposure[run]) * sum(counts[near]) / sum(exposure[near])
    size <- 1 / (noise * (1 / length(run) + 1 / length(near)) + 1 / sum(counts[near]))
    if (isTRUE(stats::dnbinom(0, size, mu = expected) < chance)) cbind(run, expected / length(run))
  })
  holes <- do.call(rbind, holes)
  if (!is.null(holes)) {
    caution(
      "hole",
      paste0(
        "There is no loss in ", listed(year[holes[, 1]]), ", where the exposure and the nearest ",
        "years suggest about ", whole(sum(holes[, 2])), ". That lowers the price."
      ),
      paste(
        "If those claims are missing, or there was no cover, give `exposure` with 0 for those",
        "years. Otherwise check the dates, and the unit of their exposure."
      )
    )
  }
  !is.null(holes)
}

warn_if_out_of_line <- function(counts, exposure, year, chance) {
  rates <- log((counts + 0.5) / exposure)
  rows <- seq_along(counts)
  near <- lapply(rows, function(at) nearest(rows[-at], at))
  expected <- exposure * exp(vapply(near, \(near) stats::median(rates[near]), 0))
  is_high <- counts > odd_year$factor * expected
  is_low <- counts < expected / odd_year$factor & !rows %in% range(rows) & counts > 0
  # A median is about half as precise as a mean, in variance.
  doubt <- vapply(near, \(near) 2 / sum(counts[near] + 0.5), 0)
  size <- 1 / (usual_noise(counts, exposure) * (1 + 2 / lengths(near)) + doubt)
  so_many <- stats::pnbinom(counts - 1, size, mu = expected, lower.tail = FALSE)
  so_few <- stats::pnbinom(counts, size, mu = expected)
  odd <- which((is_high & so_many < chance) | (is_low & so_few < chance))
  if (length(odd) > 0) {
    at <- odd[which.max(abs(log(counts / expected))[odd])]
    caution(
      "out_of_line",
      paste0(
        year[at], " has ", counted(counts[at], "loss", "losses"), ", where its exposure and the ",
        "nearest years suggest about ", figures(expected[at], 2), ". That bends the price."
      ),
      paste(
        "Check that `exposure` has one unit in every year, and that this year's claims are all",
        "there, once each. Count the claims from one event as one loss."
      )
    )
  }
}

# Only a year's `largest` losses are looked at: they are the least rounded, and a database keeps
# them exact. A `share` of their amounts must come in pairs. Rounding makes threes as well, so pairs
# must be `pairs_per_three` times as common. `chance` is that of so many pairs by luck.
repeated_rows <- list(largest = 1000, share = 0.25, pairs_per_three = 10, chance = 1e-6)

#' How often amounts repeat
#' @param book A dated book.
#' @return A matrix with a row named for each year: its number of `distinct` amounts, and of those
#'   that come an `even` number of times, or an `odd` number from three up.
#' @noRd
repeats <- function(book) {
  tallies <- vapply(book$losses$books, function(year) {
    times <- largest_ties(year$losses, repeated_rows$largest)
    c(distinct = length(times), even = sum(times %% 2 == 0), odd = sum(times %% 2 == 1 & times > 1))
  }, c(distinct = 0, even = 0, odd = 0))
  colnames(tallies) <- book$losses$year
  t(tallies)
}

# How many times each amount comes, down to that of the `most`-th largest loss.
largest_ties <- function(losses, most) {
  if (losses$type != "claims") {
    times <- losses$observed + losses$censored
    return(times[times > 0 & cumsum(times) - times < most & !(losses$is_bin %||% FALSE)])
  }
  loss <- losses$loss[which(losses$loss > 0)]
  rank <- length(loss) - most + 1
  if (rank > 1) loss <- loss[loss >= sort.int(loss, partial = rank)[rank]]
  distinct <- unique(loss)
  tabulate(match(loss, distinct), length(distinct))
}

warn_if_repeated <- function(tallies) {
  distinct <- tallies[, "distinct"]
  even <- tallies[, "even"]
  is_paired <- even > 0 & even >= repeated_rows$share * distinct &
    even >= repeated_rows$pairs_per_three * tallies[, "odd"]
  # The other years show how often amounts pair by rounding, which is never over half the time.
  usual <- min((sum(even[!is_paired]) + 1) / (sum(distinct[!is_paired]) + 2), 0.5)
  luck <- function(even, distinct) stats::pbinom(even - 1, distinct, usual, lower.tail = FALSE)
  is_named <- is_paired & even > 1.5 * usual * distinct &
    (even == distinct | luck(even, distinct) < sqrt(repeated_rows$chance))
  # Choosing the years that look paired is itself a chance to be lucky.
  choices <- choose(length(even), sum(is_named))
  if (choices * luck(sum(even[is_named]), sum(distinct[is_named])) < repeated_rows$chance) {
    caution(
      "repeated",
      paste0(
        "In ", listed(rownames(tallies)[is_named]), ", ", whole(sum(even[is_named])), " of ",
        whole(sum(distinct[is_named])), " amounts come twice, as if two extracts overlapped. ",
        "That raises the price."
      ),
      "Keep one row for each claim, as with `x[!duplicated(x$claim_id), ]`."
    )
  }
}

# A last year looks like a part year if its exposure falls, to under `part` of what the years before
# it lead to. A leap by `leap` to the year priced looks like another unit.
odd_exposure <- list(part = 0.9, leap = 20)

#' Warn of a doubtful exposure for the year priced, which scales the whole price
#' @param own One group's element of `read_exposures()`.
#' @param calendar As from `new_calendar()`.
#' @param latest Number: the last year with a claim in any group.
#' @param reach Number or `NULL`: how far into their last year the group's dates go, from 0 to 1.
#' @noRd
warn_of_coming <- function(own, calendar, latest, reach) {
  target <- calendar$target
  at <- max(findInterval(target, own$year), 1)
  year <- own$year[at]
  is_carried <- year < target
  past <- utils::tail(whole_exposure(calendar), odd_year$neighbours)
  may_be_part <- is_carried && own$may_be_part[at] && !isTRUE(reach > odd_exposure$part)
  doubt <- if (is_carried && year < min(latest, target - 1) && at == length(own$year)) {
    paste0("Its `exposure` ends in ", year, ", before the other groups'. If it closed, give 0.")
  } else if (may_be_part && is_part_year(own$whole[own$year <= year & own$exposure > 0])) {
    paste0("That of ", year, " is less than the years before, as if it were a part year.")
  } else if (min(abs(log(calendar$target_exposure / past))) > log(odd_exposure$leap)) {
    paste0("That of ", last(calendar$year), " is ", figures(last(past)), ", as if in another unit.")
  }
  if (!is.null(doubt)) {
    caution(
      "target_exposure",
      paste0(
        "The year priced, ", target, if (is_carried) paste0(", takes ", year, "'s") else ", has an",
        " exposure of ", figures(calendar$target_exposure), ", which scales its price. ", doubt
      ),
      paste0("Give `exposure` the number that you expect for the whole of ", target, ".")
    )
  }
}

is_part_year <- function(exposure) {
  steps <- diff(log(utils::tail(exposure, odd_year$neighbours + 1)))
  usual <- if (length(steps) > 1) stats::median(utils::head(steps, -1)) else 0
  length(steps) > 0 && last(steps) < min(0, usual + log(odd_exposure$part))
}

# Prices seldom move by a `jump` in a year, but rates in per cent do, and so does a rebased index.
# Rates in per cent are under `highest_rate`.
odd_index <- list(jump = log(1.25), highest_rate = 30)

# `index` is as from `check_inflation()`.
warn_of_index <- function(index) {
  steps <- if (length(index) > 1) diff(log(index))
  if (all(steps == 0) && (length(index) < 3 || index[1] %in% c(1, 100))) {
    return(invisible())
  }
  warn <- function(cause, remedy) {
    caution("index", paste0("The index in `inflation` ", cause, "."), remedy)
  }
  span <- paste("from", number(index[1]), "to", number(last(index)))
  at <- which(steps < -odd_index$jump)[1]
  if (length(steps) > 1 && mean(steps < 0) > 0.75) {
    warn(
      paste0("falls year after year, ", span, ", and may be upside down. That lowers the price"),
      paste0("If these are factors to today's money, give `1 / factors`.", index_form)
    )
  } else if (!is.na(at)) {
    warn(
      paste("falls from", number(index[at]), "to", number(index[at + 1]), "in", names(steps)[at]),
      paste0("Check that all its years have one base.", index_form)
    )
  } else if (are_factors(index) || are_factors(index / 100)) {
    warn(
      paste0("goes ", span, " with no steady rise, as if each number were 1 + that year's rate"),
      "An index holds price levels: make one with `cumprod(x)`, or `cumprod(x / 100)` from 100s."
    )
  } else if (are_per_cents(index)) {
    warn(
      paste0("goes ", span, ", as if each number were that year's rate in per cent"),
      "An index holds price levels: make one with `cumprod(1 + rates / 100)`."
    )
  }
}

# Yearly factors stay near 1, and fall about as often as they rise. An index that merely stands
# still for a while has a base year.
are_factors <- function(values) {
  steps <- diff(values)
  stalls <- if (1 %in% values) steps < 0 else steps <= 0
  all(abs(log(values)) < odd_index$jump) && sum(stalls) >= max(2, length(steps) / 4)
}

# An index of high inflation jumps too, but it has a base year and never stands still.
are_per_cents <- function(values) {
  steps <- diff(log(values))
  max(values) < odd_index$highest_rate && !1 %in% values &&
    (mean(steps <= 0) >= 1 / 3 || max(steps) > odd_index$jump)
}
