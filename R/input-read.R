# The one door for losses.

#' Read losses into samples of their largest values
#'
#' The losses come from a source: a list of `keys`, `counts` (the vectors `n` and
#' `n_positive`, and `n_above` for `down_to`) and `fetch(wanted)`, which gives that many
#' largest losses of each group: a list for each, or just the one list `top`.
#' @param x Numeric vector, data frame or lazy table.
#' @param columns Named list of quosures: `loss`, `by`, `censored` and `truncation`.
#' @param k,na_rm As the user gave them. `k` may also be `whole_book`.
#' @param rule As returned by `check_rule()`.
#' @param down_to Number or `NULL`: an amount down to which losses are wanted, in place of `k`.
#' @return A list of `keys` (data frame, a row for each group) and `samples`, with `NULL`
#'   for a group that cannot be used. A sample has `n`, `n_positive`, `k`, `auto` (whether the
#'   data chose `k`), and `top`: its largest losses in falling order. It may have:
#'
#'   * `censored`, their flags; and `kaplan_meier`, the sums for all censored losses.
#'   * `truncation`, their points; `truncated`, the sums for all losses; and `lowest`.
#'
#'   Losses in memory also give `claims`, as from `read_claims()`.
#' @noRd
read_samples <- function(x, columns, k, na_rm, rule = log_rule, down_to = NULL) {
  if (missing(x)) refuse("x", "a numeric vector or a table", NULL)
  if (!is_whole_book(k)) k <- check_k(k)
  check_flag(na_rm, "na.rm")
  read <- if (inherits(x, "tbl_lazy")) database_source else memory_source
  source <- read(x, columns, na_rm, rule, k, down_to)
  if (length(source$counts$n) == 0) {
    fail("sample", "There are no losses in any group.", "Check `x` and `by`.")
  }
  counts <- source$counts
  plan <- plan_samples(counts, source$keys, k, down_to)
  if (is_whole_book(k) && !inherits(x, "tbl_lazy")) check_room(max(plan$wanted), 40)
  heads <- list(n = counts$n, n_positive = counts$n_positive, k = plan$k, auto = is.character(k))
  tails <- source$fetch(plan$wanted)
  samples <- if (identical(names(tails), "top")) {
    .mapply(list, c(heads, tails), NULL)
  } else {
    .mapply(c, list(.mapply(list, heads, NULL), tails), NULL)
  }
  samples[plan$wanted == 0] <- list(NULL)
  if (is.character(k)) samples <- with_chosen_ranges(samples)
  if (is_whole_book(k)) {
    samples <- over_groups(samples, source$keys, check_book)
  } else if (is.null(down_to)) {
    usable <- which(plan$wanted > 0)
    odd <- if (length(usable) > 1) core(core_may_be_odd(samples[usable], threads())) else TRUE
    samples <- over_groups(samples, source$keys, check_sample, usable[odd])
  }
  list(keys = source$keys, samples = samples, claims = source$claims)
}

# In place of `k`: every positive loss, or a database's summary of them.
whole_book <- structure(list(), class = "tailscore_whole_book")

is_whole_book <- function(k) identical(k, whole_book)
