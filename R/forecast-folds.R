# Refits a function in `models`, so that each claim has a fit that did not see it.

draw_folds <- function(size, folds) {
  if (folds > size) refuse("folds", "at most the number of positive losses", folds)
  rep_len(seq_len(folds), size)[sample.int(size)]
}

refitted <- function(refit, name, x, claims, fold, env) {
  rows <- rep(NA_integer_, length(fold))
  models <- list()
  for (number in seq_len(max(fold, na.rm = TRUE))) {
    label <- paste0(quoted(name), " in fold ", number)
    unseen <- which(fold == number)
    found <- fit_with_levels(refit, label, x, claims, which(fold != number), unseen)
    model <- as_scored(convert_model(found$fit, label, env))
    if (!is.null(model[["refit"]])) refuse("models", "functions that return a model", refit)
    if (is_regression(model)) {
      model <- in_fold(label, for_rows(model, name, x, claims, unseen))
      rows[unseen] <- seq_along(unseen)
    } else {
      if (is_forecast(model)) model <- in_fold(label, for_rows(model, name, x, claims))
      rows[unseen] <- unseen
    }
    if (length(found$lent) > 0) model$caveats$lent <- found$lent
    models[[number]] <- model
  }
  list(models = models, rows = rows, fold = fold)
}

in_fold <- function(label, work) {
  tryCatch(work, error = function(e) {
    fail(
      "model", paste(label, "failed:", e$problem %||% conditionMessage(e)),
      e$remedy %||% "The function must take some rows of `x`, and return a model."
    )
  })
}

fit_fold <- function(refit, label, x, claims, seen) {
  in_fold(label, if (identical(refit, tail_fit)) {
    # The call that is being scored has warned of these losses already.
    suppressWarnings(classes = "tailscore_warning", tail_fit(
      I(claims$loss[seen]),
      censored = !!claims$censored[seen], truncation = !!claims$truncation[seen]
    ))
  } else {
    refit(take_rows(x, seen))
  })
}

# R cannot fit a factor with one level. If a fold holds all the others, it lends one claim.
fit_with_levels <- function(refit, label, x, claims, seen, unseen) {
  fit <- function(rows) fit_fold(refit, label, x, claims, rows)
  tryCatch(list(fit = fit(seen)), tailscore_error = function(e) {
    factors <- if (is.data.frame(x)) Filter(function(one) is.factor(one) || is.character(one), x)
    lent <- unique(unlist(lapply(factors, function(column) {
      level <- unique(stats::na.omit(column[seen]))
      if (length(level) == 1) utils::head(unseen[which(column[unseen] != level)], 1)
    })))
    if (length(lent) == 0) stop(e)
    list(fit = fit(sort(c(seen, lent))), lent = lent)
  })
}
