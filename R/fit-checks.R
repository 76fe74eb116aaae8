# Refuses a group that has no fit, and warns of what a fit found.

#' Look over one group's fit
#' @param reply The core's, with the group's `book`.
#' @param request As for `fit_books()`.
#' @return `reply`.
#' @noRd
check_fit <- function(reply, request) {
  severity <- reply$severity
  # A handful of losses cannot show a cap, and the tail does not rest on them.
  borrows <- request$pool || !is.null(reply$view) || !is.null(reply$profile$market)
  is_handful <- borrows && reply$book$n_positive < fewest_losses
  check_largest_rows(reply, request$maximum, is_handful)
  if (is.null(severity)) {
    fail(
      "sample", "Too few of the largest losses are distinct and uncensored to fit a tail to.",
      c(
        "A fit needs about 10. Use amounts before rounding or capping, or pool more claims.",
        if (length(request$families) < 6) "Or leave `families` out: these may not suit the losses."
      )
    )
  }
  if (reply$book$share_positive == 0) refuse_collapse("sample")
  if (is_bridged(reply)) reply$uncovered <- double()
  if (length(reply$uncovered) > 0) {
    warn_uncovered(reply$uncovered)
  } else if (severity$unreported > 0 && severity$least_at_risk < 5) {
    warn_few_at_risk()
  }
  if (!all(severity$converged)) warn_dropped(request$families[!severity$converged])
  if (!is.null(reply$outlook)) check_shrinking(reply$outlook)
  if (isTRUE(reply$view$is_contradicted)) warn_view_contradicted(reply$view)
  if (!is.null(reply$profile$market$conflict)) refuse_or_warn_of_rating(reply$profile$market)
  # A wild entry has been named, and explains any contradiction.
  book <- reply$book
  if (is.null(book$has_wild)) check_audit(severity$contradiction, borrows, book$n_positive)
  reply
}

check_audit <- function(found, borrows, count) {
  is_small <- borrows && count < small_group
  if (!is.null(found) && !(is_small && is_bad_luck(found))) warn_contradicted(found)
}

# The other groups have claims at risk in the gaps between a borrowing group's deductibles.
is_bridged <- function(reply) {
  isTRUE(reply$pooling$own_weight <= 0.5) && reply$severity$least_at_risk >= 5
}

# Among many small groups, some will stray from the law that they borrow.
is_bad_luck <- function(found) {
  so_many <- stats::ppois(found$observed - 1, found$expected, lower.tail = FALSE)
  min(so_many, stats::ppois(found$observed, found$expected)) > 1e-4
}

check_largest_rows <- function(reply, maximum, is_handful) {
  rows <- reply$book$losses
  largest <- rows$loss[1]
  if (!is_handful && !reaches(largest, maximum)) {
    if (rows$observed[1] >= 3) {
      warn_capped(largest)
    } else if (largest %in% reply$severity$heaps$to) {
      warn_capped(largest, paste("ends a heap from", figures(reply$severity$heaps$from[1])))
    }
  }
}

# Losses seldom shrink. A listing with few claims a year hides its falling floor, and seems to.
check_shrinking <- function(outlook) {
  calendar <- outlook$calendar
  given <- -diff(log(calendar$index)[c(1, length(calendar$year))]) / diff(range(calendar$year))
  is_fitted <- outlook$size_trend$upper > outlook$size_trend$lower
  if (outlook$is_split && is_fitted && isTRUE(given + outlook$size_trend$upper < 0)) {
    fall <- percent(signif(-expm1(given + outlook$size_trend$estimate), 2))
    caution(
      "shrinking",
      paste0(
        "The losses seem to shrink by ", fall, " a year, which lowers every price. It would look ",
        "the same if small losses were listed only in the later years."
      ),
      "If so, keep the losses above an amount that every year reports, and give it as `truncation`."
    )
  }
}

describe_range <- function(ends) paste(number(ends, 3), collapse = " to ")

describe_claims_alpha <- function(view) {
  alpha <- signif(unlist(view$by_claims), 2)
  paste0(number(alpha[2]), " (", describe_range(alpha[-2]), ")")
}

warn_view_contradicted <- function(view) {
  caution(
    "view",
    paste0(
      "The claims contradict `alpha`: they give an alpha of ", describe_claims_alpha(view),
      ", and the view is ", describe_range(view$alpha), ". The price lies between the two."
    ),
    "Check that the view is for this business and this reporting point, or widen it."
  )
}

# No curve and no loss ratio is out by this factor, but a premium in thousands is.
other_unit <- 200

refuse_or_warn_of_rating <- function(market) {
  conflict <- market$conflict
  cause <- paste0(
    "The claims contradict `market`: it has ", figures(conflict$ratio, 2), " times the losses ",
    "above ", figures(conflict$amount, 2), " that they give."
  )
  if (min(abs(log(market$ends$ratio))) > log(other_unit)) {
    fail("input", cause, "Check that its premiums and caps are in the unit of the claims.")
  }
  caution(
    "view", paste(cause, "The price lies between the two."),
    "Check its curve, its loss ratio and that it rates this book; or rate it with a larger error."
  )
}

warn_unclaimed <- function(labels) {
  caution(
    "group",
    paste0(
      "Left out ", counted(length(labels), "group"), " with risks but no claim: ",
      listed(paste0("(", labels, ")")), "."
    ),
    "Price those by `tail_exposure()` alone; or make the column a covariate, in place of a group."
  )
}

warn_dropped <- function(families) {
  caution(
    "family",
    paste0("Could not fit ", listed(quoted(families)), " to these losses."),
    "The blend is that of the other families, and can be priced."
  )
}

warn_contradicted <- function(found) {
  cause <- if (found$observed > found$expected) {
    "a heavier kind of claim, claims from one event, or amounts in another unit"
  } else {
    "a limit that `censored` or `maximum` does not mark, or large claims missing from the listing"
  }
  caution(
    "contradicted",
    paste0(
      "The fit expects ", figures(found$expected, 2), " losses of ", figures(found$amount),
      " or more, but there ", if (found$observed == 1) "is " else "are ", whole(found$observed),
      ". That is more than chance, and moves prices near there."
    ),
    paste0("Look for ", cause, ". `plot()` shows the miss; check prices against the burning cost.")
  )
}
