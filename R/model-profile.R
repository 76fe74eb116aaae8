# Turns the candidates into what Rust needs to score them on one sample.

#' The candidates' values at a sample's largest losses
#' @param candidates As returned by `check_candidates()`.
#' @param sample As made by `read_samples()`.
#' @param rule As returned by `check_rule()`.
#' @return A list like `candidates`. A model is replaced by its values, and is
#'   marked `impossible` if it rules out a scored loss.
#' @noRd
profile_candidates <- function(candidates, sample, rule) {
  warn_outside_theory(sample, rule)
  models <- which(vapply(candidates, is_model, NA))
  if (length(models) == 0) {
    return(candidates)
  }
  check_room(length(models) * length(sample$top), 64)
  candidates[models] <- Map(function(model, name) {
    check_reach(model, name, sample)
    profile_model(model, name, sample, rule)
  }, candidates[models], names(models))
  impossible <- Filter(function(one) isTRUE(one$impossible), candidates)
  if (length(impossible) > 0) warn_impossible(names(impossible))
  candidates
}

profile_model <- function(model, name, sample, rule) {
  top <- sample$top
  law <- law_of(model, name)
  if (rule$score == "log") {
    profile <- list(log_density = law$log_density(top), log_survival = law$log_survival(top))
  } else if (is.null(model$draws)) {
    profile <- core_calling(core_profile, law$log_survival, top)
  } else {
    profile <- core(core_profile(model$draws, top))
  }
  check_profile(profile, name, top)
  if (rule$score == "log" && is.null(model$package)) check_density(law, name, top)
  scored <- profile$log_density[seq_len(last(sample$k))]
  if (!is.null(sample$censored)) {
    bounds <- which(is_censored(sample, length(scored)))
    scored[bounds] <- profile$log_survival[bounds]
  }
  profile$impossible <- min(scored, profile$log_survival[sample$k[1] + 1]) == -Inf
  profile
}

check_profile <- function(profile, name, top) {
  levels <- profile$log_survival
  rises <- if (is.unsorted(levels)) which(diff(levels) < -1e-9 * (1 + abs(levels[-1])))
  if (length(rises) > 0 || is.unsorted(levels > -Inf)) {
    fail(
      "model",
      paste0("The survival function of ", quoted(name), " rises with the loss."),
      "It must give the chance of exceeding a loss, not the distribution function."
    )
  }
  if (!all(is.finite(profile$spread))) {
    fail(
      "score",
      paste("The CRPS of", quoted(name), "is not finite: it needs gamma < 2."),
      "Use the log score."
    )
  }
}

# A spliced density that lacks its weights would win or lose for no reason.
check_density <- function(law, name, top) {
  cuts <- unique(top[thin_k(1L, length(top), 40)])
  # Stopping short of the largest loss leaves out any mass at a policy limit.
  cuts[1] <- max(cuts[1] * (1 - 1e-9), cuts[2])
  levels <- law$log_survival(cuts)
  mass <- core_calling(core_log_integrals, law$log_density, cuts[-1], cuts[-length(cuts)])
  gap <- exp(mass - levels[-1]) + expm1(-diff(levels))
  at <- which(abs(gap) > 1e-3 & abs(levels[-1]) < 1e9)[1]
  if (!is.na(at)) {
    caution(
      "density",
      paste0(
        "The density of ", quoted(name), " does not match its survival function between ",
        number(cuts[at + 1]), " and ", number(cuts[at]), ", so its log score is not valid."
      ),
      "The density must be minus the slope of the survival function; check any weights."
    )
  }
}

# A GPD says nothing below its threshold, and simulated losses nothing above their largest.
check_reach <- function(model, name, sample) {
  top <- sample$top
  lowest <- top[last(sample$k) + 1]
  if (isTRUE(lowest < model$from)) {
    usable <- sum(top >= model$from) - 1
    fail(
      "sample",
      paste0(
        quoted(name), " holds only above ", number(model$from, 7), ", but the threshold at k = ",
        typed(last(sample$k)), " is ", number(lowest, 7), "."
      ),
      c(if (usable > 0) largest_usable(usable), "To go further, fit it above a lower threshold.")
    )
  }
  if (isTRUE(model$draws[1] <= top[sample$k[1] + 1])) {
    usable <- sum(top >= model$draws[1])
    fail(
      "sample",
      paste0(
        "The simulated losses of ", quoted(name), " end at ", number(model$draws[1], 7),
        ", so none exceeds the threshold at k = ", typed(sample$k[1]), "."
      ),
      paste0(
        "Simulate more losses",
        if (usable < length(top)) paste(", or start `k` at", typed(usable), "or above"), "."
      )
    )
  }
}

warn_impossible <- function(names) {
  caution(
    "impossible",
    paste0(
      "The score is -Inf for ", listed(quoted(names)), ": zero density at a scored loss, ",
      "or no chance of exceeding a threshold. Such a model ranks last."
    ),
    "Check its support and units. If its functions underflow, give them a `log` argument."
  )
}
