# Hands samples and laws to the core to be checked.

#' What the core needs to check one sample
#' @param sample,parts From `with_forecasts()`.
#' @param thresholds Numbers or `NULL`.
#' @param movable Logical: whether the ladder may start lower for a model that needs it.
#' @param starts As returned by `count_starts()`, if the sample is from `with_reaching()`.
#' @return A sample for each ladder, with the `values` of its candidates and their places `at`.
#'   One that holds only the claims above a model's start has that as `counted_from`.
#' @noRd
check_jobs <- function(sample, candidates, parts, thresholds = NULL, movable = FALSE,
                       starts = double(length(candidates))) {
  if (isTRUE(thresholds[1] < sample[["lowest"]])) {
    allowed <- paste0("at least the lowest truncation point, ", amount(sample$lowest))
    refuse("thresholds", allowed, thresholds[1])
  }
  models <- which(vapply(candidates, is_model, NA))
  check_room(length(models) * length(sample$top), 32)
  depths <- rep(last(sample$k), length(candidates))
  values <- candidates
  apart <- starts > (sample[["lowest"]] %||% 0)
  jobs_apart <- list()
  for (at in models) {
    name <- names(candidates)[at]
    if (is_forecast(candidates[[at]])) {
      laws <- claim_laws(sample, candidates[at], parts)
      values[[at]] <- list(gamma = NA_real_, given = core_calling(
        core_forecast_predictions, laws$evaluate, laws$sample, 1L, as.double(thresholds)
      ))
      next
    }
    law <- law_of(candidates[[at]], name)
    usable <- count_above(sample$top, law$from %||% 0, `>=`) - 1
    if (movable && usable >= 1) depths[at] <- min(depths[at], usable)
    check_holds_at(law, name, sample$top, depths[at], thresholds)
    if (apart[at]) {
      job <- job_above(sample, candidates[[at]], law, name, depths[at], thresholds)
      jobs_apart <- c(jobs_apart, list(c(job, list(at = at))))
      next
    }
    values[[at]] <- c(
      survival_values(law, name, sample, thresholds), model_weight(candidates[[at]], law, sample)
    )
  }
  # The product-limit sums count a bound of 0 among the positive losses, so their total must too.
  if (is.null(sample[["truncated"]])) sample$n_positive <- likely_positive(sample)
  jobs <- lapply(unique(depths[!apart]), function(depth) {
    if (depth < last(sample$k)) sample$k <- ladder_to(depth)
    at <- which(depths == depth & !apart)
    c(sample, list(values = values[at], at = at))
  })
  c(jobs, jobs_apart)
}

job_above <- function(sample, model, law, name, depth, thresholds) {
  if (depth < last(sample$k)) sample$k <- ladder_to(depth)
  above <- sample_above(sample, law$from, name)
  values <- survival_values(law, name, above, thresholds)
  values$log_factor <- model_weight(model, law, above)$log_factor +
    log_share_described(model, sample, law$from)
  c(above, list(values = rlang::set_names(list(values), name), counted_from = law$from))
}

# One group's replies, in the order of the candidates.
check_rows <- function(jobs, replies, candidates) {
  table <- stack_columns(Map(function(job, found) {
    size <- length(found$table$observed)
    model <- rep(job$at, each = size / length(job$at))
    c(list(model = model, k = rep_len(c(found$k, NA[length(found$k) == 0]), size)), found$table)
  }, jobs, replies))
  table <- lapply(table, `[`, order(table$model))
  table$model <- names(candidates)[table$model]
  places <- lapply(jobs, `[[`, "at")
  p_values <- unlist(lapply(replies, `[[`, "p_value"))
  starts <- rep(vapply(jobs, function(job) job[["counted_from"]] %||% 0, 0), lengths(places))
  in_order <- order(unlist(places))
  list(table = table, p_value = p_values[in_order], counted_from = starts[in_order])
}

# A model that passes on its shape alone may expect any number of losses.
warn_if_uncounted <- function(table, candidates) {
  models <- names(Filter(is_model, candidates))
  lacking <- is.na(table$expected) & table$model %in% models
  if (any(lacking)) {
    caution(
      "count",
      paste0(
        "The count of losses is not checked for ", listed(quoted(unique(table$model[lacking]))),
        " at ", counted(length(unique(table$threshold[lacking])), "threshold"),
        ", so `expected` is NA there. Either limits or deductibles hide how many losses could ",
        "have been seen, or a model's own weight is not known there."
      ),
      "Use `thresholds` at which claims are at risk, or keep only the claims above that start."
    )
  }
}

# A long run of k stands for the ladder down from its last.
ladder_to <- function(k) if (k > 10) seq_len(k) else as.integer(k)

check_holds_at <- function(law, name, top, k, thresholds) {
  if (is.null(thresholds)) {
    check_above_start(law, name, top, k)
  } else if (isTRUE(thresholds[1] < law$from)) {
    allowed <- paste0("at least ", number(law$from, 7), ", where ", quoted(name), " starts")
    refuse("thresholds", allowed, thresholds[1])
  }
}

survival_values <- function(law, name, sample, thresholds) {
  at <- function(losses) core_calling(core_log_survival, law, 0, losses)
  values <- with_masses(list(log_survival = at(sample$top)), law, name, sample)
  c(values, if (!is.null(thresholds)) list(at_amounts = at(thresholds)))
}
