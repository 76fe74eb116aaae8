# The door for the verbs that score the largest losses.

#' Read losses into samples of their largest values
#'
#' The losses come from a source: a list of `keys`, `counts` (the vectors `n` and
#' `n_positive`, and `n_above` for `down_to`) and `fetch(wanted)`, which gives that many
#' largest losses of each group: a list for each, or just the one list `top`.
#' @param x Numeric vector, data frame or lazy table.
#' @param columns Named list of quosures: `loss`, `by`, `censored` and `truncation`.
#' @param k,na_rm As the user gave them.
#' @param rule As returned by `check_rule()`.
#' @param down_to Number or `NULL`: an amount down to which losses are wanted, in place of `k`.
#' @return A list of `keys` (data frame, a row for each group) and `samples`, with `NULL`
#'   for a group that cannot be used. Losses in memory also give their `listing`.
#' @noRd
read_samples <- function(x, columns, k, na_rm, rule = log_rule, down_to = NULL) {
  if (missing(x)) refuse("x", "a numeric vector or a table", NULL)
  k <- check_k(k)
  check_flag(na_rm, "na.rm")
  read <- if (inherits(x, "tbl_lazy")) database_source else memory_source
  source <- read(x, columns, na_rm, rule, k, down_to)
  plan <- plan_samples(source$counts, source$keys, k, down_to)
  samples <- new_samples(source$counts, plan$k, is.character(k), source$fetch(plan$wanted))
  samples[plan$wanted == 0] <- list(NULL)
  if (is.character(k)) samples <- with_chosen_ranges(samples)
  if (is.null(down_to)) {
    usable <- which(plan$wanted > 0)
    odd <- if (length(usable) > 1) core(core_may_be_odd(samples[usable], threads())) else TRUE
    samples <- over_groups(samples, source$keys, check_sample, usable[odd])
  }
  list(keys = source$keys, samples = samples, listing = source$listing)
}

#' Every group's sample
#'
#' A sample has `n`, `n_positive`, `k`, `auto` (whether the data chose `k`), and `top`: its
#' largest losses in falling order. It may have:
#'
#' * `censored`, their flags; and `kaplan_meier`, the sums for all censored losses.
#' * `truncation`, their points; `truncated`, the sums for all losses; and `lowest`.
#' * `uncovered`, a point just below which no claim is at risk.
#' * `n_open`, the number of open claims with nothing paid.
#' @param counts,tails A source's counts, and what it fetched.
#' @param k List of each group's values, or of the one set for all.
#' @param auto Logical.
#' @noRd
new_samples <- function(counts, k, auto, tails) {
  heads <- list(n = counts$n, n_positive = counts$n_positive, k = k, auto = auto)
  if (identical(names(tails), "top")) {
    return(as_records(c(heads, tails)))
  }
  .mapply(c, list(as_records(heads), tails), NULL)
}
