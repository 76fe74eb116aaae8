# Entries that a negative amount cancels. Both rows are left out.

# The evidence is taken from so many of the largest amounts of each sign.
most_reversible <- 20000

#' The least amount from which a negative amount that equals a loss is its reversal
#'
#' Round amounts also meet by accident. So matches count from the largest down, for as long as
#' under 1 in 20 of them would be accidents.
#' @param positives,negatives Falling numbers above 0: the largest amounts of each sign.
#' @param counts Numbers: how many amounts are `positive` and `negative` in all.
#' @param is_truncated Logical: whether a negative amount has a truncation point, so is no claim.
#' @return A number, which is `Inf` if nothing is reversed.
#' @noRd
reversed_from <- function(positives, negatives, counts, is_truncated) {
  if (is_truncated) {
    return(0)
  }
  # Even a ledger that reverses and enters again every claim has half as many of them negative.
  if (counts[["negative"]] > 0.75 * counts[["positive"]]) {
    return(Inf)
  }
  least <- if (counts[["positive"]] > length(positives)) last(positives) else 0
  runs <- rle(negatives[negatives >= least])
  amounts <- runs$values
  copies <- tabulate(match(positives, amounts), length(amounts))
  others <- c(positives[!positives %in% amounts], rep(amounts, pmax(copies - runs$lengths, 0)))
  check_uncorrected(amounts[copies == 0][1], sort(others, decreasing = TRUE))
  # An entry may be reversed and then made again, but more copies than that are a heap.
  chance <- ifelse(copies > 2 * runs$lengths, 1, pmin(match_chance(amounts, others), 1))
  if (all(copies > 0) && prod(chance) < 0.01) {
    return(if (length(amounts) >= 20) 0 else least)
  }
  min(amounts[copies > 0 & chance < 0.5 & cumsum(chance) < 0.05 * cumsum(copies > 0)], Inf)
}

is_multiple <- function(x, unit) abs(x - unit * round(x / unit)) < 1e-13 * x

# The value of each amount's last digit that is not 0, or 0 if it has over 12 digits.
last_places <- function(amounts) {
  first <- floor(log10(amounts))
  units <- double(length(amounts))
  for (digit in 11:0) {
    unit <- 10^(first - digit)
    at <- which(is_multiple(amounts, unit))
    units[at] <- unit[at]
  }
  units
}

# The chance that an amount as round as each of `values` meets one of the `others` by accident.
match_chance <- function(values, others) {
  units <- last_places(values)
  chance <- double(length(values))
  for (unit in unique(units[units > 0])) {
    own <- values[units == unit]
    as_round <- sort(others[which(is_multiple(others, unit))])
    between <- function(low, high) {
      findInterval(high, as_round) - findInterval(low, as_round, left.open = TRUE)
    }
    chance[units == unit] <- (between(own / 2, 1.5 * own) - between(own, own)) * unit / own
  }
  # Even with no neighbour, an amount of few digits is no sure match.
  chance + min(last_places(others), units) / values
}

# A negative amount that takes most of a loss away, where both dwarf the rest, seems to correct it.
check_uncorrected <- function(negative, losses) {
  if (isTRUE(negative < losses[1] && negative > max(losses[1] / 2, 30 * losses[2]))) {
    fail(
      "entry",
      paste0(
        "The largest loss, ", amount(losses[1]), ", and a negative amount, ", amount(-negative),
        ", dwarf the rest and nearly cancel."
      ),
      c(
        "If one corrects the other, add up each claim's rows into one.",
        as_is_advice("they are two claims")
      )
    )
  }
}

#' The rows of reversed entries, and of their reversals
#'
#' A reversal cancels an entry of its own group: one of its own year, or else the latest.
#' @param claims As from `new_claims()`.
#' @param code Integers or `NULL`: each row's group.
#' @noRd
reversed_rows <- function(claims, code) {
  loss <- claims$loss
  check_memory(64 * length(loss))
  if (anyNA(code)) loss[is.na(code)] <- NA
  negative <- which(loss < 0)
  from <- reversed_from(
    largest(loss, most_reversible), largest(-loss[negative], most_reversible),
    c(positive = sum(loss > 0, na.rm = TRUE), negative = length(negative)),
    any(claims$truncation[negative] > 0)
  )
  amounts <- unique(-loss[negative][-loss[negative] >= from])
  rows <- if (length(amounts) > 0) which(abs(loss) %in% amounts)
  if (length(rows) == 0) {
    return(integer())
  }
  own <- take_claims(claims, rows)
  # Whether each row is among the first of its sign in its set, as many as the other sign has.
  is_paired <- function(set, first) {
    side <- group_codes(c(Filter(length, set), list(amount = abs(own$loss))))$code
    side <- 2L * side - (own$loss > 0)
    sizes <- tabulate(side, max(side) + 1L)
    keys <- Filter(length, list(-side, first, own$date, own$truncation, own$censored))
    place <- order(do.call(order, c(keys, decreasing = TRUE))) - cumsum(c(0, sizes))[side]
    place <= sizes[side + ifelse(own$loss > 0, 1L, -1L)]
  }
  in_year <- is_paired(list(group = code[rows], year = own$date), NULL)
  rows[is_paired(list(group = code[rows]), in_year)]
}

tell_of_reversals <- function(count, amounts) {
  if (count > 0) {
    tell(
      "Left out ", counted(count, "entry", "entries"), " that a negative amount reverses, ",
      if (count == 1) "with its reversal: " else "with their reversals: ",
      listed(figures(utils::head(sort(unique(amounts), decreasing = TRUE), 3), 12)),
      if (length(unique(amounts)) > 3) " are the largest", "."
    )
  }
}
