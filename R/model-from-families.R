# Fits of a named family. Packages use one name for different laws, and a fit records no more.
# lintr cannot see a generic in another file. # nolint start: object_name_linter.

#' @rdname as_tail_model
#' @export
as_tail_model.fitdist <- function(fit, ..., gamma = NULL, family = NULL) {
  check_no_dots(...)
  env <- parent.frame()
  from_fields(fit, {
    stopifnot(is.numeric(fit$estimate), !anyNA(fit$estimate))
    parameters <- c(as.list(fit$estimate), fit[["fix.arg"]])
    if (isTRUE(fit$discrete)) refuse_counts(fit$distname)
    meant <- if (is.null(family)) {
      families_named(fit$distname, env)
    } else {
      list(find_family(family, env))
    }
    # The parameter, given again, is not a tail index.
    if (identical(unname(gamma), unname(parameters[["gamma"]]))) gamma <- NULL
    family_model(fitted_family(meant, fit, parameters), parameters, gamma)
  })
}

#' @rdname as_tail_model
#' @export
as_tail_model.fitdistcens <- as_tail_model.fitdist

#' Every law of one name: those on the search path in order, then those only loaded
#' @param family String.
#' @param env Environment from which to search.
#' @return A list of results of `find_family()`, each marked `attached` or not.
#' @noRd
families_named <- function(family, env) {
  check_family_name(family)
  names <- paste0(c("d", "p"), family)
  holds <- function(home) all(rlang::env_has(home, names))
  exports <- function(package) all(names %in% getNamespaceExports(package))
  path <- Filter(holds, c(list(env), rlang::env_parents(env, emptyenv())))
  # The two functions may also lie in different places.
  if (all(rlang::env_has(env, names, inherit = TRUE))) path <- c(path, list(env))
  loaded <- lapply(Filter(exports, sort(loadedNamespaces())), asNamespace)
  found <- lapply(c(path, loaded), find_family, family = family)
  if (length(found) == 0) find_family(family, env)
  Map(c, found, attached = seq_along(found) <= length(path))
}

fitted_family <- function(meant, fit, parameters) {
  data <- fit[["censdata"]] %||% data.frame(left = fit$data, right = fit$data)
  whole <- nrow(data) == fit$n && is.finite(fit$loglik)
  terms <- lapply(meant, function(found) {
    tryCatch(log_likelihoods(found, parameters, data), error = function(e) NA)
  })
  agrees <- vapply(terms, if (whole) gives_likelihood else could_give_likelihood, NA, fit)
  if (!any(agrees)) {
    fail(
      "model",
      paste("The family", quoted(fit$distname), "that R finds is not the one that was fitted."),
      "Load the package that the fit used, or name it, as in `family = \"actuar::pareto\"`."
    )
  }
  first <- which(agrees)[1]
  attached <- vapply(meant, function(one) isTRUE(one$attached), NA)
  rivals <- agrees & attached == attached[first]
  if (!whole && !all(vapply(terms[rivals], function(x) isTRUE(all.equal(x, terms[[first]])), NA))) {
    fail(
      "model",
      paste0("Several laws are called ", quoted(fit$distname), ", and the fit cannot show which."),
      "Name its package, as in `as_tail_model(fit, family = \"actuar::pareto\")`."
    )
  }
  meant[[first]]
}

# Each row's term, from the family's own functions, as the fit computed it.
log_likelihoods <- function(found, parameters, data) {
  at <- function(f, x, unbounded) {
    values <- rep(unbounded, length(x))
    known <- !is.na(x)
    if (any(known)) values[known] <- suppressWarnings(do.call(f, c(list(x[known]), parameters)))
    values
  }
  exact <- (data$left == data$right) %in% TRUE
  terms <- at(found$d, replace(data$left, !exact, NA), 0)
  terms[!exact] <- at(found$p, data$right[!exact], 1) - at(found$p, data$left[!exact], 0)
  if (takes(found$d, "log")) {
    parameters$log <- TRUE
    return(replace(log(abs(terms)), exact, at(found$d, data$left[exact], 0)))
  }
  suppressWarnings(log(terms))
}

# Some methods of fitting leave the weights out of the likelihood.
gives_likelihood <- function(terms, fit) {
  sums <- c(sum(terms), sum(terms * fit[["weights"]]))
  isTRUE(any(abs(sums - fit$loglik) <= 1e-4 * (1 + abs(fit$loglik))))
}

# A fit that dropped its data keeps a random few, and its extremes.
could_give_likelihood <- function(terms, fit) {
  if (!is.finite(fit$loglik)) {
    return(!anyNA(terms))
  }
  inner <- sort(terms)[-(1:2)]
  if (!all(is.finite(terms)) || length(inner) < 10 || !is.null(fit[["weights"]])) {
    return(all(is.finite(terms)))
  }
  abs(mean(inner) - fit$loglik / fit$n) < 6 * max(stats::sd(inner), 1) / sqrt(length(inner))
}

#' @rdname as_tail_model
#' @export
as_tail_model.fitdistr <- function(fit, ..., gamma = NULL, family = NULL) {
  env <- parent.frame()
  fixed <- check_parameters(rlang::list2(...))
  from_fields(fit, {
    stopifnot(is.numeric(fit$estimate), is.finite(fit$estimate))
    parameters <- check_parameters(c(as.list(fit$estimate), fixed))
    family <- family %||% settled_family(parameters, fit$loglik / fit$n)
    if (rlang::is_string(family, "t") && all(c("m", "s") %in% names(parameters))) {
      stopifnot(parameters[["s"]] > 0, parameters[["df"]] > 0, length(parameters) == 3)
      model <- new_model("t", gamma, parameters = parameters, law = "student")
      with_index(model, 1 / parameters$df)
    } else {
      check_family_name(family)
      found <- find_family(c(stats::na.omit(mass_names[tolower(family)]), family)[[1]], env)
      check_none_fixed(found, parameters)
      family_model(found, parameters, gamma)
    }
  })
}

mass_names <- c(
  lognormal = "stats::lnorm", "log-normal" = "stats::lnorm", normal = "stats::norm",
  exponential = "stats::exp", logistic = "stats::logis", "chi-squared" = "stats::chisq"
)

# Other families share these parameters' names. But at the maximum, the mean log-likelihood
# of each of these is minus its entropy.
settled_family <- function(own, mean_loglik) {
  normal <- function(sd) log(sd) + (1 + log(2 * pi)) / 2
  gamma_entropy <- function(shape) shape + lgamma(shape) + (1 - shape) * digamma(shape)
  found <- switch(paste(sort(names(own)), collapse = " "),
    "meanlog sdlog" = list("stats::lnorm", own$meanlog + normal(own$sdlog)),
    "mean sd" = list("stats::norm", normal(own$sd)),
    "rate" = list("stats::exp", 1 - log(own$rate)),
    "rate shape" = list("stats::gamma", gamma_entropy(own$shape) - log(own$rate)),
    "df m s" = list("t", -mean_loglik)
  )
  if (is.null(found) || isTRUE(abs(found[[2]] + mean_loglik) > 0.005)) {
    fail(
      "model",
      paste0("The fit names no family, and ", listed(ticked(names(own))), " could be of several."),
      "Name it, as in `as_tail_model(fit, family = \"weibull\")`."
    )
  }
  found[[1]]
}

# MASS does not record a fixed parameter, whose default would silently take its place.
check_none_fixed <- function(found, parameters) {
  defaults <- names(Filter(is.numeric, as.list(formals(args(found$d)))[-1]))
  given <- c(names(parameters), "ncp", if ("scale" %in% names(parameters)) "rate")
  absent <- setdiff(defaults, given)
  if (length(absent) > 0) {
    fail(
      "model", paste0("The fit has no value for ", ticked(absent[1]), "."),
      paste0("Give the value that it was held at, as in `", absent[1], " = 1`.")
    )
  }
}

# nolint end
