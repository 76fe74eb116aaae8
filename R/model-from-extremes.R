# Fits by packages for extremes. Their fields are read, and the packages are not needed.
# lintr cannot see a generic in another file. # nolint start: object_name_linter.

#' A GPD above its threshold
#' @param threshold,scale,shape Numbers. Each may be repeated, but must not vary.
#' @param rate Number or `NULL`: the share of the losses that exceeded the threshold.
#' @param gamma As the user gave it.
#' @param data What the fit keeps of its losses, if anything.
#' @param label String.
#' @param exceedances Numbers or `NULL`: its losses above the threshold, if it keeps only those.
#' @param count Number or `NULL`: how many those were.
#' @noRd
gpd_model <- function(threshold, scale, shape, rate, gamma, data = NULL, label = "gpd",
                      exceedances = NULL, count = NULL) {
  parameters <- constant_parameters(loc = threshold, scale = scale, shape = shape)
  known <- is.numeric(rate) && length(rate) == 1 && isTRUE(rate > 0 && rate <= 1)
  facts <- if (known) rate_facts(as.double(rate), parameters$loc, data, exceedances, count)
  model <- new_model(
    label, gamma,
    parameters = parameters, law = "gpd", rate = facts$rate, share_positive = facts$share_positive
  )
  model$fitted_to <- facts$fitted_to
  with_index(model, parameters$shape)
}

gev_model <- function(loc, scale, shape, gamma) {
  own <- constant_parameters(loc = loc, scale = scale, shape = shape)
  with_index(new_model("gev", gamma, parameters = own, law = "gev"), own$shape)
}

constant_parameters <- function(...) {
  parameters <- lapply(list(...), function(values) unique(as.double(values)))
  if (any(lengths(parameters) > 1)) refuse_covariates()
  stopifnot(lengths(parameters) == 1, is.finite(unlist(parameters)), parameters$scale > 0)
  parameters
}

refuse_covariates <- function() {
  fail(
    "model", "This fit has a threshold or a parameter that varies.",
    "Fit it above one threshold, with no covariates."
  )
}

# c() makes "shape.xi" of a fixed `shape = c(xi = 0.4)`.
parameter <- function(values, name) unname(values[sub("[.].*", "", names(values)) == name])

# A point process has the parameters of a GEV, which imply those of the excesses.
excess_scale <- function(threshold, loc, scale, shape) scale + shape * (threshold - loc)

#' @export
as_tail_model.pot <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    stopifnot(inherits(fit, c("uvevd", "uvpot")))
    threshold <- unique(fit$threshold)
    own <- lapply(c(loc = "loc", scale = "scale", shape = "shape"), parameter, values = fit$param)
    scale <- if (length(own$loc) == 1) {
      excess_scale(threshold, own$loc, own$scale, own$shape)
    } else {
      c(own$scale, fit$scale)[1]
    }
    gpd_model(
      threshold, scale, own$shape, fit$pat, gamma, fit[["data"]],
      exceedances = fit[["exceed"]], count = fit[["nat"]]
    )
  })
}

#' @export
as_tail_model.uvpot <- as_tail_model.pot

#' @export
as_tail_model.gpd <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, gpd_model(
    fit$threshold, fit$par.ests[["beta"]], fit$par.ests[["xi"]], 1 - fit$p.less.thresh, gamma,
    exceedances = fit[["data"]], count = fit[["n"]] * (1 - fit$p.less.thresh)
  ))
}

#' @export
as_tail_model.fGPDFIT <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    own <- attr(fit, "fit")
    gpd_model(
      attr(fit, "parameter")$u, own$par.ests[["beta"]], own$par.ests[["xi"]], 1 - own$prob, gamma,
      attr(fit, "data")[["x"]]
    )
  })
}

#' @export
as_tail_model.gpd.fit <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    # `mle` holds coefficients on the scale of the links, and `vals` the parameters.
    own <- fit[["vals"]]
    if (is.null(own)) {
      if (isTRUE(fit$trans) || length(fit$mle) > 2) refuse_covariates()
      own <- cbind(fit$mle[1], fit$mle[2], fit$threshold)
    }
    gpd_model(own[, 3], own[, 1], own[, 2], fit$rate, gamma, fit[["xdata"]])
  })
}

#' @export
as_tail_model.mev_gpd <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    # `estimate` leaves out a parameter that was held fixed.
    own <- c(fit[["param"]], fit[["estimate"]])
    gpd_model(
      fit$threshold, own[["scale"]], own[["shape"]], fit$pat, gamma,
      exceedances = fit[["exceedances"]] + fit$threshold[1], count = fit[["nat"]]
    )
  })
}

#' @export
as_tail_model.mev_gpdbayes <- as_tail_model.mev_gpd

#' @export
as_tail_model.gev <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    # evir's class has the same name.
    if (!inherits(fit, "uvevd")) {
      own <- fit[["par.ests"]]
      return(gev_model(own[["mu"]], own[["sigma"]], own[["xi"]], gamma))
    }
    if (!is.null(fit[["nsloc"]])) refuse_covariates()
    # With `prob`, a quantile takes the location's place in `param`.
    own <- lapply(c(loc = "loc", scale = "scale", shape = "shape"), parameter, values = fit$param)
    gev_model(c(own$loc, fit[["loc"]])[1], own$scale, own$shape, gamma)
  })
}

#' @export
as_tail_model.fevd <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    own <- fevd_parameters(fit)
    type <- tolower(fit$type)
    if (type %in% c("gumbel", "exponential")) own$shape <- 0
    if (type %in% c("gev", "gumbel", "frechet", "weibull")) {
      gev_model(own$location, own$scale, own$shape, gamma)
    } else {
      stopifnot(type %in% c("gp", "pp", "exponential", "pareto", "beta"))
      if (type == "pp") own$scale <- excess_scale(fit$threshold, own$location, own$scale, own$shape)
      gpd_model(fit$threshold, own$scale, own$shape, fit$rate, gamma, fit[["x"]])
    }
  })
}

fevd_parameters <- function(fit) {
  if (is.matrix(fit$results)) {
    fail(
      "model", "This fit holds draws from a posterior, not one law.",
      "Simulate losses from it, or write one law with `tail_model()`."
    )
  }
  # A fit by L-moments is a bare vector, and never holds a logarithm.
  by_likelihood <- is.list(fit$results)
  own <- as.list(if (by_likelihood) fit$results$par else fit$results)
  constant <- c(fit$const.loc, fit$const.scale, fit$const.shape)
  if (!all(constant, names(own) %in% c("location", "scale", "log.scale", "shape"))) {
    refuse_covariates()
  }
  # An exponential's scale is left as it is, whatever `use.phi` says.
  logged <- by_likelihood && isTRUE(fit$par.models$log.scale) && tolower(fit$type) != "exponential"
  if (!is.null(own$log.scale) || logged) {
    own$scale <- exp(own$log.scale %||% own$scale)
  }
  own
}

#' @export
as_tail_model.conpl <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    index <- 1 / (fit$pars - 1)
    rate <- mean(fit$dat >= fit$xmin)
    gpd_model(fit$xmin, index * fit$xmin, index, rate, gamma, fit$dat, "conpl")
  })
}

#' @export
as_tail_model.SpliceFit <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  from_fields(fit, {
    joints <- as.double(fit[["t"]])
    types <- fit$type[-1]
    shape <- as.double(fit$EVTfit$gamma)
    parameters <- list(
      from = fit$trunclower, weights = diff(c(0, fit$const, 1)),
      erlang_weights = fit$MEfit[["p"]], erlang_shapes = fit$MEfit$shape, theta = fit$MEfit$theta,
      joints = joints, shapes = shape,
      scales = if (types[1] == "GPD") fit$EVTfit$sigma else shape * joints,
      ends = pmin(c(joints[-1], Inf), fit$EVTfit$endpoint %||% Inf)
    )
    stopifnot(
      all(types == "GPD") || all(endsWith(types, "Pa")), lengths(parameters) > 0,
      !anyNA(unlist(parameters)), parameters$scales > 0, parameters$weights >= 0,
      c(lengths(parameters[c("shapes", "scales")]), length(fit$const)) == length(joints)
    )
    model <- new_model("splice", gamma, parameters = parameters, law = "splice")
    with_index(model, if (last(parameters$ends) == Inf) last(shape) else 0)
  })
}

# nolint end
