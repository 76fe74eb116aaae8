# Laws and real books with known prices, and how near a method comes to them.

# The loss at each chance of exceeding it, from a survival function.
inverted <- function(survival) {
  places <- seq(-15, 40, by = 0.002)
  depths <- -log(survival(exp(places)))
  usable <- depths > 1e-12 & depths < 32 & !duplicated(depths)
  function(p) exp(stats::approx(depths[usable], places[usable], -log(p), rule = 2)$y)
}

upper <- function(f, ...) function(p) f(p, ..., lower.tail = FALSE)

seen_laws <- list(
  Pareto = function(p) p^-0.6,
  Frechet = function(p) 1 / sqrt(-log1p(-p)),
  Burr = function(p) 1 / sqrt(p) - 1,
  "absolute t" = function(p) upper(qt, 3)(p / 2),
  "log-gamma" = function(p) exp(upper(qgamma, 2, 2.5)(p)),
  GPD = function(p) expm1(-0.3 * log(p)) / 0.3,
  lognormal = upper(qlnorm, 0, 1.5),
  Weibull = upper(qweibull, 0.5),
  splice = function(p) upper(qgamma, 2)(pmax(p, 0.1)) * pmin(10 * p, 1)^-0.7,
  mixture = inverted(function(x) 0.9 * upper(plnorm, 0, 0.8)(x) + 0.1 * upper(plnorm, 1.5, 1.4)(x)),
  tempered = inverted(function(x) pmin(exp((1 - x) / 150) / x^1.1, 1))
)

# No constant was fitted to these, but their coverage prompted the band's uneven edges.
aside_laws <- list(
  "inverse gamma" = function(p) 1 / qgamma(p, 1.7),
  F = upper(qf, 5, 5),
  Dagum = function(p) expm1(-2 * log1p(-p))^-0.45,
  gamma = upper(qgamma, 0.4),
  "inverse Gaussian" = inverted(function(x) actuar::pinvgauss(x, 1, 0.15, lower.tail = FALSE)),
  "log-Weibull" = function(p) exp(1.1 * (-log(p))^0.75),
  "two Paretos" = inverted(function(x) pmin(0.85 / x^3 + 0.15 / x^1.4, 1)),
  "lognormal times Pareto" = inverted(function(x) {
    upper(plnorm)(x) + exp(2 - 2 * log(x) + pnorm(log(x) - 2, log.p = TRUE))
  })
)

# No choice in the method was made with these in view.
unseen_laws <- list(
  "log-logistic" = function(p) (1 / p - 1)^0.4,
  "heavy Burr" = function(p) (p^-1.6 - 1)^0.55,
  "generalised gamma" = function(p) upper(qgamma, 3)(p)^3,
  "Benktander I" = inverted(function(x) {
    u <- pmax(log(x), 0)
    (1 + 0.6 * u) * exp(-2 * u - 0.3 * u^2)
  }),
  "three exponentials" = inverted(function(x) {
    0.8 * exp(-x) + 0.17 * exp(-x / 6) + 0.03 * exp(-x / 40)
  }),
  "Weibull and GPD" = function(p) {
    upper(qweibull, 0.8)(pmax(p, 0.2)) + 4 * (pmin(5 * p, 1)^-0.45 - 1)
  },
  "truncated Pareto" = function(p) (1e-4 + (1 - 1e-4) * p)^-0.6,
  "Pareto in whole units" = function(p) ceiling(10 * p^-0.45)
)

# A case has the chances `p` of two quantiles, a layer, their `truth`, and a way to `draw` losses.
price_case <- function(law, n, counts, draw, cost) {
  p <- counts / n
  layer <- list(retention = law(5 / n), limit = law(p[2]) - law(5 / n))
  paid <- function(loss) pmin(pmax(loss - layer$retention, 0), layer$limit)
  c(layer, list(p = p, draw = draw, truth = c(law(p), cost(paid, p[2], 5 / n))))
}

law_cases <- function(laws, sizes = c(500, 5000)) {
  cases <- lapply(laws, function(law) {
    cost <- function(paid, from, to) {
      ends <- seq(from, to, length.out = 20001)
      from * paid(Inf) + (to - from) * mean(paid(law((ends[-1] + ends[-20001]) / 2)))
    }
    lapply(stats::setNames(nm = sizes), function(n) {
      price_case(law, n, c(1, 0.1), function() law(runif(n)), cost)
    })
  })
  unlist(cases, recursive = FALSE)
}

# The whole book stands for the truth, and a method sees `n` of its claims.
book_cases <- function(books, n) {
  lapply(books[lengths(books) > 0], function(claims) {
    claims <- sort(as.double(claims[claims > 0]), decreasing = TRUE)
    law <- function(p) claims[pmax(round(p * length(claims)), 1)]
    price_case(
      law, n, c(2.5, 0.5), function() sample(claims, n), function(paid, ...) mean(paid(claims))
    )
  })
}

#' Error is the mean of |log(estimate / truth)|, each at most log 10. Width is the median log of
#' upper over lower, for the quantiles.
#' @param cases List of cases.
#' @param method Function of the losses, giving a result to price with.
#' @param samples Whole number of samples for each case.
price_accuracy <- function(cases, method, samples = 100) {
  rows <- parallel::mclapply(seq_along(cases), mc.cores = 2, function(at) {
    case <- cases[[at]]
    ratios <- vapply(seq_len(samples), function(sample) {
      set.seed(1000 * at + sample)
      prices <- tryCatch(suppressWarnings({
        result <- method(case$draw())
        rbind(
          as.matrix(tail_quantile(result, 1 - case$p)[c("quantile", "lower", "upper")]),
          unlist(tail_premium(result, case$retention, case$limit)[c("premium", "lower", "upper")])
        )
      }), tailscore_error = function(e) matrix(NA_real_, 3, 3))
      prices / case$truth
    }, matrix(0, 3, 3))
    c(
      error = mean(pmin(abs(log(ratios[, 1, ])), log(10), na.rm = TRUE)),
      coverage = 100 * mean((ratios[, 2, ] <= 1 & ratios[, 3, ] >= 1) %in% TRUE),
      width = mean(apply(log(ratios[1:2, 3, ] / ratios[1:2, 2, ]), 1, stats::median, na.rm = TRUE)),
      refused = sum(is.na(ratios[1, 1, ]))
    )
  })
  data.frame(do.call(rbind, rows), row.names = names(cases))
}
