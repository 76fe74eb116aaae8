# Losses that are known only as lower bounds.

#' `censored` as logicals
#' @param values Any object.
#' @noRd
as_flags <- function(values) {
  if (is.logical(values)) {
    return(as.vector(values))
  }
  allowed <- "TRUE (or 1) where a loss is a lower bound, and otherwise FALSE (or 0)"
  if (!is.numeric(values)) refuse("censored", allowed, values[!is.na(values)][1])
  values <- plain_doubles(values)
  other <- which(values != 0 & values != 1)
  if (length(other) > 0) refuse("censored", allowed, values[other[1]])
  values == 1
}

refuse_unflagged <- function(count) {
  fail(
    "missing", paste0("`censored` has ", counted(count, "missing value"), "."),
    c(
      "If a missing limit means no limit, use `censored = !is.na(limit) & paid >= limit`.",
      "`na.rm = TRUE` leaves those losses out, which biases the tail if they differ from the rest."
    )
  )
}

check_censoring_rule <- function(rule) {
  if (rule$score != "log") {
    fail(
      "score", paste0("The ", rule_label(rule), " cannot score censored losses."),
      "Use `score = \"log\"` with `censored`."
    )
  }
}

#' What a sample keeps about censoring
#' @param x,flags A group's losses, and whether each is censored.
#' @param top Its largest losses in falling order.
#' @noRd
find_censored <- function(x, flags, top) {
  bounds <- sort(x[which(flags)])
  if (length(bounds) == 0) {
    return(NULL)
  }
  # Observed losses that lie between neighbouring bounds, from the top down.
  between <- tabulate(findInterval(x[which(!flags)], bounds, left.open = TRUE), length(bounds))
  ranks <- cumsum(rev(as.double(between))) + seq_along(bounds)
  censoring_facts(seq_along(top) %in% ranks[ranks <= length(top)], kaplan_meier_sums(ranks))
}

censoring_facts <- function(flags, sums) {
  c(if (any(flags)) list(censored = flags), list(kaplan_meier = sums))
}

# What the losses at these ranks would add to minus the log of the Kaplan-Meier
# estimate, and to its variance, if they were observed.
kaplan_meier_sums <- function(ranks) {
  ranks <- ranks[ranks > 1]
  c(hazard = -sum(log1p(-1 / ranks)), variance = sum(1 / ranks / (ranks - 1)))
}

#' The chance that a loss exceeds the threshold
#' @param sample A sample with one `k`.
#' @return A list of its `log`, and the standard error `se` of that (Greenwood's).
#' @noRd
exceedance <- function(sample) {
  k <- sample$k
  if (is.null(sample$kaplan_meier)) {
    return(list(log = log((k + 1) / (sample$n + 1)), se = sqrt(1 / k - 1 / sample$n)))
  }
  below <- sample$kaplan_meier - kaplan_meier_sums(which(is_censored(sample, k)))
  list(
    log = min(0, log(k / sample$n) + below[["hazard"]]),
    se = sqrt(max(0, 1 / k - 1 / sample$n - below[["variance"]]))
  )
}

# The flags of the k largest losses.
is_censored <- function(sample, k) sample$censored[seq_len(k)] %||% logical(k)

# The number of censored losses above the largest observed one.
leading_censored <- function(sample) {
  if (is.null(sample$censored)) 0 else match(FALSE, c(sample$censored, FALSE)) - 1
}
