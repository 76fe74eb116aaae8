# Losses that are in the data only because they reached a deductible or a reporting point.

#' `truncation` as a number for each loss
#' @param values Any object.
#' @param losses Numbers.
#' @noRd
as_points <- function(values, losses) {
  points <- rep_len(as_losses(values, "`truncation`"), length(losses))
  # A negative amount may yet turn out to be a reversal.
  under <- which(losses < points & losses >= 0)
  # A rounded or converted loss may miss its point in the last digit.
  if (any(reaches(losses[under], points[under]))) points <- points * (1 - 1e-12)
  check_under(losses, points, under)
  pmax(points, 0)
}

check_under <- function(losses, points, rows = which(points > 0)) {
  under <- rows[which(losses[rows] < points[rows])]
  if (length(under) > 0) {
    at <- under[1]
    refuse_under(paste("The loss in row", typed(at)), losses[at], points[at], length(under))
  }
}

refuse_under <- function(subject, loss, point, count) {
  fail(
    "input",
    paste0(
      subject, ", ", amount(loss), ", is ", if (loss < 0) "negative, and so ",
      "below its truncation point, ", amount(point),
      if (count > 1) paste0(", as are ", whole(count - 1), " more"), "."
    ),
    if (loss < 0) {
      paste(
        "A negative amount is not a claim. Net a recovery or a reversal off its own claim, or",
        "remove it. If payments are recorded as negative numbers, change their sign."
      )
    } else {
      paste(
        "Are the amounts net of the deductible? Add it back: losses must be from the ground up.",
        "If you have raised the point, keep only the losses that reach it, as with `subset()`."
      )
    }
  )
}

refuse_missing_truncation <- function(count) {
  fail(
    "missing", paste0("`truncation` has ", counted(count, "missing value"), "."),
    "If a missing deductible means none, make it 0. `na.rm = TRUE` leaves those losses out."
  )
}

# Chances are per loss above this.
lowest_point <- function(point) if (isTRUE(point > 0)) list(lowest = point)

#' What a sample keeps of a group's claims, if some truncation point lies among them
#' @param claims As from `new_claims()`.
#' @param wanted Number: how many of the largest to keep.
#' @noRd
find_truncated <- function(claims, wanted) {
  x <- claims$loss
  points <- claims$truncation
  positive <- which(x > 0)
  flags <- claims$censored %||% logical(length(x))
  rows <- positive[order(x[positive], flags[positive], points[positive], decreasing = TRUE)]
  sums <- core(core_truncation(new_largest(x[rows], flags[rows], points[rows]), threads()))
  names(sums) <- c("hazard", "variance", "gaps", "unreported")
  share <- share_positive(sum(!is.na(x)), length(rows), count_open(claims), sum(points[rows] > 0))
  kept <- rows[seq_len(wanted)]
  uncovered <- uncovered_below(x[rows], points[rows])
  c(list(top = x[kept]), truncation_facts(flags[kept], points[kept], sums, share, uncovered))
}

#' What the losses that are not positive show
#' @param n,n_positive Numbers of losses that are not missing, and of positive ones.
#' @param n_open Number of the others that are censored: open claims with nothing paid, which
#'   count as positive losses of unknown size.
#' @param n_truncated Number of positive losses that have a truncation point. Only a claim with
#'   none can show that a loss may be nil.
#' @noRd
share_positive <- function(n, n_positive, n_open, n_truncated) {
  1 - (n - n_positive - n_open) / max(n - n_truncated, 1)
}

count_open <- function(claims) sum(claims$loss[claims$censored] <= 0, na.rm = TRUE)

# The highest point with losses below it, just under which no claim is at risk.
uncovered_below <- function(losses, points) {
  rows <- order(points)
  before <- cummax(losses[rows])[-length(rows)]
  later <- points[rows][-1]
  utils::tail(later[before < later], 1)
}

# Some losses in falling order, with any flags and truncation points.
new_largest <- function(top, censored = NULL, truncation = NULL) {
  list(top = top, censored = censored, truncation = truncation)
}

truncation_facts <- function(flags, points, sums, share_positive, uncovered) {
  c(
    if (isTRUE(uncovered > 0)) list(uncovered = uncovered),
    if (any(flags)) list(censored = flags),
    list(truncation = pmax(points, 0), truncated = c(sums, positive = share_positive))
  )
}

# The share of the losses that is positive, and the number of all losses, unreported ones too.
positive_share <- function(sample) {
  sample[["truncated"]][["positive"]] %||% (likely_positive(sample) / sample$n)
}

all_losses <- function(sample) {
  sums <- sample[["truncated"]]
  if (is.null(sums)) {
    return(sample$n)
  }
  (likely_positive(sample) + sums[["unreported"]]) / sums[["positive"]]
}

# Of a sample or a book.
likely_positive <- function(counts) counts$n_positive + (counts[["n_open"]] %||% 0)

open_claims <- function(count) if (count > 0) list(n_open = as.double(count))

# The product-limit estimate rests on the claims at risk at each loss below the threshold.
check_at_risk <- function(sample, chance) {
  if (!is.null(sample[["truncated"]])) {
    if (chance$log == -Inf) refuse_collapse()
    if (chance$se^2 > 0.05 + 1 / sample$k) warn_few_at_risk()
  }
}

common_point <- paste(
  "Keep the losses above an amount at which many claims are at risk,",
  "and make the result again with each truncation point raised to that amount."
)

refuse_collapse <- function(kind = "level") {
  fail(
    kind,
    "The estimate of every chance collapses to 0: at some loss, no other claim is at risk.",
    common_point
  )
}

warn_few_at_risk <- function() {
  caution(
    "risk", "Few claims are at risk at some losses, so chances per loss are very uncertain.",
    common_point
  )
}

warn_uncovered <- function(point) {
  caution(
    "gap",
    paste0(
      "No claim is at risk just below ", figures(point, 7), ": every policy's cover ends lower ",
      "or starts there. So the data cannot say how many losses pass that gap, and chances above ",
      "it may be too high by any factor."
    ),
    "Fit the losses above the gap by themselves, and price those per year."
  )
}

# A nil claim that had a deductible to reach would have been refused.
tell_of_nils <- function() {
  tell(
    "Nil claims are listed only where there is no deductible, so the other policies are taken to ",
    "have the same share of them. Prices per year do not depend on that. For prices per positive ",
    "loss, leave the nil claims out."
  )
}
