# Families of distributions that other packages define.

# The tail index of each family, from its parameters. It is not positive for a light tail.
family_indices <- list(
  stats = alist(cauchy = 1, f = 2 / df2, t = 1 / df),
  actuar = alist(
    burr = 1 / (shape1 * shape2), fpareto = 1 / (shape1 * shape2),
    genpareto = 1 / shape1, invburr = 1 / shape2, invexp = 1, invgamma = 1 / shape,
    invparalogis = 1 / shape, invpareto = 1, invtrgamma = 1 / (shape1 * shape2),
    invweibull = 1 / shape, lgamma = 1 / ratelog, lgompertz = 1 / shape,
    llogis = 1 / shape, paralogis = 1 / shape^2, pareto = 1 / shape,
    pareto1 = 1 / shape, pareto2 = 1 / shape, pareto3 = 1 / shape,
    pareto4 = 1 / (shape1 * shape2), pearson6 = 1 / (shape1 * shape2),
    trbeta = 1 / (shape1 * shape2)
  ),
  evd = alist(frechet = 1 / shape, gev = shape, gpd = shape)
)

light_families <- list(
  stats = c("beta", "chisq", "exp", "gamma", "lnorm", "logis", "norm", "unif", "weibull"),
  actuar = c("genbeta", "gumbel", "invgauss", "phtype", "trgamma"),
  evd = c("gumbel", "gumbelx", "nweibull", "rweibull")
)

count_families <- list(
  stats = c("binom", "geom", "hyper", "nbinom", "pois", "signrank", "wilcox"),
  actuar = c(
    "logarithmic", "pig", "poisinvgauss", "zmlogarithmic",
    outer(c("zm", "zt"), c("binom", "geom", "nbinom", "pois"), paste0)
  )
)

#' The model of a family
#' @param found As returned by `find_family()`.
#' @param parameters Named list.
#' @param gamma The tail index as the user gave it.
#' @noRd
family_model <- function(found, parameters, gamma) {
  known <- setdiff(names(formals(args(found$d)))[-1], "log")
  unknown <- setdiff(names(parameters), known)
  if (length(unknown) > 0 && !"..." %in% known) {
    fail(
      "model", paste0(quoted(found$family), " has no parameter ", ticked(unknown[1]), "."),
      paste0("Its parameters are ", listed(ticked(known)), ".")
    )
  }
  # A package's functions are saved by name, so that a saved result holds none of its code.
  model <- new_model(
    found$family, gamma,
    parameters = parameters, package = found$package,
    functions = if (is.null(found$package)) found[c("d", "p")]
  )
  if (found$family %in% count_families[[found$package %||% ""]]) refuse_counts(found$family)
  model <- with_rows(model)
  if (is_forecast(model)) {
    return(model)
  }
  if (!is.null(found$package)) model <- with_family_facts(model, found$d)
  extreme <- extreme_family(model, found$d)
  if (isTRUE(extreme$usual)) with_index(model, extreme$parameters$shape) else model
}

with_family_facts <- function(model, d) {
  family <- model$label
  # Bad parameters show themselves at any point.
  law_of(model, family)$log_density(1)
  index <- eval(family_indices[[model$package]][[family]], family_values(model, d), baseenv())
  if (family %in% light_families[[model$package]]) index <- 0
  if (is.null(index)) model else with_index(model, index)
}

refuse_counts <- function(family) {
  fail(
    "model", paste(quoted(family), "is a law for counts, and has no density."),
    "Use a continuous family for the sizes of losses."
  )
}

# `index` is not positive for a light tail.
with_index <- function(model, index) {
  if (isTRUE(abs(model$gamma - index) > 1e-6 * model$gamma)) {
    truth <- if (index > 0) paste("the index", number(index)) else "no Pareto limit"
    refuse("gamma", paste("left out, for this", quoted(model$label), "has", truth), model$gamma)
  }
  model$light <- unname(index <= 0)
  model$gamma <- if (index > 0) unname(index) else NA_real_
  model
}

#' Mark a model as a forecast for each claim, if it is one
#'
#' A family may take a vector as one parameter, as a phase-type law does. A forecast shows itself
#' by giving different values, or several, at one loss.
#' @param model A `tailscore_model`.
#' @noRd
with_rows <- function(model) {
  sizes <- vapply(model$parameters, function(value) if (is.atomic(value)) NROW(value) else 1, 0)
  if (max(sizes, 1) == 1) {
    return(model)
  }
  survival <- log_call(survival_of(model_functions(model)), model$parameters)
  reply <- function(x) tryCatch(survival(x)$raw, error = function(e) NULL)
  varies <- function(x) length(unique(reply(rep(x, max(sizes))))) > 1
  if (length(reply(1)) <= 1 && !any(vapply(c(0.7, 30, 1e3, 1e5), varies, NA))) {
    return(model)
  }
  odd <- names(sizes)[!sizes %in% c(1, max(sizes))]
  if (length(odd) > 0) {
    allowed <- paste("one value, or", whole(max(sizes)), "like", ticked(names(which.max(sizes))))
    refuse(odd[1], allowed, model$parameters[[odd[1]]])
  }
  model[c("per_claim", "rows")] <- list(TRUE, max(sizes))
  model
}
