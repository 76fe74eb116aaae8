#' Describe a model for the losses
#'
#' Makes a candidate for the `models` of [tail_rank()], from a family of
#' distributions or from your own functions. To convert a fit or simulated
#' losses, see [as_tail_model()].
#'
#' @details
#' A model with density \eqn{f} and survival function \eqn{S} is scored by its
#' law above each threshold \eqn{t}. For a loss \eqn{Y}, the log score is
#' \deqn{\log f(Y) + \log t - \log S(t),}
#' and the CRPS is
#' \deqn{-\frac{1}{t} \left[ Y - t - 2 \int_t^Y \frac{S(x)}{S(t)} dx +
#'   \int_t^\infty \frac{S(x)^2}{S(t)^2} dx \right].}
#' So only the shape of the tail counts, and not how much weight it has.
#'
#' # A forecast for each claim
#'
#' A parameter may have a value for each row of the `x` that the model is scored on.
#' That hands over any model's predictions, such as those of gamlss or a boosted model:
#'
#' ```
#' tail_model("gamma", shape = 1 / sigma^2, scale = predict(boosted, claims) * sigma^2)
#' ```
#'
#' Your own functions must then take those parameters as arguments, and work element by
#' element. See [tail_rank()] for how such a forecast is scored.
#'
#' # Known tail indices
#'
#' `tail = "limit"` scores the Pareto law with the model's index. It is known
#' for these families:
#'
#' * stats: `cauchy`, `f` and `t`.
#' * actuar: `burr`, `fpareto`, `genpareto`, `invburr`, `invexp`, `invgamma`,
#'   `invparalogis`, `invpareto`, `invtrgamma`, `invweibull`, `lgamma`,
#'   `lgompertz`, `llogis`, `paralogis`, `pareto` (the Lomax), `pareto1` to
#'   `pareto4`, `pearson6` and `trbeta`.
#' * evd: `frechet`.
#' * Any package's `gev` and `gpd`, with a positive shape.
#'
#' The lognormal, Weibull, gamma and other light families of those packages
#' have no Pareto limit.
#'
#' # Hard cases
#'
#' * Where a survival function underflows or loses its digits, it is recovered
#'   by integrating the density. The GPD, the GEV and the non-central F and t
#'   are computed by tailscore itself.
#' * A survival function that falls to 0 may return `NaN` past that end point.
#' * A model that rules out a scored loss scores `-Inf` and ranks last, with a
#'   warning. The other rows are not affected, though it still counts as a rival.
#' * A GPD says nothing below its own threshold, so a `k` that reaches there is
#'   an error, which gives the largest usable `k`.
#' * A censored loss scores \eqn{P(X \ge y)}, so a mass at the limit counts.
#' * A function that fails, or returns `NaN` or the wrong length, is an error.
#'   A density that does not match its survival function is an error too.
#' * A saved result prints and tabulates anywhere. Prices and QQ plots load the
#'   family's package, which need not be attached. Your own functions are saved
#'   without the global variables that they use.
#'
#' @param family String, such as `"lnorm"`: a family whose `d` and `p`
#'   functions R can find. `"actuar::burr"` names the package too.
#' @param ... The parameters, by their full names. They are also passed to
#'   `density` and `survival`.
#' @param density,survival Vectorised functions of the loss, in place of
#'   `family`. The CRPS needs only `survival`. One that has an argument `log`
#'   or `log.p` is asked for logarithms, which cannot underflow.
#' @param gamma Positive number: the tail index, where it is not known. If the
#'   family or the functions have a parameter of this name, it is that parameter.
#' @return A `tailscore_model`.
#' @export
#' @examples
#' set.seed(1)
#' x <- rlnorm(2000, 0.5, 1.5)
#' lomax <- tail_model(
#'   density = function(x) 2 / 4 * (1 + x / 4)^-3,
#'   survival = function(x) (1 + x / 4)^-2,
#'   gamma = 0.5
#' )
#' lognormal <- tail_model("lnorm", meanlog = 0.5, sdlog = 1.5)
#' tail_rank(x, models = list(lomax = lomax, lognormal = lognormal), gammas = 1)
tail_model <- function(family = NULL, ..., density = NULL, survival = NULL, gamma = NULL) {
  parameters <- check_parameters(rlang::list2(...))
  if (is.null(density) && is.null(survival)) {
    found <- find_family(family, parent.frame())
    if (takes(found$d, "gamma")) {
      parameters$gamma <- gamma
      gamma <- NULL
    }
    return(family_model(found, parameters, gamma))
  }
  if (!is.null(family)) refuse("family", "left out if you give functions", family)
  if (!is.function(survival)) refuse("survival", "a function of the loss", survival)
  if (!is.null(density) && !is.function(density)) {
    refuse("density", "a function of the loss", density)
  }
  functions <- list(density = density, survival = survival)
  is_parameter <- !is.null(gamma) && any(vapply(c(density, survival), takes, NA, "gamma"))
  if (is_parameter) parameters$gamma <- gamma
  model <- new_model(
    "custom", if (!is_parameter) gamma,
    parameters = parameters, functions = functions
  )
  model <- with_rows(model)
  if (is_parameter && !is_forecast(model) && falls_as_pareto(model, gamma)) {
    model$gamma <- as.double(gamma)
  }
  model
}

# A parameter called gamma is often the tail index as well.
falls_as_pareto <- function(model, gamma) {
  slope <- function() diff(law_of(model, model$label)$log_survival(c(1e19, 1e20))) / log(10)
  isTRUE(tryCatch(gamma > 0 && abs(gamma * slope() + 1) < 0.01, error = function(e) FALSE))
}

#' @export
print.tailscore_model <- function(x, ...) {
  model <- open_result(x)
  values <- vapply(model$parameters, function(value) {
    if (rlang::is_bare_numeric(value, 1)) number(value) else described(value)
  }, "")
  say(
    "Tail model: ", if (!is.null(model$package)) paste0(model$package, "::"), model$label,
    if (length(values) > 0) paste0("(", toString(paste(names(values), "=", values)), ")"),
    if (!is.null(model$draws)) paste0(", with ", counted(length(model$draws), "positive value"))
  )
  say(if (is_forecast(model)) {
    "It has a law for each claim."
  } else if (isTRUE(model$light)) {
    "It has no Pareto limit."
  } else if (is.na(model$gamma)) {
    "Its tail index is not known."
  } else {
    paste0("Its tail index is ", number(model$gamma), ", meaning survival x^(-1/gamma).")
  })
  invisible(x)
}
