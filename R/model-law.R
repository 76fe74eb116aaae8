# Evaluates a model's functions, and trusts nothing that they return.

#' A law as the core takes it
#' @param type String: `"pareto"`; `"simulated"`, with `draws`; `"functions"`, with the
#'   vectorised `log_survival`, and `log_density` unless it has none; or `"curve"`, with those
#'   and the `curve` that they read.
#' @param gamma Number: its tail index, or `NA`.
#' @param fields List of those fields. It may add `from`, if the law holds only above that; and
#'   their `author`, `"user"` or `"package"`, if its two functions may disagree.
#' @noRd
new_law <- function(type, gamma, fields = list()) c(list(type = type, gamma = gamma), fields)

#' A model as a law
#' @param model A `tailscore_model`.
#' @param name String: what to call it in messages.
#' @noRd
law_of <- function(model, name) {
  if (!is.null(model$draws)) {
    return(new_law("simulated", model$gamma, model["draws"]))
  }
  functions <- model_functions(model)
  fields <- own_law(model, functions[["d"]]) %||% outside_law(model, functions, name)
  new_law(if (identical(model[["law"]], "fit")) "curve" else "functions", model$gamma, fields)
}

model_functions <- function(model) {
  if (!is.null(model$package)) {
    find_family(paste0(model$package, "::", model$label), emptyenv())[c("d", "p")]
  } else if (identical(model[["law"]], "distribution")) {
    need_package("distributional", "use its distributions")
    list(
      density = function(x, of) unlist(stats::density(of, x)),
      survival = function(x, of) 1 - unlist(distributional::cdf(of, x))
    )
  } else {
    model$functions
  }
}

# A model's two functions at some parameters, as checked logarithms.
checked_law <- function(functions, parameters, name, end) {
  density <- functions[["d"]] %||% functions$density
  checked <- function(f, what, most) {
    log_values(log_call(f, parameters), end, paste(what, "of", quoted(name)), most)
  }
  list(
    log_density = if (!is.null(density)) checked(density, "The density", Inf),
    log_survival = continuous_at_zero(checked(survival_of(functions), "The survival function", 1))
  )
}

# Some `p` functions give 0 at 0 for either tail, which would say that no loss is positive.
continuous_at_zero <- function(log_survival) {
  function(x) {
    values <- log_survival(x)
    odd <- if (min(values, 0) == -Inf) x == 0 & values == -Inf
    if (any(odd)) log_survival(replace(x, odd, 1e-300)) else values
  }
}

survival_of <- function(functions) functions$survival %||% upper_tail(functions$p)

outside_law <- function(model, functions, name) {
  end <- end_point(log_call(survival_of(functions), model$parameters))
  law <- checked_law(functions, model$parameters, name, end)
  # R's own central distributions keep their digits far into the tail.
  sound <- identical(model$package, "stats") && is.null(model$parameters[["ncp"]])
  if (sound || is.null(law$log_density)) {
    return(law)
  }
  list(
    log_density = law$log_density, log_survival = with_recovery(law$log_survival, law$log_density),
    from = extreme_family(model, functions[["d"]])$from,
    author = if (is.null(model$functions)) "package" else "user"
  )
}

#' Where a bounded law ends, as far as is known
#'
#' A formula such as (1 - x / end)^2.5 gives NaN past its end.
#' @param survival As returned by `log_call()`.
#' @return A function that gives the end, or `Inf`. Given a point that yielded
#'   NaN, it first looks for an end below that.
#' @noRd
end_point <- function(survival) {
  end <- Inf
  at <- function(x) tryCatch(survival(x)$values %||% NA, error = function(e) NA)
  function(beyond = NULL) {
    if (is.null(beyond) || beyond >= end) {
      return(end)
    }
    lower <- beyond * 2^-c(0:60 / 4, 16:400)
    levels <- at(lower)
    good <- which(!is.na(levels))[1]
    if (isTRUE(levels[1] == -Inf)) {
      end <<- beyond
    } else if (isTRUE(good > 1)) {
      ends <- lower[good - 0:1]
      for (step in 1:60) ends[1 + is.na(at(mean(ends)))] <- mean(ends)
      # A function that overflows has not fallen to 0 just there.
      if (isTRUE(at(ends[1]) <= at(ends[1] * 0.999) - 5)) end <<- ends[2]
    }
    end
  }
}

#' The checked logarithm of a model's function
#' @param f As returned by `log_call()`.
#' @param end As returned by `end_point()`.
#' @param subject String: what to call `f` in messages.
#' @param most Number: the greatest value that `f` may take.
#' @noRd
log_values <- function(f, end, subject, most) {
  reject <- function(cause, remedy) fail("model", paste(subject, cause), remedy)
  function(x) {
    reply <- tryCatch(f(x), error = function(e) {
      reject(
        paste("failed:", conditionMessage(e)),
        "Check its parameters, and that all it uses is loaded."
      )
    })
    values <- reply$values
    if (is.null(values)) {
      reject(
        paste0("returned ", described(reply$raw), " for ", counted(length(x), "point"), "."),
        "It must return a number for each point; give each parameter one value."
      )
    }
    if (end(if (anyNA(values)) min(x[is.na(values)])) < Inf) values[x >= end()] <- -Inf
    limit <- min(log(most) + 1e-9, 1e300)
    if (!isTRUE(max(values, -Inf) <= limit)) {
      at <- which(is.na(values) | values > limit)[1]
      reject(
        paste0(
          "returned ", reply$raw[at], if (reply$logged) " as its logarithm",
          " at ", number(x[at], 7), "."
        ),
        paste0(
          "Check its parameters: it must be a number from 0 ",
          if (most > 1) "up" else "to 1", " for every positive loss, and 0 past any end point."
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
  rough <- FALSE
  function(x) {
    values <- log_survival(x)
    small <- which(values < log(1e-5))
    # A chance below any rounding of 1 - p was computed directly, until it underflows.
    small <- small[values[small] > log(1e-20) | values[small] < log(1e-300)]
    if (length(small) == 0 || rough) {
      return(values)
    }
    small <- small[order(x[small], decreasing = TRUE)]
    recovered <- tryCatch(
      core_calling(core_log_tails, with_call_limit(log_density, length(small)), x[small]),
      tailscore_error_model = function(e) NA,
      tailscore_error_rough = function(e) {
        rough <<- TRUE
        NA
      }
    )
    fits <- which(is.finite(recovered) & abs(exp(recovered) - exp(values[small])) < 1e-14)
    replace(values, small[fits], recovered[fits])
  }
}

# A noisy density would be integrated for minutes, only to be found too rough in the end.
# Few intervals are wide ones, and need more points each if the density is steep.
with_call_limit <- function(f, intervals) {
  left <- 3e4 + 100 * intervals + 1000 * min(intervals, 300)
  function(x) {
    left <<- left - length(x)
    if (left < 0) core(list(tailscore_problem = "rough"))
    f(x)
  }
}
