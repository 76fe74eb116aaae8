# Models with a parameter value for each claim.

# Laws that base R lacks, with a value of each parameter for each claim.
forecast_laws <- list(
  loglogistic = list(
    density = function(x, location, scale, log) {
      stats::dlogis(log(x), location, scale, log = TRUE) - log(x)
    },
    survival = function(x, location, scale, log) {
      stats::plogis(log(x), location, scale, lower.tail = FALSE, log.p = TRUE)
    }
  ),
  inverse_gaussian = list(
    density = function(x, mean, shape, log) {
      (log(shape / (2 * pi * x^3)) - shape * (x / mean - 1)^2 / x) / 2
    },
    survival = function(x, mean, shape, log) {
      beyond <- function(sign) stats::pnorm(-sqrt(shape / x) * (x / mean + sign), log.p = TRUE)
      beyond(-1) + log(-expm1(pmin(2 * shape / mean + beyond(1) - beyond(-1), 0)))
    }
  ),
  distributions = list(
    density = function(x, of) unlist(Map(stats::density, as.list(of), x)),
    survival = function(x, of) 1 - unlist(Map(distributional::cdf, as.list(of), x))
  )
)

#' A forecast from a family of stats or of `forecast_laws`
#' @param label,family Strings.
#' @param parameters Named list.
#' @noRd
new_forecast <- function(label, family, parameters) {
  functions <- forecast_laws[[family]] %||% find_family(paste0("stats::", family))[c("d", "p")]
  new_model(
    label, NULL,
    parameters = parameters, functions = functions, per_claim = TRUE,
    rows = max(lengths(parameters))
  )
}

#' A forecast's law for some rows
#' @param model A `tailscore_model` with `rows`.
#' @param name String: what to call it in messages.
#' @return A function of row numbers, giving `log_survival` and `log_density`. Each takes a loss
#'   for each of those rows.
#' @noRd
law_for_rows <- function(model, name) {
  functions <- model_functions(model)
  function(rows) {
    own <- lapply(model$parameters, function(value) {
      if (NROW(value) != model$rows) value else take_rows(value, rows)
    })
    checked_law(functions, own, name, end = function(...) Inf)
  }
}

# One family's distributions become its parameters, which is a hundred times quicker.
distribution_forecast <- function(fit) {
  family <- unique(tryCatch(stats::family(fit), error = function(e) NA))
  names <- list(
    lognormal = c("lnorm", meanlog = "mu", sdlog = "sigma"), exponential = c("exp", rate = "rate"),
    normal = c("norm", mean = "mu", sd = "sigma"),
    gamma = c("gamma", shape = "shape", rate = "rate"),
    weibull = c("weibull", shape = "shape", scale = "scale")
  )[[if (length(family) == 1) family else ""]]
  if (is.null(names)) {
    return(new_forecast("distribution", "distributions", list(of = fit)))
  }
  own <- lapply(names[-1], function(name) vapply(unclass(fit), function(one) one[[name]], 0))
  new_forecast("distribution", names[[1]], own)
}

#' @export
as_tail_model.distribution <- function(fit, ..., gamma = NULL) { # nolint: object_name_linter.
  check_no_dots(...)
  if (length(fit) == 0) refuse("fit", "one distribution, or one for each claim", NULL)
  if (length(fit) > 1 && inherits(fit, "vctrs_vctr")) {
    return(distribution_forecast(fit))
  }
  model <- new_model("distribution", gamma, parameters = list(of = fit), law = "distribution")
  law_of(model, model$label)$log_density(1)
  model
}
