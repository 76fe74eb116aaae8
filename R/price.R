# Applies a measure of the tail to each group, k and candidate of a result.

#' Tabulate a measure
#' @param r,k As the user gave them.
#' @param levels Named list of equally long vectors: where the measure is taken.
#' @param name String: the measure's column.
#' @param check Function of a sample with one k, and of the log of the chance of
#'   exceeding its threshold, that refuses levels below the threshold.
#' @param value Function of a `tail_law()` and that log chance, giving the
#'   measure at each level. It must rise with the chance and with the index.
#' @param reach Function of those values, giving the losses that they rest on.
#' @param most Numbers: what the measure cannot exceed.
#' @noRd
price_table <- function(r, k, levels, name, check, value, reach, most = Inf) {
  if (missing(r) || !inherits(r, c("tailscore_rank", "tailscore_index"))) {
    refuse("r", "a result of `tail_rank()` or `tail_index()`", if (!missing(r)) r)
  }
  r <- open_result(r)
  k <- check_k(k)
  size <- length(levels[[1]])
  check_room(prod(size, max(length(k), 1), max(length(r$candidates), 1), length(r$samples)), 200)
  price_at <- function(sample, ranking) {
    chance <- exceedance(sample)
    check(sample, chance$log)
    check_heap(sample)
    rows <- if (is.null(r$candidates)) {
      price_index(r, sample, chance, value, most)
    } else {
      price_candidates(r$candidates, ranking, sample, chance, value, reach)
    }
    count <- length(rows$value)
    c(
      list(model = rows$model, k = rep(sample$k, count)), lapply(levels, rep_len, count),
      rlang::set_names(list(rows$value), name), rows[-(1:2)]
    )
  }
  labels <- group_labels(r$keys)
  tables <- over_groups(as.list(seq_along(labels)), r$keys, function(group) {
    sample <- r$samples[[group]]
    ranking <- if (!is.null(r$candidates)) group_table(r, group)
    never_left_out(labels[group], stack_columns(lapply(pricing_k(sample, k), function(k) {
      price_at(replace(sample, "k", k), ranking)
    })))
  })
  plain_result(with_keys(r$keys, tables))
}

# Every group of the result gets its price, or the call stops.
never_left_out <- function(label, work) {
  tryCatch(work, tailscore_error = function(e) {
    if (label == "") stop(e)
    where <- paste0("In ", label, ": ")
    if (inherits(e, "tailscore_error_sample")) fail_again(e, where, "level")
    fail_again(e, where)
  })
}

pricing_k <- function(sample, k) {
  if (is.character(k) && !sample$auto) {
    fail(
      "argument", "`k = \"auto\"` needs the losses, and this result keeps only the largest.",
      "Make the result with `k = \"auto\"`, and leave `k` out here."
    )
  }
  if (!is.numeric(k)) {
    middle <- function(k) k[ceiling(length(k) / 2)]
    informative <- sample$k > leading_censored(sample)
    return(middle(if (middle(informative)) sample$k else sample$k[informative]))
  }
  kept <- length(sample$top) - 1
  if (last(k) > kept) {
    fail(
      "argument", paste0("`k` = ", typed(last(k)), " is past the losses that this result keeps."),
      paste(largest_usable(kept), "To go further, make the result with a larger `k`.")
    )
  }
  k
}

price_candidates <- function(candidates, ranking, sample, chance, value, reach) {
  stack_columns(Map(function(name, best) {
    law <- tail_law(candidates[[name]], name, sample)
    values <- value(law, chance$log)
    if (!is.null(law$check)) law$check(max(0, Filter(is.finite, reach(values))))
    if (!is.null(law$end) && any(values == 0 | values >= law$end * (1 - 1e-12))) {
      warn_past_draws(name, law$end)
    }
    list(model = rep(name, length(values)), value = values, best = rep(best, length(values)))
  }, ranking$model, ranking$best))
}

warn_past_draws <- function(name, end) {
  caution(
    "draws",
    paste0(
      "The simulated losses of ", quoted(name), " end at ", number(end, 7),
      ", so they understate a level that reaches there."
    ),
    "Simulate more losses."
  )
}

price_index <- function(r, sample, chance, value, most) {
  index <- estimate_index(sample, r$rule, sample$bounds, r$grid, r$level)$table
  if (is.na(index$gamma)) {
    fail(
      "level",
      paste0("There is no index at k = ", typed(sample$k), ": the losses are censored or equal."),
      "Use a larger `k`."
    )
  }
  at <- function(gamma, shift = 0) value(pareto_law(gamma, index$threshold), chance$log + shift)
  centre <- at(index$gamma)
  bound <- function(gamma, side) {
    by_chance <- log(at(index$gamma, side * normal_quantile(r$level) * chance$se) / centre)
    joined <- centre * exp(side * sqrt(log(at(gamma) / centre)^2 + by_chance^2))
    pmin(ifelse(centre > 0 & centre < Inf, joined, at(gamma)), most)
  }
  list(
    model = rep(estimator_label(r$rule), length(centre)), value = centre,
    lower = bound(index$lower, -1), upper = bound(index$upper, 1)
  )
}
