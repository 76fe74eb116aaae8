# Levels that a loss model cannot give, and those of which the data say nothing.

#' Which levels each loss model covers
#'
#' A level that some group cannot give is `NA` there, with a warning. One that no group can give
#' is an error.
#' @param groups List of each group's loss models.
#' @param keys Data frame with a row for each group.
#' @param question As from `new_question()`.
#' @return A logical for each row of the table of prices.
#' @noRd
covered_levels <- function(groups, keys, question) {
  covered <- lapply(groups, function(models) {
    matrix(vapply(models, is_covered, logical(question$size), question), question$size)
  })
  if (!all(unlist(covered))) {
    is_given <- Reduce(`|`, lapply(covered, function(levels) rowSums(!levels) == 0))
    in_groups(groups, keys, function(group) {
      missed <- which(!covered[[group]] & (!is_given | all(is_given)), arr.ind = TRUE)
      if (nrow(missed) > 0) {
        at <- missed[which.min(question$levels[[1]][missed[, 1]]), ]
        refusal <- function() refuse_level(groups[[group]][[at[2]]], question, at[1])
        if (all(is_given)) as_missing_level(refusal()) else refusal()
      }
      TRUE
    })
  }
  unlist(covered)
}

# Turns the refusal of a level into a warning, and then gives `NULL`.
as_missing_level <- function(work) {
  tryCatch(work, tailscore_error = function(e) {
    if (!inherits(e, paste0("tailscore_error_", c("level", "argument", "sample")))) stop(e)
    caution("level", paste(e$problem, "It gets NA."), e$remedy)
    NULL
  })
}

# A return period is for a chance below 1, and one that a double can tell from 0.
period_range <- function(model) c(1, 1e13) / yearly_rate(model$frequency)

is_period_possible <- function(model, periods) {
  periods > period_range(model)[1] & periods < period_range(model)[2]
}

lowest_level <- function(model, argument) {
  switch(argument,
    prob = -expm1(model$log_chance),
    return_period = exp(-model$log_chance) / yearly_rate(model$frequency), model$start$amount
  )
}

is_covered <- function(model, question) {
  levels <- question$levels[[1]]
  is_period <- question$argument == "return_period"
  lowest <- if (is.null(model$start)) 0 else lowest_level(model, question$argument)
  slack <- switch(question$argument, prob = 1e-14, return_period = 1e-12 * lowest, 0)
  levels >= lowest - slack & (if (is_period) is_period_possible(model, levels) else TRUE)
}

refuse_level <- function(model, question, at) {
  level <- question$levels[[1]][at]
  if (question$argument == "return_period" && !is_period_possible(model, level)) {
    between <- paste(number(period_range(model)), collapse = " and ")
    refuse("return_period", paste("between", between, "years for these losses"), level)
  }
  lowest <- lowest_level(model, question$argument)
  # Rounded up, so that the level shown is itself covered.
  shown <- signif(lowest, 7)
  if (shown < lowest) shown <- shown + 10^(floor(log10(lowest)) - 6)
  fail(
    "level",
    paste0(
      ticked(sub("^prob$", "probs", question$argument)), " = ", number(level, 10), " lies below ",
      model$start$name, ". The lowest level covered is ", number(shown, 7), "."
    ),
    paste0(
      "Ask for a higher level", if (isTRUE(model$columns$k > 0)) ", or use a larger `k`",
      ". `tail_fit()` prices from the ground up."
    )
  )
}

#' Open the intervals of levels that the data do not show, and say so
#' @param prices List of one group's `estimate`, `lower` and `upper`, for whole sets of levels.
#' @param unseen A history's.
#' @param question As from `new_question()`.
#' @param is_yearly Logical.
#' @noRd
with_unseen <- function(prices, unseen, question, is_yearly) {
  levels <- lapply(question$levels, rep_len, length(prices$estimate))
  from <- levels$retention %||% levels$q
  is_blank <- FALSE
  if (any(from < unseen$lowest)) {
    warn_unreported(min(from), unseen$lowest, unseen[["year"]])
    if (is_yearly && question$measure == "premium") prices$upper[from < unseen$lowest] <- Inf
    is_blank <- from < unseen$lowest & prices$lower >= prices$upper * (1 - 1e-9)
  }
  if (isTRUE(unseen$nil) && is.null(from)) {
    is_nil <- prices$prob < 1 - unseen$share_positive
    if (unseen$negative && any(is_nil, na.rm = TRUE)) warn_negative()
    is_blank <- is_nil
  }
  if (length(unseen$uncovered) > 0) prices <- past_gap(prices, unseen$uncovered, levels)
  prices$lower[which(is_blank)] <- prices$upper[which(is_blank)] <- NA
  prices
}

# Any share of the losses may end in the gap, so nothing bounds a price above it from below.
past_gap <- function(prices, point, levels) {
  is_layer <- !is.null(levels$limit)
  reach <- if (is_layer) levels$retention + levels$limit else levels$q %||% prices$estimate
  if (any(reach >= point, na.rm = TRUE)) warn_uncovered(point)
  prices$lower[which(reach >= point & !is.na(prices$lower))] <- 0
  prices
}

warn_unreported <- function(level, lowest, year) {
  caution(
    "unreported",
    paste0(
      figures(level, 7), " lies below the lowest truncation point, ", figures(lowest, 7),
      if (!is.null(year)) paste0(" once indexed to ", year),
      ", and the data say nothing of losses there. Only losses above that point are counted."
    ),
    "Start at that point or above, or fit a listing that reaches lower."
  )
}

warn_negative <- function() {
  caution(
    "negative", "This level lies among values that are not positive, and those below 0 count as 0.",
    "Ask for a higher level, or use `quantile()` on the values themselves."
  )
}
