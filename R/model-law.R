# Evaluates a model's functions, and trusts nothing that they return.

#' A model as functions
#' @param model A `tailscore_model`.
#' @param name String: what to call it in messages.
#' @return A list of vectorised functions: `log_survival`, and `log_density`
#'   unless the model has no density.
#' @noRd
law_of <- function(model, name) {
  if (!is.null(model$draws)) {
    rising <- -model$draws
    return(list(log_survival = function(x) {
      log(findInterval(-x, rising, left.open = TRUE) / length(rising))
    }))
  }
  functions <- model$functions %||% package_functions(model)
  density <- functions[["d"]] %||% functions$density
  density_of <- paste("The density of", quoted(name))
  log_density <- if (!is.null(density)) log_values(density, model, density_of, Inf)
  log_survival <- log_values(
    functions$survival %||% upper_tail(functions$p), model,
    paste("The survival function of", quoted(name)), 1
  )
  # R's own distributions keep their digits far into the tail.
  if (!is.null(density) && !identical(model$package, "stats")) {
    log_survival <- with_recovery(log_survival, log_density)
  }
  list(log_density = log_density, log_survival = log_survival)
}

package_functions <- function(model) {
  find_family(paste0(model$package, "::", model$label), emptyenv())[c("d", "p")]
}

takes <- function(f, argument) argument %in% names(formals(args(f)))

upper_tail <- function(p) {
  if (!takes(p, "lower.tail")) {
    function(x, ...) 1 - p(x, ...)
  } else if (takes(p, "log.p")) {
    function(x, ..., log.p) p(x, ..., lower.tail = FALSE, log.p = log.p)
  } else {
    function(x, ...) p(x, ..., lower.tail = FALSE)
  }
}

#' The checked logarithm of a model's function
#' @param f Function.
#' @param model A `tailscore_model`.
#' @param subject String: what to call `f` in messages.
#' @param most Number: the greatest value that `f` may take.
#' @noRd
log_values <- function(f, model, subject, most) {
  flag <- utils::head(Filter(function(name) takes(f, name), c("log", "log.p")), 1)
  arguments <- c(model$parameters, rlang::rep_named(flag, list(TRUE)))
  # evd gives a GPD no density at its own threshold, where a tied loss can lie.
  lowest <- if (most > 1 && !is.null(model$from)) model$from * (1 + 4e-16)
  reject <- function(cause, remedy) fail("model", paste(subject, cause), remedy)
  function(x) {
    if (!is.null(lowest)) x[x == model$from] <- lowest
    raw <- tryCatch(suppressWarnings(do.call(f, c(list(quote(x)), arguments))),
      error = function(e) {
        reject(
          paste("failed:", conditionMessage(e)),
          "Check its parameters, and that all it uses is loaded."
        )
      }
    )
    if (!is.numeric(raw) || length(raw) != length(x)) {
      reject(
        paste0("returned ", described(raw), " for ", counted(length(x), "point"), "."),
        "It must return a number for each point; give each parameter one value."
      )
    }
    values <- if (length(flag) > 0) as.double(raw) else suppressWarnings(log(as.double(raw)))
    limit <- min(log(most) + 1e-9, 1e300)
    if (!isTRUE(max(values, -Inf) <= limit)) {
      at <- which(is.na(values) | values > limit)[1]
      reject(
        paste0(
          "returned ", raw[at], if (length(flag) > 0) " as its logarithm",
          " at ", number(x[at], 7), "."
        ),
        paste0(
          "Check its parameters: it must be a number from 0 ",
          if (most > 1) "up" else "to 1", " for every positive loss."
        )
      )
    }
    values
  }
}

# Many survival functions are 1 - p inside, which leaves few digits of a small
# chance. The density's integral replaces such a value, if within its rounding.
with_recovery <- function(log_survival, log_density) {
  force(log_survival)
  function(x) {
    values <- log_survival(x)
    small <- which(values < log(1e-5))
    # A chance below any rounding of 1 - p was computed directly, until it underflows.
    small <- small[values[small] > log(1e-20) | values[small] < log(1e-300)]
    if (length(small) == 0) {
      return(values)
    }
    small <- small[order(x[small], decreasing = TRUE)]
    recovered <- tryCatch(
      core_calling(core_log_tails, log_density, x[small]),
      tailscore_error_rough = function(e) NA, tailscore_error_model = function(e) NA
    )
    fits <- which(is.finite(recovered) & abs(exp(recovered) - exp(values[small])) < 1e-14)
    replace(values, small[fits], recovered[fits])
  }
}
