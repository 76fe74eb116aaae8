# Lets the core evaluate every candidate claim by claim.

#' What the core needs to score a sample claim by claim
#' @param sample A sample with `claims`.
#' @param candidates As returned by `check_candidates()`.
#' @param parts As made by `with_forecasts()`.
#' @return A list of the `sample`, and `evaluate`: a function of a candidate's number, what is
#'   wanted, some claims by rank, and amounts.
#' @noRd
claim_laws <- function(sample, candidates, parts) {
  rows <- sample$claims$rows
  laws <- Map(function(candidate, name) {
    part <- parts[[name]] %||% list(models = list(candidate))
    part$laws <- lapply(part$models, part_law, name, sample)
    part
  }, candidates, names(candidates))
  is_weighted <- function(part) all(vapply(part$laws, `[[`, NA, "has_weight"))
  sample$claims$has_weight <- vapply(laws, is_weighted, NA, USE.NAMES = FALSE)
  is_common <- function(part) !any(vapply(part$models, is_forecast, NA))
  sample$claims$is_common <- vapply(laws, is_common, NA, USE.NAMES = FALSE)
  sample$claims$folds <- as.double(Find(length, lapply(parts, `[[`, "fold"))[rows])
  list(sample = sample, evaluate = function(number, what, claims, at) {
    part <- laws[[number]]
    own <- rows[claims]
    if (is.null(part$fold)) {
      return(part$laws[[1]]$evaluate(what, own, at))
    }
    values <- matrix(0, length(own), if (what == "grid") length(at) else 1)
    for (among in split(seq_along(own), part$fold[own])) {
      law <- part$laws[[part$fold[own[among[1]]]]]
      amounts <- if (what == "grid") at else at[among]
      values[among, ] <- law$evaluate(what, part$rows[own[among]], amounts)
    }
    values
  })
}

part_law <- function(model, name, sample) {
  if (!is_forecast(model)) {
    return(common_law(model, name, sample))
  }
  law_for <- law_for_rows(model, name)
  list(has_weight = TRUE, evaluate = function(what, rows, at) {
    law <- law_for(rows)
    if (what != "grid") {
      return(needed(law[[what]], name)(at))
    }
    values <- vapply(at, function(t) law$log_survival(rep(t, length(rows))), double(length(rows)))
    if (length(rows) > 1) check_falling(values[1, order(at, decreasing = TRUE)], name)
    values
  })
}

needed <- function(density, name) {
  density %||% fail(
    "score", paste0("The log score needs a density, and ", quoted(name), " has none."),
    "Give `density` to `tail_model()`."
  )
}

# One law for every claim.
common_law <- function(candidate, name, sample) {
  law <- if (is_model(candidate)) {
    candidate_law(candidate, name, sample)
  } else {
    start <- last(sample$top)
    new_law("functions", candidate$gamma, gpd_law(start, candidate$gamma * start, candidate$gamma))
  }
  factor <- if (is_model(candidate)) model_weight(candidate, law, sample)$log_factor
  survival <- function(x) {
    # A truncation point below where the law starts cuts off none of it.
    levels <- core_calling(core_log_survival, law, 0, x) + (factor %||% 0)
    replace(pmin(levels, 0), x < (law$from %||% 0), 0)
  }
  list(has_weight = !is.null(factor), evaluate = function(what, rows, at) {
    switch(what,
      grid = rep(survival(at), each = length(rows)), log_survival = survival(at),
      needed(law$log_density, name)(at) + (factor %||% 0)
    )
  })
}

# Says what the choice of `occurrence` does to these candidates.
advise_occurrence <- function(candidates, occurrence, rule) {
  if (!check_flag(occurrence, "occurrence")) {
    regressions <- Filter(is_regression, candidates)
    if (length(regressions) > 0) warn_shape_only(names(regressions)[1])
  } else if (rule$score != "log") {
    fail("score", "`occurrence` is part of the log score.", "Leave out `score` or `occurrence`.")
  } else if (!all(vapply(candidates, is_model, NA))) {
    tell(paste(
      "A bare index has no weight of its own, so it is given the observed share of losses",
      "above each threshold. That favours it."
    ))
  }
}

warn_shape_only <- function(name) {
  caution(
    "occurrence",
    paste0(
      quoted(name), " is a regression, but only the shape of the tail is scored. ",
      "A covariate that scales the losses counts for little in that."
    ),
    "Set `occurrence = TRUE`, to score which claims become large too."
  )
}
