#' Turn a fit or simulated losses into a model
#'
#' The `models` of [tail_rank()] are converted for you, so call this only to
#' look at the result or to give it `gamma`.
#'
#' @details
#' Simulated losses stand for their own empirical law, with survival function
#' \eqn{S(x)} equal to the share of them above \eqn{x}. That has no density, so
#' it needs `score = "crps"`. They must reach above every threshold; to keep
#' their own noise small, simulate many times more losses than you observed.
#'
#' @param fit A fit by `fitdistrplus::fitdist()`, `fitdistrplus::fitdistcens()`
#'   or `evd::fpot()`, or a numeric vector of simulated losses. For a fit by
#'   fitdistrplus, the family's package must be attached.
#' @param ... Must be empty.
#' @param gamma Positive number: the tail index, where it is not known.
#' @return A `tailscore_model`, as from [tail_model()].
#' @export
#' @examplesIf requireNamespace("fitdistrplus", quietly = TRUE)
#' data(danishuni, package = "fitdistrplus")
#' as_tail_model(fitdistrplus::fitdist(danishuni$Loss, "lnorm"))
#' as_tail_model(rlnorm(1e5))
as_tail_model <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  if (missing(fit)) fit <- NULL
  convert_model(fit, "`fit`", gamma, parent.frame())
}

#' Convert anything that can be a model
#' @param fit,gamma As the user gave them.
#' @param name String: what to call `fit` in messages.
#' @param env Environment in which to look for a family.
#' @noRd
convert_model <- function(fit, name, gamma, env) {
  if (is_model(fit)) {
    if (!is.null(gamma)) refuse("gamma", "given when the model is made", gamma)
    open_result(fit)
  } else if (inherits(fit, c("fitdist", "fitdistcens"))) {
    parameters <- c(as.list(fit$estimate), fit$fix.arg)
    check_same_family(family_model(fit$distname, parameters, gamma, env), fit)
  } else if (inherits(fit, "pot") && inherits(fit, "uvevd")) {
    gpd_model(fit, gamma)
  } else if (is.numeric(fit)) {
    simulated_model(fit, name, gamma)
  } else {
    fail(
      "model", paste0(name, " is ", described(fit), ", which is not a model."),
      "Give a `tail_model()`, a fit by `fitdist()`, `fitdistcens()` or `fpot()`, or numbers."
    )
  }
}

# Packages use one name for different laws, and a fit records only the name.
check_same_family <- function(model, fit) {
  if (!is.numeric(fit$data) || length(fit$data) != fit$n || !is.null(fit$weights)) {
    return(model)
  }
  loglik <- sum(law_of(model, model$label)$log_density(as.double(fit$data)))
  if (is.finite(fit$loglik) && abs(loglik - fit$loglik) > 1e-4 * (1 + abs(fit$loglik))) {
    fail(
      "model",
      paste("The family", quoted(model$label), "that R finds now is not the one that was fitted."),
      "Attach the package that the fit used, after any other that has this family."
    )
  }
  model
}

gpd_model <- function(fit, gamma) {
  if (length(unique(fit$threshold)) != 1) {
    fail("model", "This GPD has a threshold that varies.", "Fit it above one threshold.")
  }
  parameters <- list(
    loc = unname(fit$threshold[1]), scale = unname(fit$scale), shape = fit$param[["shape"]]
  )
  family_model("evd::gpd", parameters, gamma, emptyenv())
}

simulated_model <- function(losses, name, gamma) {
  losses <- as_losses(losses, name)
  check_room(length(losses), 24)
  census <- survey_losses(losses, name, TRUE, length(losses))
  if (census$n < length(losses) || census$n_positive < 2) {
    fail(
      "model", paste(name, "must hold at least 2 positive simulated losses, and no missing one."),
      "Check the simulation. A tail index belongs in `gammas`."
    )
  }
  new_model("simulated", gamma, draws = census$top)
}
