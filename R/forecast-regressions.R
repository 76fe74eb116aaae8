# Regressions, as forecasts for the rows of `x`.
# lintr cannot see a generic in another file. # nolint start: object_name_linter.

#' A regression that waits for its data
#' @param fit The fitted model.
#' @param label,family Strings; see `new_forecast()`.
#' @param parameters Function of a data frame, giving the family's parameters for its rows.
#' @param gamma As the user gave it.
#' @noRd
regression_model <- function(fit, label, family, parameters, gamma) {
  if (!is.null(gamma)) refuse("gamma", "left out for a regression", gamma)
  terms <- stats::terms(fit)
  sizes <- NROW(fit$linear.predictors %||% fit$residuals)
  used <- all.vars(fit[["pred.formula"]] %||% stats::delete.response(terms))
  # R looks outside the data for a variable that it lacks, and would find the training rows.
  is_constant <- function(name) {
    value <- get0(name, environment(terms))
    !is.null(value) && !is.function(value) && NROW(value) < min(sizes, 50)
  }
  columns <- Filter(Negate(is_constant), c(used, all.vars(fit$call$offset)))
  new_model(label, NULL, per_claim = TRUE, regression = list(
    family = family, parameters = parameters, columns = unique(columns), fit = fit
  ))
}

check_plain_regression <- function(fit, classes, weights) {
  if (!class(fit)[1] %in% classes) refuse_regression(paste("is of class", quoted(class(fit)[1])))
  if (any(weights != 1, na.rm = TRUE)) {
    refuse_regression("has weights, so the spread of a new claim is not known")
  }
}

lognormal_regression <- function(fit, label, parameters, gamma) {
  scale <- response_scale(stats::terms(fit)[[2]])
  if (scale == 0) refuse_regression("is normal, and its response is not written as `log(loss)`")
  regression_model(fit, label, "lnorm", function(data) lapply(parameters(data), `*`, scale), gamma)
}

#' @export
as_tail_model.lm <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    check_plain_regression(fit, c("lm", "aov"), fit$weights)
    lognormal_regression(fit, "lm", function(data) {
      list(meanlog = stats::predict(fit, data), sdlog = stats::sigma(fit))
    }, gamma)
  })
}

#' @export
as_tail_model.glm <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    check_plain_regression(fit, c("glm", "gam", "bam"), fit$prior.weights)
    label <- class(fit)[1]
    if (label != "glm") {
      need_package("mgcv", "predict with its models")
      # predict() leaves it out.
      if (!is.null(fit$call$offset)) refuse_regression("has an offset outside its formula")
    }
    mean <- function(data) stats::predict(fit, data, type = "response")
    switch(fit$family$family,
      gaussian = lognormal_regression(fit, label, function(data) {
        list(meanlog = mean(data), sdlog = sqrt(fit[["sig2"]] %||% stats::sigma(fit)^2))
      }, gamma),
      gaulss = lognormal_regression(fit, label, function(data) {
        both <- mean(data)
        list(meanlog = both[, 1], sdlog = 1 / both[, 2])
      }, gamma),
      positive_regression(fit, label, mean, gamma)
    )
  })
}

# Each shape maximises the likelihood, given the fitted means.
positive_regression <- function(fit, label, mean, gamma) {
  family <- fit$family$family
  if (!family %in% c("Gamma", "inverse.gaussian")) refuse_regression(paste("is", quoted(family)))
  if (response_scale(stats::terms(fit)[[2]]) != 0) refuse_regression("is for the log of the loss")
  deviance <- fit$deviance / sum(fit$prior.weights)
  if (family == "inverse.gaussian") {
    parameters <- function(data) list(mean = mean(data), shape = 1 / deviance)
    return(regression_model(fit, label, "inverse_gaussian", parameters, gamma))
  }
  slope <- function(shape) log(shape) - digamma(shape) - deviance / 2
  shape <- stats::uniroot(slope, c(0.9, 2.1) / deviance, tol = 1e-12)$root
  regression_model(
    fit, label, "gamma", \(data) list(shape = shape, rate = shape / mean(data)), gamma
  )
}

#' @export
as_tail_model.survreg <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    need_package("survival", "predict with its models")
    check_plain_regression(fit, c("survreg", "survreg.penal"), fit$weights)
    if (length(fit$scale) != 1) refuse_regression("has strata")
    for (time in response_parts(fit)) {
      if (response_scale(time) != 0) refuse_regression("is for the log of the loss")
    }
    # predict() leaves an offset out.
    if (!is.null(attr(stats::terms(fit), "offset"))) refuse_regression("has an offset")
    law <- switch(if (is.character(fit$dist)) fit$dist else "",
      weibull = , exponential = ,
      rayleigh = list("weibull", function(place) list(shape = 1 / fit$scale, scale = exp(place))),
      loggaussian = , lognormal = list("lnorm", \(place) list(meanlog = place, sdlog = fit$scale)),
      loglogistic = list("loglogistic", function(place) list(location = place, scale = fit$scale)),
      refuse_regression("is not Weibull, lognormal or log-logistic")
    )
    # An aliased coefficient is NA, which predict() would pass on to every claim.
    full <- fit
    full$coefficients[is.na(full$coefficients)] <- 0
    parameters <- function(data) law[[2]](stats::predict(full, data, type = "lp"))
    regression_model(fit, "survreg", law[[1]], parameters, gamma)
  })
}

# nolint end
