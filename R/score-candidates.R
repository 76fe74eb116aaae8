# The candidates of a call, as one named list.

candidate_limit <- 1e4

#' Gather and check the candidates
#' @param gammas,models,tail As the user gave them.
#' @param rule As returned by `check_rule()`, or `NULL` if nothing is scored.
#' @param env Environment in which to look for families.
#' @return A named list. Each candidate has a `gamma`, which may be `NA`, and is
#'   a Pareto law unless it is a `tailscore_model`.
#' @noRd
check_candidates <- function(gammas, rule, models = NULL, tail = "finite", env = NULL) {
  candidates <- gather_candidates(gammas, models, tail, env)
  if (length(candidates) == 0) {
    fail(
      "argument", "There are no candidates to score.",
      "Give tail indices, as in `gammas = c(0.5, 1)`, or fitted `models`."
    )
  }
  if (is.null(rule)) {
    return(candidates)
  }
  for (at in which(vapply(candidates, is_model, NA))) {
    check_scorable(candidates[[at]], names(candidates)[at], rule)
  }
  check_finite_score(candidate_gammas(candidates), names(candidates), rule)
  candidates
}

gather_candidates <- function(gammas, models, tail, env) {
  tail <- check_choice(tail, "tail", c("finite", "limit"))
  models <- model_candidates(models, env)
  if (tail == "limit") models <- Map(pareto_limit, models, names(models))
  candidates <- c(if (!is.null(gammas)) pareto_candidates(gammas), models)
  if (length(candidates) > candidate_limit) {
    refuse("models", paste("at most", whole(candidate_limit), "with `gammas`"), models)
  }
  check_own_names(names(candidates))
  candidates
}

check_own_names <- function(names) {
  repeated <- names[duplicated(names)]
  if (length(repeated) > 0) {
    fail(
      "argument", paste0("Two candidates are called ", quoted(repeated[1]), "."),
      "Give each its own name."
    )
  }
}

model_candidates <- function(models, env) {
  if (!is.null(models) && !rlang::is_bare_list(models)) {
    # Bare numbers are more likely to be misplaced indices than simulated losses.
    if (is.atomic(models)) refuse("models", "a list, as in `list(burr = fit)`", models)
    models <- list(models)
  }
  given <- rlang::names2(models)
  shown <- paste("Model", ifelse(given == "", seq_along(models), quoted(given)))
  models <- Map(function(fit, name) as_scored(convert_model(fit, name, env)), models, shown)
  labels <- vapply(models, function(model) model$label, "")
  given[given == ""] <- make.unique(labels[given == ""], sep = " ")
  rlang::set_names(models, given)
}

pareto_limit <- function(model, name) {
  refuse_forecasts(rlang::set_names(list(model), name), "reduced to one index")
  if (isTRUE(model$light)) {
    fail(
      "model", paste(quoted(name), "has no Pareto limit: its tail is lighter than any power."),
      "Use `tail = \"finite\"`, or leave this model out."
    )
  }
  if (is.na(model$gamma)) {
    fail(
      "model", paste("The tail index of", quoted(name), "is not known."),
      "Give `gamma` to `tail_model()` or `as_tail_model()`, or use `tail = \"finite\"`."
    )
  }
  list(gamma = model$gamma)
}

check_scorable <- function(model, name, rule) {
  if (is_forecast(model)) {
    named <- rlang::set_names(list(model), name)
    return(if (rule$score != "log") refuse_forecasts(named, paste("given the", rule_label(rule))))
  }
  # At this power the Energy score is the CRPS.
  score <- if (rule$score == "energy" && rule$beta == 1) "crps" else rule$score
  entry <- scoring_rules[[score]]
  if (is.null(entry$needs)) {
    fail(
      "score",
      paste0(
        "The ", entry$label, " with this `beta` is for Pareto laws, and ", quoted(name),
        " is a model."
      ),
      "Use the log score or `score = \"crps\"`, or score its Pareto limit with `tail = \"limit\"`."
    )
  }
  if (entry$needs == "log_density" && is.null(law_of(model, name)$log_density)) {
    fail(
      "score",
      paste0(
        "The ", entry$label, " needs a density, and ", quoted(name), " has none",
        if (!is.null(model$draws)) ": it is a set of simulated losses", "."
      ),
      "Use `score = \"crps\"`."
    )
  }
}

pareto_candidates <- function(gammas) {
  values <- check_positive(gammas, "gammas", most = candidate_limit)
  labels <- paste0("Pareto(", signif(values, 6), ")")
  close <- labels %in% labels[duplicated(labels) & !duplicated(values)]
  labels[close] <- sprintf("Pareto(%.17g)", values[close])
  given <- rlang::names2(gammas)
  labels[given != ""] <- given[given != ""]
  keep <- !(duplicated(values) & duplicated(labels))
  candidates <- lapply(values, function(gamma) list(gamma = gamma))
  rlang::set_names(candidates, labels)[keep]
}

candidate_gammas <- function(candidates) {
  vapply(candidates, function(one) one$gamma, 0, USE.NAMES = FALSE)
}

# The leading columns of a table that has `each` rows for every candidate.
candidate_columns <- function(candidates, each = 1) {
  list(
    model = rep(names(candidates), each = each),
    gamma = rep(candidate_gammas(candidates), each = each)
  )
}

# seq() makes values that differ from the typed ones in the last digit.
match_gamma <- function(gamma, candidates) {
  distance <- abs(candidate_gammas(candidates) / gamma - 1)
  intersect(which.min(distance), which(distance < 1e-10))
}
