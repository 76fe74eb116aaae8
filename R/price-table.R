# Applies a measure of the tail to each group of a result.

#' Tabulate a measure
#' @param r,k,anchor,each As the user gave them.
#' @param name String: the measure, and its column.
#' @param levels Named list of equally long vectors: where the measure is taken.
#' @param years Number, or `NULL` for prices per loss.
#' @noRd
price_table <- function(r, name, levels, k, years = NULL, anchor = TRUE, each = FALSE) {
  if (missing(r) || !inherits(r, paste0("tailscore_", c("fit", "rank", "index")))) {
    refuse("r", "a result of `tail_fit()`, `tail_rank()` or `tail_index()`", if (!missing(r)) r)
  }
  r <- open_result(r)
  k <- check_k(k)
  if (!is.null(years)) years <- check_positive(years, "years", single = TRUE)
  price_group <- pricer(r, k, check_flag(anchor, "anchor"), check_flag(each, "each"))
  models <- max(length(r$candidates), 1 + each * length(r$families))
  check_room(prod(length(levels[[1]]), max(length(k), 1), models, length(r$samples)), 200)
  labels <- group_labels(r$keys)
  tables <- over_groups(as.list(seq_along(labels)), r$keys, function(group) {
    price <- function(...) price_group(group, ...)
    never_left_out(labels[group], price_rows(r$samples[[group]], name, levels, years, price))
  })
  table <- plain_result(with_keys(r$keys, tables))
  # What release 0.1.0 could ask for stays a bare table.
  if (is.null(years) && is.null(r$families)) {
    return(table)
  }
  is_capped <- function(sample) any(c(sample[["censored"]], sample[["losses"]]$censored) > 0)
  # What the table's print and figure need.
  structure(table, pricing = list(
    per = if (is.null(years)) "per loss" else "per year", level = r$level,
    capped = any(vapply(r$samples, is_capped, NA)), losses = observed_levels(r, name, years)
  ))
}

# A function of a group's number, a measure's name and its levels. It gives a list of `model`,
# any `k`, `value`, and then `best`, or `lower` and `upper`.
pricer <- function(r, k, anchor, each) {
  check_pricing(r, k, anchor, each)
  function(group, name, levels) {
    sample <- r$samples[[group]]
    if (inherits(r, "tailscore_fit")) {
      return(price_fit(sample, name, levels, if (each) r$families))
    }
    ranking <- if (!is.null(r$candidates)) group_table(r, group)
    prices <- if (anchor) {
      stack_columns(lapply(pricing_k(sample, k), function(k) {
        price_anchored(r, replace(sample, "k", k), ranking, name, levels)
      }))
    } else {
      price_own(r$candidates, ranking, sample, name, levels)
    }
    if (is.null(ranking)) check_one_index(sample, max(prices$k), r$level) else check_leader(ranking)
    prices
  }
}

check_pricing <- function(r, k, anchor, each) {
  refuse_forecasts(r$candidates, "priced with")
  is_fit <- inherits(r, "tailscore_fit")
  if (!is.null(k) && (is_fit || !anchor)) {
    refuse("k", "left out for a fit or a model's own price, which need no threshold", k)
  }
  if (each && !is_fit) refuse("each", "left out unless `r` is from `tail_fit()`", each)
  if (!anchor && !is_fit && !any(vapply(r$candidates, is_model, NA))) {
    fail(
      "argument", "`anchor = FALSE` needs a model: a bare index has no price of its own.",
      "Leave `anchor` out, or rank `models`."
    )
  }
}

# One group's columns.
price_rows <- function(sample, name, levels, years, price) {
  per <- years %||% losses_in_all(sample)
  frequency <- losses_in_all(sample) / per
  period <- levels$return_period
  if (!is.null(period)) levels <- list(prob = period_chances(period, frequency))
  found <- price(name, levels)
  count <- length(found$value)
  added <- if (!is.null(period)) list(return_period = rep_len(period, count))
  if (name == "premium") {
    money <- intersect(c("value", "lower", "upper"), names(found))
    found[money] <- lapply(found[money], `*`, frequency)
    added <- list(
      hits = found$hits * frequency,
      burning_cost = rep_len(burning_cost(sample, levels), count) / per
    )
  }
  c(
    found[intersect(c("model", "k"), names(found))], lapply(levels, rep_len, count),
    rlang::set_names(list(found$value), name),
    found[intersect(c("best", "lower", "upper"), names(found))], added
  )
}

losses_in_all <- function(sample) {
  if (is.null(sample$depths)) {
    return(all_losses(sample))
  }
  (sample$n_positive + sample$unreported) / sample$share_positive
}

period_chances <- function(period, frequency) {
  chances <- 1 - 1 / (period * frequency)
  bad <- period[chances <= 0 | chances >= 1 - 1e-13]
  if (length(bad) > 0) {
    between <- paste(number(c(1, 1e13) / frequency), collapse = " and ")
    refuse("return_period", paste("between", between, "years for these losses"), bad[1])
  }
  chances
}

# In all. Unknown for a layer that starts below the losses that a result keeps.
burning_cost <- function(sample, layers) {
  rows <- sample[["losses"]]
  if (!is.null(rows)) {
    return(core(core_burning_cost(rows$loss, rows$observed + rows$censored, layers)))
  }
  cost <- core(core_burning_cost(sample$top, NULL, layers))
  replace(cost, layers$retention < last(sample$top) & length(sample$top) < sample$n_positive, NA)
}

#' Call a pricing routine for a measure, and for a premium's hits too
#' @param price Function of a measure's name and its levels, giving a list with `value`.
#' @inheritParams price_table
#' @noRd
with_hits <- function(price, name, levels) {
  found <- price(name, levels)
  if (name == "premium") found$hits <- price("probability", list(q = levels$retention))$value
  found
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
  drift <- drifts[core(core_stability(list(sample), level, threads()))[[1]]$kind]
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
