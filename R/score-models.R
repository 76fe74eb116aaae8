# Turns the candidates into what Rust needs to score them on one sample.

#' The candidates' values at a sample's largest losses
#' @param candidates As returned by `check_candidates()`.
#' @param sample As made by `read_samples()`.
#' @param rule As returned by `check_rule()`.
#' @return A list like `candidates`. A model is replaced by its values, and is
#'   marked `impossible` if it rules out a scored loss.
#' @noRd
candidate_values <- function(candidates, sample, rule) {
  warn_outside_theory(sample, rule)
  models <- which(vapply(candidates, is_model, NA))
  if (length(models) == 0) {
    return(candidates)
  }
  check_room(length(models) * length(sample$top), 64)
  candidates[models] <- Map(function(model, name) {
    law <- candidate_law(model, name, sample)
    c(model_values(law, name, sample, rule), model_weight(model, law, sample))
  }, candidates[models], names(models))
  impossible <- Filter(function(one) isTRUE(one$impossible), candidates)
  warn_if_impossible(names(impossible))
  candidates
}

model_values <- function(law, name, sample, rule) {
  values <- with_masses(core_calling(core_law_values, law, sample$top, rule), law, name, sample)
  check_converges(values$beyond, name, rule)
  # Only the log score is infinite where the density is 0.
  scored <- if (rule$score == "log") values$log_density[seq_len(last(sample$k))]
  if (!is.null(sample$censored)) {
    bounds <- which(is_censored(sample, length(scored)))
    scored[bounds] <- values$log_survival[bounds]
  }
  values$impossible <- min(scored, values$log_survival[sample$k[1] + 1]) == -Inf
  values
}

# Checks a law's values at the losses, and lets a censored loss count the mass at its limit.
with_masses <- function(values, law, name, sample) {
  top <- sample$top
  check_falling(values$log_survival, name)
  if (!is.null(sample[["truncation"]])) {
    values$at_truncation <- core_calling(
      core_log_survival, law, 0, pmax(sample$truncation, last(top))
    )
  }
  masses <- masses_at(law, unique(top[sample$censored]))
  if (length(masses$at) > 0) {
    tied <- which(top %in% masses$at)
    values$log_survival[tied] <- masses$log_reach[match(top[tied], masses$at)]
  }
  if (!is.null(law$author) && (law$author == "package" || length(values$log_density) > 0)) {
    check_density(law, name, c(top[thin_k(1L, length(top), 40)], masses$at))
  }
  values
}

#' Those of some limits at which a law has a mass
#' @param law As returned by `law_of()`.
#' @param limits Numbers.
#' @return A list of the limits `at`, and the log of P(X >= limit) at each.
#' @noRd
masses_at <- function(law, limits) {
  if (length(limits) == 0) {
    return(NULL)
  }
  near <- as.vector(outer(limits, 1 - c(0, 1e-12, 1e-10)))
  levels <- matrix(core_calling(core_log_survival, law, 0, near), ncol = 3)
  # A steep but continuous fall goes on between the two points below the limit.
  jumps <- which(levels[, 2] - levels[, 1] > 1e-9 + levels[, 3] - levels[, 2] &
    levels[, 3] - levels[, 2] < 1e-3)
  list(at = limits[jumps], log_reach = levels[jumps, 2])
}

warn_if_impossible <- function(names) {
  if (length(names) > 0) {
    caution(
      "impossible",
      paste0(
        "The score is -Inf for ", listed(quoted(names)), ": zero density at a scored loss, ",
        "or no chance of exceeding a threshold. Such a model ranks last."
      ),
      "Check its support and units. If its functions underflow, give them a `log` argument."
    )
  }
}

# Corollary 1's conditions, with the Hill estimate for the true index.
warn_outside_theory <- function(sample, rule) {
  if (!is_unbounded(rule)) {
    return(invisible())
  }
  k <- last(sample$k)
  hill <- hill_at(sample, k)$gamma
  if (rule$beta * hill < 0.5) {
    return(invisible())
  }
  failing <- if (rule$beta * hill >= 1) {
    c("consistency", "beta < 1/gamma", "one loss can decide the mean score")
  } else {
    c("normality", "beta < 1/(2 gamma)", "a score's interval may be too short")
  }
  caution(
    failing[1],
    paste0(
      "The ", rule_label(rule), " needs ", failing[2], " for ", failing[1],
      ", but beta is ", number(rule$beta), " and the Hill estimate at k = ",
      typed(k), " is ", number(hill, 3), ", so ", failing[3], "."
    ),
    paste0(
      "Use the log score, or `score = \"energy\"` with `beta` below ", number(0.5 / hill, 3), "."
    )
  )
}
