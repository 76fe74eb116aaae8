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
#' @param is_shown Logical: whether the losses are only to be shown, odd ones and all.
#' @return A list of `keys` (data frame, a row for each group) and `samples`, with `NULL`
#'   for a group that cannot be used; and `is_stable`, for those that the default found so.
#'   Losses in memory also give their `listing`.
#' @noRd
read_samples <- function(x, columns, k, na_rm, rule = log_rule, down_to = NULL, is_shown = FALSE) {
  if (missing(x)) refuse("x", "a numeric vector or a table", NULL)
  k <- check_k(k)
  check_flag(na_rm, "na.rm")
  read <- if (inherits(x, "tbl_lazy")) database_source else memory_source
  source <- read(x, columns, na_rm, rule, k, down_to)
  plan <- plan_samples(source$counts, source$keys, k, down_to)
  usable <- which(plan$wanted > 0)
  samples <- fetch_samples(source, plan, usable, identical(k, "auto"))
  alarm <- false_alarm_levels(length(usable), is_shown || is_as_is(x, columns$loss))
  # The power score is the one that a wild entry barely moves.
  if (rule$score == "power") alarm[["wild"]] <- 0
  check <- if (is.null(down_to)) check_sample else check_largest
  is_default <- is.null(k) && is.null(down_to)
  odd <- usable
  is_stable <- logical(length(samples))
  if (is_default || length(usable) > 1) {
    found <- core(core_look_over(samples[usable], stable_level[is_default], threads()))
    is_stable[usable] <- found$stable
    unstable <- usable[found$drifts]
    odd <- usable[found$odd | length(usable) == 1]
    if (length(unstable) > 0) {
      samples[unstable] <- in_place_of_paper(source, unstable)
      is_odd <- core(core_look_over(samples[unstable], double(), threads()))$odd
      odd <- sort(union(odd, unstable[is_odd]))
    }
  }
  samples <- over_groups(samples, source$keys, function(sample) check(sample, alarm), odd)
  list(keys = source$keys, samples = samples, is_stable = is_stable, listing = source$listing)
}

# By default the paper's range is tested at this level, whatever the call's. So every verb takes
# the same k from the same losses.
stable_level <- 0.95

# Every group's sample, with `NULL` for all but the `groups` wanted.
fetch_samples <- function(source, plan, groups, auto) {
  wanted <- replace(double(length(plan$wanted)), groups, plan$wanted[groups])
  tails <- source$fetch(wanted)
  own <- function(values) if (length(values) == length(wanted)) values[groups] else values
  tails <- if (identical(names(tails), "top")) lapply(tails, own) else tails[groups]
  samples <- new_samples(lapply(source$counts, own), own(plan$k), auto, tails)
  if (auto) samples <- with_chosen_ranges(samples)
  replace(vector("list", length(wanted)), groups, samples)
}

# The samples of the `unstable` groups, with the automatic range.
in_place_of_paper <- function(source, unstable) {
  counts <- list(n_positive = source$counts$n_positive[unstable])
  plan <- plan_samples(counts, no_keys(), "auto", NULL)
  groups <- seq_along(source$counts$n_positive)
  samples <- fetch_samples(source, lapply(plan, `[`, match(groups, unstable)), unstable, TRUE)
  with_fields(samples[unstable], is_paper_unstable = TRUE)
}

#' Every group's sample
#'
#' A sample has `n`, `n_positive`, `k`, `auto` (whether the data chose `k`), and `top`: its
#' largest losses in falling order. It may have:
#'
#' * `censored`, their flags; and `kaplan_meier`, the sums for all censored losses.
#' * `truncation`, their points; `truncated`, the sums for all losses; and `lowest`.
#' * `uncovered`, a point just below which no claim is at risk.
#' * `is_paper_unstable`, if that is why the data chose `k`.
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
