# A regression's predictions on `x`, and what is in doubt about them.

#' A regression as a forecast
#' @param model A `tailscore_model` with `regression`.
#' @param name,x,claims,fold As for `for_rows()`.
#' @noRd
predicted_on <- function(model, name, x, claims, fold) {
  own <- model$regression
  # A model saved by release 0.2.0 holds its fit only there.
  own$fit <- own[["fit"]] %||% environment(own$parameters)$fit
  check_covariates(own$columns, name, x)
  rows <- fold %||% seq_along(claims$loss)
  positive <- which(claims$loss > 0)
  # Other rows are never scored, and may have any level.
  wanted <- fold %||% positive
  predicting <- function(work) {
    tryCatch(work, error = function(e) refuse_prediction(name, conditionMessage(e)))
  }
  check_not_stored(own$fit, name, take_rows(x, wanted), claims$loss[wanted])
  known <- predicting(with_known_levels(own$fit, x, positive))
  # So many are not rare levels, but another coding.
  if (is.null(fold) && length(known$rows) > length(positive) / 10) {
    refuse_prediction(name, paste0("the fit never saw the level of ", in_rows(known$rows), "."))
  }
  data <- take_rows(known$x, wanted)
  # R's warnings of aliasing and of NaN give way to ours, which name the rows.
  is_noisy <- anyNA(own$fit$coefficients) || identical(own$fit[["family"]]$link, "1/mu^2")
  quiet <- if (is_noisy) suppressWarnings else identity
  parameters <- lapply(predicting(quiet(own$parameters(data))), as.vector)
  check_predictions(parameters, own, name, data, wanted)
  forecast <- new_forecast(model$label, own$family, lapply(parameters, function(value) {
    if (length(value) == length(wanted)) value[match(rows, wanted)] else value
  }))
  forecast$caveats <- list(
    response = response_caveat(own$fit, x, claims), level = intersect(known$rows, wanted),
    aliased = wanted[predicting(undetermined_rows(own$fit, data))]
  )
  forecast
}

check_covariates <- function(columns, name, x) {
  absent <- setdiff(columns, names(x))
  if (!is.data.frame(x) || length(absent) > 0) {
    fail(
      "column",
      paste0(quoted(name), " predicts from ", ticked(c(absent, "x")[1]), ", which `x` lacks."),
      "Give a data frame with the regression's covariates as `x`, and fit it with `data =`."
    )
  }
}

refuse_prediction <- function(name, cause) {
  fail(
    "model", paste(quoted(name), "cannot predict on `x`:", cause),
    "Check that `x` has the same covariates, with their levels spelt in the same way."
  )
}

in_rows <- function(rows) {
  if (length(rows) == 1) {
    return(paste("the claim in row", typed(rows)))
  }
  paste0(whole(length(rows)), " claims, in rows ", listed(typed(sort(rows)), most = 3))
}

# A missing covariate is left to for_rows(), which has words for it.
check_predictions <- function(parameters, regression, name, data, rows) {
  present <- lapply(regression$columns, function(one) stats::complete.cases(data[[one]]))
  complete <- Reduce(`&`, present, TRUE)
  # A rate has the sign of its mean, and the inverse Gaussian's link gives NaN for a negative one.
  signed <- parameters[["rate"]] %||% parameters[["mean"]]
  link <- regression$fit[["family"]]$link
  negative <- which(complete & (signed < 0 | (is.nan(signed) & identical(link, "1/mu^2"))))
  if (length(negative) > 0) {
    fail(
      "model",
      paste0(
        quoted(name), " predicts a negative ", if (link == "1/mu^2") "square of the ", "mean for ",
        in_rows(rows[negative]), ", as its link ", quoted(link), " allows."
      ),
      paste0("Refit it with `", regression$fit$family$family, "(link = \"log\")`.")
    )
  }
  wild <- which(complete & !Reduce(`&`, lapply(parameters, is.finite)))
  if (length(wild) > 0) {
    fail(
      "model", paste0(quoted(name), " has no finite prediction for ", in_rows(rows[wild]), "."),
      "Check the covariates there: a term such as `log()` or `cut()` may be out of its range."
    )
  }
}

#' Warn once of each kind of caveat, however many folds have it
#' @param caveats List: the `caveats` of each of a candidate's models.
#' @param name String.
#' @noRd
warn_of_caveats <- function(caveats, name) {
  all_of <- function(kind) unlist(lapply(caveats, `[[`, kind))
  if (length(all_of("response")) > 0) {
    caution(
      "response", paste(quoted(name), all_of("response")[1]),
      "Fit it to the column that is scored, under the same name and in the same units."
    )
  }
  merge <- "Merge rare levels before fitting."
  words <- list(
    level = c("never saw the level of ", ", and forecasts the commonest level there.", merge),
    lent = c("was fitted to ", " before scoring it, or a factor would have had one level.", merge),
    aliased = c(
      "has an aliased coefficient, which counts as 0, and that decides its forecast for ", ".",
      "Drop the redundant term, or merge rare levels, before fitting."
    )
  )
  for (kind in names(words)) {
    own <- words[[kind]]
    rows <- all_of(kind)
    if (length(rows) == 0) next
    caution(kind, paste0(quoted(name), " ", own[1], in_rows(rows), own[2]), own[3])
  }
}
