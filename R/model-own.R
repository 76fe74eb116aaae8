# Laws that are computed here, in logarithms: other packages' versions lose digits.
# Each is a list of `log_survival` and `log_density`, with `from` if it holds only above that.

#' A model's law, if it is one of ours
#' @param model A `tailscore_model`.
#' @param d Function or `NULL`: the density of its family.
#' @noRd
own_law <- function(model, d) {
  if (!is.null(model[["law"]])) {
    make <- list(
      gpd = gpd_law, gev = gev_law, splice = splice_law, student = student_law, fit = fitted_law
    )
    return(if (model$law %in% names(make)) do.call(make[[model$law]], model$parameters))
  }
  if (identical(model$package, "stats")) {
    return(noncentral_law(model$label, model$parameters))
  }
  found <- extreme_family(model, d)
  if (isTRUE(found$usual)) do.call(found$law, found$parameters)
}

extreme_names <- list(
  loc = c("loc", "location", "mu", "u", "threshold"),
  scale = c("scale", "sigma", "beta", "sigmau"), shape = c("shape", "xi", "gamma")
)

#' Recognise any package's GPD or GEV
#' @param model,d As for `own_law()`.
#' @return `NULL`, or a list of the `law`, its `parameters`, `from`, and `usual`:
#'   whether `d` follows the usual convention. Some packages reverse the shape's sign.
#' @noRd
extreme_family <- function(model, d) {
  law <- switch(tolower(model$label), gpd = , gp = gpd_law, gev = gev_law)
  if (is.null(law) || is.null(d)) {
    return(NULL)
  }
  values <- family_values(model, d)
  own_names <- lapply(extreme_names, intersect, names(values))
  own <- lapply(own_names, function(name) unname(unlist(values[name])))
  own$loc <- own$loc %||% 0
  if (any(lengths(own) != 1) || !is.numeric(unlist(own)) || !all(is.finite(unlist(own)))) {
    return(NULL)
  }
  x <- own$loc + own$scale * c(0.5, 2, 7)
  usual <- own$scale > 0 && isTRUE(tryCatch(
    all.equal(
      log(as.double(do.call(d, c(list(x), replace(model$parameters, own_names$shape, 0.3))))),
      law(own$loc, own$scale, 0.3)$log_density(x)
    ),
    error = function(e) FALSE, warning = function(w) FALSE
  ))
  list(law = law, parameters = own, usual = usual, from = if (identical(law, gpd_law)) own$loc)
}

# log(1 + shape z) / shape, which tends to z as the shape tends to 0.
reduced <- function(z, shape) if (abs(shape) < 1e-200) z else log1p(pmax(shape * z, -1)) / shape

gpd_law <- function(loc, scale, shape) {
  hazard <- function(x) reduced(pmax(x - loc, 0) / scale, shape)
  list(
    log_survival = function(x) -hazard(x), from = loc,
    log_density = function(x) {
      total <- hazard(x)
      replace(-log(scale) - (1 + shape) * total, x < loc | total == Inf, -Inf)
    }
  )
}

gev_law <- function(loc, scale, shape) {
  depth <- function(x) reduced((x - loc) / scale, shape)
  list(
    log_survival = function(x) {
      h <- depth(x)
      ifelse(h > 40, -h, log(-expm1(-exp(-h))))
    },
    log_density = function(x) {
      h <- depth(x)
      replace(-log(scale) - (1 + shape) * h - exp(-h), is.infinite(h), -Inf)
    }
  )
}

# The core reads the knots themselves.
fitted_law <- function(cum_hazards, log_losses, from = NULL) {
  knots <- list(curve = new_curve(cum_hazards, log_losses))
  law <- c(list(type = "curve", gamma = NA_real_), knots)
  c(knots, list(
    from = from,
    log_survival = function(x) core(core_log_survival(law, 0, as.double(x))),
    log_density = function(x) core(core_log_density(law, as.double(x)))
  ))
}

student_law <- function(m, s, df) {
  list(
    log_survival = function(x) stats::pt((x - m) / s, df, lower.tail = FALSE, log.p = TRUE),
    log_density = function(x) stats::dt((x - m) / s, df, log = TRUE) - log(s)
  )
}

log_sum <- function(a, b) {
  high <- pmax(a, b)
  replace(high + log1p(exp(pmin(a, b) - high)), high == -Inf, -Inf)
}

# Erlang laws up to the first joint, and a GPD from each joint to the next.
splice_law <- function(from, weights, erlang_weights, erlang_shapes, theta,
                       joints, shapes, scales, ends) {
  erlang <- function(f, ...) {
    function(x) log(drop(outer(x, erlang_shapes, f, scale = theta, ...) %*% erlang_weights))
  }
  body <- list(
    log_survival = erlang(stats::pgamma, lower.tail = FALSE), log_density = erlang(stats::dgamma)
  )
  pieces <- c(list(body), Map(gpd_law, joints, scales, shapes))
  starts <- c(from, joints)
  ends <- c(joints[1], ends)
  # The chance of the piece's own law between x and its end.
  remaining <- function(i, x) {
    level <- pieces[[i]]$log_survival(pmin(x, ends[i]))
    at_end <- pieces[[i]]$log_survival(ends[i])
    if (at_end == -Inf) level else level + log(-expm1(pmin(at_end - level, 0)))
  }
  by_piece <- function(f, below) {
    function(x) {
      piece <- findInterval(x, joints, left.open = TRUE) + 1
      values <- rep(below, length(x))
      for (i in unique(piece)) {
        at <- which(piece == i & x >= from)
        if (length(at) > 0) values[at] <- f(i, x[at], log(weights[i]) - remaining(i, starts[i]))
      }
      values
    }
  }
  list(
    log_survival = by_piece(below = 0, function(i, x, factor) {
      log_sum(factor + remaining(i, x), log(sum(weights[-seq_len(i)])))
    }),
    log_density = by_piece(below = -Inf, function(i, x, factor) {
      replace(factor + pieces[[i]]$log_density(x), x > ends[i], -Inf)
    }),
    from = from
  )
}

# R takes the upper tail of a non-central law as 1 - p. Each is a mixture of central laws.
noncentral_law <- function(family, own) {
  ncp <- own[["ncp"]]
  plain <- all(vapply(own, function(x) is.numeric(x) && length(x) == 1 && isTRUE(x >= 0), NA))
  if (is.null(ncp) || !plain) {
    return(NULL)
  }
  poisson <- function(j) stats::dpois(j, ncp / 2, log = TRUE)
  f_law <- function(df1, df2, factor) {
    list(
      log_survival = function(x) stats::pf(x * factor, df1, df2, lower.tail = FALSE, log.p = TRUE),
      log_density = function(x) stats::df(x * factor, df1, df2, log = TRUE) + log(factor)
    )
  }
  if (isTRUE(family == "f" & ncp <= 1000 & own$df1 > 0 & own$df1 < Inf & own$df2 > 0)) {
    series_law(poisson, function(j) f_law(own$df1 + 2 * j, own$df2, own$df1 / (own$df1 + 2 * j)))
  } else if (isTRUE(family == "t" & ncp <= 30 & ncp > 0 & own$df > 0)) {
    weight <- function(j) j * log(ncp / sqrt(2)) - ncp^2 / 2 - lgamma(j / 2 + 1) - log(2)
    squared <- series_law(weight, function(j) f_law(j + 1, own$df, 1 / (j + 1)))
    list(
      log_survival = function(x) squared$log_survival(x^2),
      log_density = function(x) squared$log_density(x^2) + log(2 * x)
    )
  }
}

# The terms rise and then fall, so the sum stops once they are past their peak and negligible.
series_law <- function(log_weight, law) {
  sum_of <- function(part) {
    function(x) {
      total <- rep(-Inf, length(x))
      open <- seq_along(x)
      for (j in 0:5000) {
        term <- log_weight(j) + law(j)[[part]](x[open])
        total[open] <- log_sum(total[open], term)
        open <- open[term > total[open] - 40]
        if (length(open) == 0) break
      }
      total
    }
  }
  list(log_survival = sum_of("log_survival"), log_density = sum_of("log_density"))
}
