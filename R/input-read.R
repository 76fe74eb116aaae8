# The one door for losses.

#' Read losses into samples of their largest values
#'
#' The losses come from a source: a list of `keys`, `counts` (for each group,
#' `n` and `n_positive`) and `fetch(wanted)`, which gives that many largest
#' losses of each group.
#' @param x Numeric vector, data frame or lazy table.
#' @param columns Named list of quosures: `loss`, `by` and `censored`.
#' @param k,na_rm As the user gave them.
#' @param rule As returned by `check_rule()`.
#' @param down_to Number or `NULL`: an amount down to which losses are wanted, in place of `k`.
#' @return A list of `keys` (data frame, a row for each group) and `samples`.
#'   A sample has `n`, `n_positive`, `k`, `auto` (whether the data chose `k`),
#'   and `top`: its largest losses in falling order. If any of those is
#'   censored it has the flags `censored`, and if any loss at all is, it has
#'   `kaplan_meier`. A group that cannot be used has `NULL`.
#' @noRd
read_samples <- function(x, columns, k, na_rm, rule = log_rule, down_to = NULL) {
  if (missing(x)) refuse("x", "a numeric vector or a table", NULL)
  k <- check_k(k)
  check_flag(na_rm, "na.rm")
  source <- if (inherits(x, "tbl_lazy")) {
    database_source(x, columns, na_rm, rule, k, down_to)
  } else {
    memory_source(x, columns, na_rm, rule, wanted_for(k), down_to)
  }
  if (length(source$counts) == 0) {
    fail("sample", "There are no losses in any group.", "Check `x` and `by`.")
  }
  plans <- over_groups(source$counts, source$keys, function(count) {
    if (is.null(down_to)) plan_sample(count, k) else plan_down_to(count)
  })
  wanted <- vapply(plans, function(plan) plan$wanted %||% 0, 0)
  fetched <- Map(function(plan, tail) {
    if (!is.null(plan)) c(plan[c("n", "n_positive", "k", "auto")], tail)
  }, plans, source$fetch(wanted))
  list(
    keys = source$keys,
    samples = over_groups(fetched, source$keys, if (is.null(down_to)) check_sample else identity)
  )
}
