# Hands samples and laws to the core to be checked.

#' What the core needs to check one sample
#' @param sample,parts From `with_forecasts()`.
#' @param thresholds Numbers or `NULL`.
#' @param movable Logical: whether the ladder may start lower for a model that needs it.
#' @return A sample for each ladder, with the `values` of its candidates and their places `at`.
#' @noRd
check_jobs <- function(sample, candidates, parts, thresholds = NULL, movable = FALSE) {
  if (isTRUE(thresholds[1] < sample[["lowest"]])) {
    allowed <- paste0("at least the lowest truncation point, ", amount(sample$lowest))
    refuse("thresholds", allowed, thresholds[1])
  }
  models <- which(vapply(candidates, is_model, NA))
  check_room(length(models) * length(sample$top), 32)
  depths <- rep(last(sample$k), length(candidates))
  values <- candidates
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
    values[[at]] <- c(
      survival_values(law, name, sample, thresholds), model_weight(candidates[[at]], law, sample)
    )
  }
  lapply(unique(depths), function(depth) {
    if (depth < last(sample$k)) sample$k <- ladder_to(depth)
    c(sample, list(values = values[depths == depth], at = which(depths == depth)))
  })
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
  p_values <- unlist(lapply(replies, `[[`, "p_value"))
  list(table = table, p_value = p_values[order(unlist(lapply(jobs, `[[`, "at")))])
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
