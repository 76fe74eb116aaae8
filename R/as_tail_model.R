#' Turn a fit or simulated losses into a model
#'
#' The `models` of [tail_rank()] go through this generic, so call it only to
#' look at the result, or to give it `gamma` or `family`.
#'
#' @details
#' | from | fit |
#' |---|---|
#' | fitdistrplus | `fitdist()`, `fitdistcens()` |
#' | MASS | `fitdistr()` |
#' | evd | `fpot()`, `fgev()` |
#' | evir | `gpd()`, `gev()` |
#' | fExtremes, ismev | `gpdFit()`, `gpd.fit()` |
#' | extRemes, mev, POT | `fevd()`, `fit.gpd()`, `fitgpd()` |
#' | poweRlaw | `conpl` |
#' | ReIns | `SpliceFit` |
#' | distributional | one continuous distribution, or one for each claim |
#' | stats, survival, mgcv | `lm()`, `glm()`, `survreg()`, `gam()` |
#' | tailscore | [tail_fit()] |
#'
#' A GPD or power law holds only above its threshold. Its fields are read, and
#' its package is not needed. One with covariates is an error.
#'
#' Fits by evir and mev, and some by POT, keep only their exceedances, so their rate
#' counts any nil claims, and POT's `"pwmu"` counts missing values too. That is allowed
#' for on the losses that they were fitted to. Beside other losses of which over 1% are nil,
#' only their shape is used, with a warning. So drop those before fitting and scoring.
#'
#' A fit by fitdistrplus records only its family's name, which packages use for
#' different laws. Among the loaded packages, the law that gives the fit's
#' log-likelihood is taken. If the fit has dropped its data and several attached
#' laws could be meant, give `family`.
#'
#' A fit by MASS records no family. The lognormal, normal, exponential, gamma and
#' t are recognised; for others give `family`, and any parameter that was held fixed.
#'
#' Simulated losses stand for their own empirical law, with survival function
#' \eqn{S(x)} equal to the share of them above \eqn{x}. That has no density, so
#' it needs `score = "crps"`. They must reach above every threshold; to keep
#' their own noise small, simulate many times more losses than you observed.
#'
#' # Regressions
#'
#' A regression predicts on the `x` that it is scored on, which must be a data frame
#' with its covariates. Its response must be a column, or `log()` of one.
#'
#' | fit | each claim's law |
#' |---|---|
#' | `lm()`, or a Gaussian `glm()` or `gam()`, of `log(loss)` | lognormal, with the residual sd |
#' | `gam()` of `log(loss)` with `gaulss()` | lognormal, with its own sd |
#' | Gamma or inverse Gaussian `glm()` or `gam()` | that, with the maximum-likelihood shape |
#' | `survreg()` | Weibull, exponential, lognormal or log-logistic |
#'
#' A [tail_fit()] with `covariates` is a regression too, when it is scored. When it is priced as a
#' model, it is the law of its whole book.
#'
#' Weights, strata and other families are errors. Hand those over with [tail_model()].
#' So is an `origin` in `Surv()`.
#'
#' * A response that differs from the scored losses, on claims that are not censored, gets a
#'   warning. So does one that `x` lacks, unless the regression was fitted to those losses.
#' * An offset or covariate that is held as numbers, and not read from `x`, is an error on any
#'   rows but those that were fitted.
#' * A claim with a level that the fit never saw is forecast at the commonest level, with a
#'   warning. Outside folds, it is an error if more than a tenth of the claims have one.
#' * Where a fold would leave a factor with one level, the fit sees one claim of that fold too,
#'   with a warning.
#' * An aliased coefficient counts as 0, with a warning if a claim's forecast depends on that.
#' * Nil claims and missing losses need no forecast, so their covariates do not matter.
#'
#' # Your own class
#'
#' Write a method that returns a [tail_model()], as in the examples. A package
#' can register it without importing tailscore, by
#' `S3method(tailscore::as_tail_model, my_fit)` in its `NAMESPACE`.
#'
#' @param fit A fit from the table below, or a numeric vector of simulated losses.
#' @param ... For a fit by MASS, the parameters that were held fixed. Otherwise empty.
#' @param gamma Positive number: the tail index, where it is not known. It never
#'   replaces a fitted parameter of that name.
#' @param family String, such as `"weibull"` or `"actuar::pareto"`: the family
#'   that was fitted.
#' @return A `tailscore_model`, as from [tail_model()].
#' @export
#' @examples
#' as_tail_model(rlnorm(1e5))
#'
#' as_tail_model.log_fit <- function(fit, ...) {
#'   tail_model("lnorm", meanlog = fit$centre, sdlog = fit$spread)
#' }
#' mine <- structure(list(centre = 0, spread = 1), class = "log_fit")
#' tail_rank(rlnorm(1000), models = list(mine = mine), gammas = 0.5)
#' @examplesIf requireNamespace("fitdistrplus", quietly = TRUE)
#' data(danishuni, package = "fitdistrplus")
#' as_tail_model(fitdistrplus::fitdist(danishuni$Loss, "lnorm"))
as_tail_model <- function(fit, ..., gamma = NULL) {
  if (missing(fit)) refuse("fit", "a fit or simulated losses", NULL)
  UseMethod("as_tail_model")
}

#' @export
as_tail_model.tailscore_model <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  if (!is.null(gamma)) refuse("gamma", "given when the model is made", gamma)
  open_result(fit)
}

#' @export
as_tail_model.function <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  if (inherits(fit, "ecdf") || !is.function(fit)) {
    return(as_tail_model.default(fit))
  }
  new_model(
    if (identical(fit, tail_fit)) "tail_fit" else "refitted", gamma, per_claim = TRUE, refit = fit
  )
}

#' @export
as_tail_model.default <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  if (!is.numeric(fit)) {
    fail(
      "model", paste0("This is ", described(fit), ", which is not a model."),
      "Give a `tail_model()`, a fit that `?as_tail_model` lists, or simulated losses."
    )
  }
  if (length(fit) <= 20 && !all(grepl("^[0-9]*$", names(fit), useBytes = TRUE))) {
    fail(
      "model", paste0(listed(ticked(names(fit))), " look like parameters, not simulated losses."),
      "Name their family, as in `tail_model(\"lnorm\", meanlog = 0.5, sdlog = 1.5)`."
    )
  }
  name <- "The vector of simulated losses"
  losses <- as_losses(fit, name)
  check_room(length(losses), 24)
  counts <- count_losses(losses, name, TRUE, length(losses))
  if (counts$n < length(losses) || counts$n_positive < 2) {
    fail(
      "model", "There must be at least 2 positive simulated losses, and no missing one.",
      "Check the simulation. A tail index belongs in `gammas`."
    )
  }
  new_model("simulated", gamma, draws = counts$top, share_positive = counts$n_positive / counts$n)
}

#' Convert a member of `models`
#' @param fit As the user gave it.
#' @param name String: what to call it in messages.
#' @param env Environment of the user's call, where methods and families are looked for.
#' @noRd
convert_model <- function(fit, name, env) {
  model <- tryCatch(
    eval(quote(convert(fit)), list(convert = as_tail_model, fit = fit), env),
    error = function(e) {
      if (inherits(e, "tailscore_error")) fail_again(e, paste0(name, ": "))
      fail(
        "model", paste(name, "could not be converted:", conditionMessage(e)),
        "Check its method for `as_tail_model()`."
      )
    }
  )
  if (!is_model(model)) {
    fail(
      "model", paste0(name, ": its method for `as_tail_model()` returned ", described(model), "."),
      "The method must return a `tail_model()`."
    )
  }
  model
}

#' @export
as_tail_model.tailscore_fit <- function(fit, ..., gamma = NULL) {
  check_no_dots(...)
  group <- only_group(fit, "use as a model")
  model <- new_model(
    "tail_fit", gamma,
    parameters = c(group$severity$smooth, from = group$book$lowest), law = "fit",
    share_positive = group$book$share_positive
  )
  if (is_by_risk(fit)) {
    model$rated <- list(coding = fit$coding, rating = group_rating(fit, 1))
    model$rated$uncapped <- group[["profile"]]$smooth
  }
  model
}
