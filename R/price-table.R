# Asks a question of each group's loss models, and tabulates their prices.

#' A question
#' @param measure String: `"quantile"`, `"shortfall"`, `"probability"` or `"premium"`.
#' @param levels Named list of equally long vectors: `prob`, `return_period`, `q`, or `retention`
#'   and `limit`.
#' @noRd
new_question <- function(measure, levels) {
  list(measure = measure, argument = names(levels)[1], levels = levels, size = length(levels[[1]]))
}

#' Tabulate prices
#' @param r,k,anchor,each As the user gave them.
#' @param question As from `new_question()`.
#' @param years Number, or `NULL` for prices per loss.
#' @param env Environment of the user's call.
#' @noRd
price_table <- function(r, question, k, years, anchor, each, env) {
  r <- open_priced(r, env)
  priced <- price_groups(r, question, years, k, anchor, each)
  histories <- priced$histories
  years <- priced$years
  table <- plain_result(price_columns(priced$groups, r$keys, question, priced$prices))
  # What the table's print and figure need.
  structure(table, pricing = list(
    per = price_basis(r, years), level = r$level, exposure = priced_exposures(r),
    capped = any(vapply(histories, `[[`, NA, "capped")),
    losses = if (question$measure != "premium") observed_levels(histories, r$keys, years),
    prices = as.list(table)[intersect(c(question$measure, "lower", "upper"), names(table))]
  ))
}

# Each group's loss models, `histories` and `years`, and their checked `prices`.
price_groups <- function(r, question, years = NULL, k = NULL, anchor = TRUE, each = FALSE) {
  options <- check_pricing(r, question, k, anchor, each)
  is_fit <- inherits(r, "tailscore_fit")
  samples <- if (!is_exposure(r)) r[["samples"]]
  histories <- if (is_fit) fit_histories(r) else lapply(samples, sample_history)
  years <- check_years(years, r, question)
  groups <- with_frequencies(as_loss_model(r, options), histories, years, r$level)
  years <- years %||% years_observed(r)
  covered <- covered_levels(groups, r$keys, question)
  burnt <- seq_along(if (question$measure == "premium") histories)
  prices <- core_calling(
    core_price, unlist(groups, recursive = FALSE, use.names = FALSE), question,
    lapply(burnt, function(group) experience(histories[[group]], years[group])), threads()
  )
  prices <- checked_prices(prices, covered, groups, histories, r$keys, question)
  list(groups = groups, histories = histories, years = years, prices = prices)
}

open_priced <- function(r, env) {
  is_result <- function(kinds) inherits(r, paste0("tailscore_", kinds))
  kinds <- c("fit", "exposure", "rank", "index")
  if (missing(r) || (is_result("result") && !is_result(kinds))) {
    allowed <- "a model, or from `tail_fit()`, `tail_exposure()`, `tail_rank()` or `tail_index()`"
    refuse("r", allowed, if (!missing(r)) r)
  }
  if (is_result(kinds)) open_result(r) else convert_model(r, "`r`", env)
}

price_columns <- function(groups, keys, question, prices) {
  models <- unlist(groups, recursive = FALSE, use.names = FALSE)
  columns <- lapply(models, `[[`, "columns")
  of_models <- function(name) {
    rep(unlist(lapply(columns, `[[`, name), use.names = FALSE), each = question$size)
  }
  levels <- lapply(question$levels, rep, length(models))
  is_period <- question$argument == "return_period"
  types <- vapply(models, function(model) model$severity$type, "")
  columns <- c(
    list(model = of_models("model"), k = of_models("k")), if (is_period) prices["prob"] else levels,
    rlang::set_names(prices["estimate"], question$measure), list(best = of_models("best")),
    if (any(types %in% c("band", "index", "rating"))) prices[c("lower", "upper")],
    prices[c("hits", "annual")], if (is_period) levels,
    list(burning_cost = unlist(prices$burning_cost[rep(seq_along(groups), lengths(groups))]))
  )
  keyed_table(keys, columns[lengths(columns) > 0], question$size * lengths(groups))
}

# A fitted group's estimates alone, per loss.
price_curve <- function(group, question, curve = whole_band(group$severity)$estimate) {
  law <- new_law("curve", NA_real_, list(curve = curve))
  model <- new_loss_model(law, log(group[["book"]]$share_positive %||% 1), list())
  core(core_price(list(model), question, list(), threads()))$estimate
}

price_basis <- function(r, years) {
  if (is_dated(r)) {
    return(paste("for", priced_year(r)))
  }
  if (is.null(years) && !is_exposure(r)) "per loss" else "per year"
}
