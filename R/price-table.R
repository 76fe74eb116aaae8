# Applies a measure of the tail to each group, k and candidate of a result.

#' Tabulate a measure
#' @param r,k As the user gave them.
#' @param levels Named list of equally long vectors: where the measure is taken.
#'   The first name tells Rust which measure it is.
#' @param name String: the measure's column.
#' @param check Function of a sample with one k, and of the log of the chance of
#'   exceeding its threshold, that refuses levels below the threshold.
#' @param reach Function of the measure's values, giving the losses that they rest on.
#' @noRd
price_table <- function(r, k, levels, name, check, reach) {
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
      price_index(r, sample, chance, levels)
    } else {
      price_candidates(r$candidates, ranking, sample, chance, levels, reach)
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
    prices <- never_left_out(labels[group], stack_columns(lapply(pricing_k(sample, k), function(k) {
      price_at(replace(sample, "k", k), ranking)
    })))
    if (is.null(ranking)) check_one_index(sample, max(prices$k), r$level) else check_leader(ranking)
    prices
  })
  plain_result(with_keys(r$keys, tables))
}

check_leader <- function(ranking) {
  if (isFALSE(ranking$fits[1])) {
    caution(
      "misfit",
      paste0("The leader, ", quoted(ranking$model[1]), ", does not fit the largest losses."),
      "See the size of the miss with `tail_check()`, or price with `tail_fit()`."
    )
  }
}

# An index fits its own losses on average, so it is checked for a drift among them.
check_one_index <- function(sample, k, level) {
  sample$k <- k
  drift <- drifts[core(core_stability(sample, level, threads()))$kind]
  if (!is.na(drift)) {
    caution(
      "misfit",
      paste0("One index does not fit the tail at k = ", typed(k), ": ", drift, "."),
      "Price with `tail_fit()`, whose intervals allow for that, or use a smaller `k`."
    )
  }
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

price_candidates <- function(candidates, ranking, sample, chance, levels, reach) {
  threshold <- sample$top[sample$k + 1]
  stack_columns(Map(function(name, best) {
    law <- candidate_law(candidates[[name]], name, sample)
    values <- core_calling(core_price, law, threshold, chance$log, levels)
    if (!anyNA(values)) {
      check_priced_range(law, name, threshold, max(0, Filter(is.finite, reach(values))))
    }
    end <- law$draws[1]
    if (!is.null(end) && any(values == 0 | values >= end * (1 - 1e-12))) warn_past_draws(name, end)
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

price_index <- function(r, sample, chance, levels) {
  index <- estimate_index(sample, r$rule, sample$bounds, r$grid, r$level)$table
  if (is.na(index$gamma)) {
    fail(
      "level",
      paste0("There is no index at k = ", typed(sample$k), ": the losses are censored or equal."),
      "Use a larger `k`."
    )
  }
  prices <- core(core_index_price(index, chance, normal_quantile(r$level), levels))
  c(list(model = rep(estimator_label(r$rule), length(prices$value))), prices)
}
