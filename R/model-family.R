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
#' A parameter with several values has one for each claim, unless the law takes it whole.
#' @param model A `tailscore_model`.
#' @noRd
with_rows <- function(model) {
  sizes <- vapply(model$parameters, function(value) if (is.atomic(value)) NROW(value) else 1, 0)
  if (max(sizes, 1) == 1 || takes_whole(model, sizes == max(sizes))) {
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

#' Whether a law takes its longest parameters whole, as a mixture or a phase-type law does
#'
#' It must show that it does: by giving one chance for an amount, wherever that stands among
#' others, and by not working element by element. Amounts that tell nothing leave it a forecast.
#' @param model A `tailscore_model`.
#' @param long Logical: which of its parameters are the longest.
#' @noRd
takes_whole <- function(model, long) {
  whole <- model$parameters
  survival <- survival_of(model_functions(model))
  reply <- function(x, given) tryCatch(log_call(survival, given)(x)$raw, error = function(e) NULL)
  if (length(reply(1, whole)) > 1) {
    return(FALSE)
  }
  if (any(vapply(whole[long], function(value) identical(NCOL(value), NROW(value)), NA))) {
    return(TRUE)
  }
  at <- function(rows) replace(whole, long, lapply(whole[long], take_rows, rows))
  spread <- function(size) round(seq(1, NROW(whole[long][[1]]), length.out = size))
  own <- unlist(Filter(is.numeric, at(spread(5))), use.names = FALSE)
  x <- c(10^seq(-6, 18, by = 0.5), 1.01 * utils::head(own[is.finite(own) & own > 0], 30))
  x <- Filter(function(one) length(reply(one, whole)) == 1, x)
  same <- function(a, b) isTRUE(all.equal(as.vector(a), as.vector(b), check.attributes = FALSE))
  rows <- spread(length(x))
  together <- reply(x, at(rows))
  apart <- unlist(Map(function(one, row) reply(one, at(row)), x, rows))
  by_element <- length(together) > 0 && same(together, apart)
  length(x) > 0 && !by_element && same(reply(x, whole), rev(reply(rev(x), whole)))
}
