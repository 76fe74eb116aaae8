# A fit with covariates, as a forecast for the rows of `x`.

# Priced, such a model is the law of its book. Scored, it gives each claim its own.
as_scored <- function(model) {
  if (!is.null(model[["rated"]])) model$per_claim <- TRUE
  model
}

is_regression <- function(model) !is.null(model[["regression"]] %||% model[["rated"]])

#' A fit's forecast for some claims
#' @param model A `tailscore_model` that is `rated`.
#' @param x As the user gave it.
#' @param rows,losses Numbers: the rows of `x`, and their losses.
#' @noRd
rated_on <- function(model, x, rows, losses) {
  # Other rows are never scored, and may have any covariates.
  wanted <- rows[which(losses > 0)]
  parts <- read_risks(model$rated$coding, if (is.data.frame(x)) x, "`x`", wanted)
  risks <- new_risks(parts)
  # A total loss is marked as censored, so it is scored by the law before the caps.
  model$parameters[names(model$rated[["uncapped"]])] <- model$rated[["uncapped"]]
  book <- law_of(model, model$label)
  # A risk's cumulative hazard is a function of the book's. It is taken just below the amount, so
  # that a total loss has the chance of reaching the maximum.
  linked <- function(x, risk) {
    cum_hazard <- -book$log_survival(x * (1 - 1e-12))
    at <- as.double(rep_len(risk, length(x)))
    own <- core(core_link_risks(model$rated$rating, risks, at, pmin(cum_hazard, 1e300), threads()))
    c(own, list(book = cum_hazard))
  }
  on_scale <- function(logs, log) if (log) logs else exp(logs)
  functions <- list(
    survival = function(x, risk, log) on_scale(-linked(x, risk)$cum_hazard, log),
    density = function(x, risk, log) {
      own <- linked(x, risk)
      logs <- book$log_density(x) + own$book + base::log(own$slope) - own$cum_hazard
      on_scale(replace(logs, own$book == Inf, -Inf), log)
    }
  )
  new_model(
    model$label, NULL,
    parameters = list(risk = match(rows, wanted, nomatch = 1)), functions = functions,
    per_claim = TRUE, rows = length(rows)
  )
}
