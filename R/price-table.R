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
  check_pricing(r, k, check_flag(anchor, "anchor"), check_flag(each, "each"))
  models <- max(length(r$candidates), 1 + each * length(r$families))
  check_room(prod(length(levels[[1]]), max(length(k), 1), models, length(r$samples)), 200)
  quote_group <- quoter(r, k, anchor, each)
  asked <- in_every_group(r, function(group) {
    own <- ask(r$samples[[group]], name, levels, years)
    c(own, list(quotes = quote_group(group, name, own$levels)))
  })
  table <- plain_result(price_columns(r, name, asked, levels$return_period))
  # What release 0.1.0 could ask for stays a bare table.
  if (is.null(years) && is.null(r$families)) {
    return(table)
  }
  is_capped <- function(sample) any(c(sample[["censored"]], sample[["losses"]]$censored) > 0)
  # What the table's print and figure need.
  structure(table, pricing = list(
    per = if (is.null(years)) "per loss" else "per year", level = r$level,
    capped = any(vapply(r$samples, is_capped, NA)), losses = observed_levels(r, name, years),
    prices = as.list(table)[intersect(c(name, "lower", "upper"), names(table))]
  ))
}

quoter <- function(r, k, anchor, each) {
  if (inherits(r, "tailscore_fit")) {
    quote_fits(r, if (each) r$families)
  } else if (is.null(r$candidates)) {
    quote_indices(r, k)
  } else if (anchor) {
    quote_candidates(r, k)
  } else {
    quote_own(r)
  }
}

# One group's levels, its losses per unit of time, and any burning cost.
ask <- function(sample, name, levels, years) {
  per <- years %||% losses_in_all(sample)
  frequency <- losses_in_all(sample) / per
  period <- levels$return_period
  list(
    levels = if (is.null(period)) levels else list(prob = period_chances(period, frequency)),
    frequency = frequency, burning_cost = if (name == "premium") burning_cost(sample, levels) / per
  )
}

# The core prices all the groups' plain quotes in one call.
settle <- function(quotes, name, size) {
  given <- lapply(quotes, `[[`, "found")
  is_plain <- lengths(given) == 0
  found <- core(core_quotes(quotes[is_plain], name, threads()))
  if (all(is_plain)) {
    return(found)
  }
  rows <- order(rep(order(!is_plain), each = size))
  given <- stack_columns(given[!is_plain])
  list(value = c(found$value, given$value)[rows], hits = c(found$hits, given$hits)[rows])
}

price_columns <- function(r, name, asked, period) {
  by_group <- lapply(asked, `[[`, "quotes")
  quotes <- unlist(by_group, recursive = FALSE, use.names = FALSE)
  size <- length(asked[[1]]$levels[[1]])
  group <- rep(seq_along(asked), lengths(by_group))
  of_quotes <- function(name) {
    rep(unlist(lapply(quotes, `[[`, name), use.names = FALSE), each = size)
  }
  of_groups <- function(name) lapply(asked, `[[`, name)[group]
  found <- settle(quotes, name, size)
  prices <- found[c("value", if (is.null(r$candidates)) c("lower", "upper"))]
  model <- of_quotes("model")
  if (inherits(r, "tailscore_fit") && name %in% c("premium", "shortfall")) {
    unbounded <- unique(rep(group, each = size)[which(model == "blend" & prices$upper == Inf)])
    over_groups(asked, r$keys, function(own) list(warn_infinite_mean()), unbounded)
  }
  added <- list(return_period = rep(period, length(quotes)))
  if (name == "premium") {
    frequency <- rep(unlist(of_groups("frequency")), each = size)
    prices <- lapply(prices, `*`, frequency)
    added <- list(hits = found$hits * frequency, burning_cost = unlist(of_groups("burning_cost")))
  }
  columns <- c(
    list(model = model, k = of_quotes("k")), stack_columns(of_groups("levels")),
    rlang::set_names(prices[1], name), list(best = of_quotes("best")), prices[-1], added
  )
  keyed_table(r$keys, columns[lengths(columns) > 0], size * lengths(by_group))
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

# Every group of the result gets its price, or the call stops.
in_every_group <- function(r, f) {
  over_groups(as.list(seq_along(r$samples)), r$keys, function(group) {
    withCallingHandlers(f(group), tailscore_error = function(e) {
      if (length(r$keys) > 0) {
        where <- paste0("In ", group_labels(r$keys)[group], ": ")
        if (inherits(e, "tailscore_error_sample")) fail_again(e, where, "level")
        fail_again(e, where)
      }
    })
  })
}
