# Books as insurers hold them, with known prices. Needs price-cases.R.
# The linter cannot see what other files define.
# nolint start: object_usage_linter.

messy_laws <- seen_laws[c("Pareto", "lognormal", "Burr")]

messy_case <- function(law, n = 2000, draw = function() law(runif(n))) {
  case <- law_cases(list(law = law), n)[[1]]
  case$draw <- draw
  case
}

# Each mess makes a case from a smooth law.
on_each_law <- function(messes) {
  unlist(lapply(messes, function(mess) lapply(messy_laws, mess)), recursive = FALSE)
}

# A `share` of the claims settles at the amount that `above` of the others exceed, spread up to
# `blur` times that.
with_heap <- function(law, above, share, blur = 1) {
  first <- (1 - share) * above
  function(p) {
    smooth <- law((p - pmin(pmax(p - first, 0), share)) / (1 - share))
    left <- pmax(1 - (p - first) / share, 0)
    ifelse(p < first, pmax(smooth, blur * law(above)), smooth * blur^left)
  }
}

in_band <- function(law, shift) function(p) shift * law(0.1) + law(p)

shifted_laws <- c(
  seen_laws[c("Pareto", "Frechet", "absolute t", "log-gamma", "GPD", "lognormal")],
  seen_laws[c("splice", "mixture", "tempered")],
  "rare heavy kind" = inverted(function(x) 0.95 * pmin(x^-3, 1) + 0.05 * pmin((x / 2)^-1.2, 1))
)

# The method was designed with these in view.
seen_messes <- list(
  "exact heap" = function(law) messy_case(with_heap(law, 0.15, 0.15)),
  "indexed heap" = function(law) messy_case(with_heap(law, 0.15, 0.15, 1.03)),
  "wide heap" = function(law) messy_case(with_heap(law, 0.25, 0.25, 1.25)),
  "high heap" = function(law) messy_case(with_heap(law, 0.004, 0.02)),
  rounded = function(law) {
    messy_case(law, draw = function() {
      p <- runif(2000)
      ifelse((1e6 * p) %% 1 < 0.5, signif(law(p), 1), law(p))
    })
  },
  shifted = function(law) messy_case(in_band(law, 30))
)

# Each claim has an index of its own, from 1 to 1.1. The indexed book stands for the truth.
indexed_case <- function(claims, n = 2000) {
  claims <- sort(claims * 1.1^((seq_along(claims) * 0.6180339887) %% 1), decreasing = TRUE)
  law <- function(p) claims[pmax(round(p * length(claims)), 1)]
  layer <- list(retention = law(20 / n), limit = law(2 / n) - law(20 / n))
  cost <- mean(pmin(pmax(claims - layer$retention, 0), layer$limit))
  p <- c(5, 2) / n
  c(layer, list(p = p, draw = function() sample(claims, n, TRUE), truth = c(law(p), cost)))
}

# The listing shows `change(x, u)` for a loss x and a uniform u. The truth is the law of what it
# shows, summed over a grid of both.
listed_case <- function(law, change, n = 2000) {
  edges <- exp(seq(log(1e-9), 0, length.out = 4001))
  u <- (1:200 - 0.5) / 200
  shown <- change(rep(law(sqrt(edges[-1] * edges[-4001])), each = 200), rep(u, 4000))
  down <- order(shown, decreasing = TRUE)
  chances <- cumsum(rep(diff(edges) / 200, each = 200)[down])
  case <- messy_case(function(p) shown[down[findInterval(p, chances) + 1]], n)
  case$draw <- function() change(law(runif(n)), runif(n))
  case
}

# These were made up after the design was fixed.
unseen_messes <- list(
  "unflagged limit" = function(law) {
    listed_case(law, function(x, u) ifelse(u < 0.5, pmin(x, law(0.02)), x))
  },
  "three settlements" = function(law) {
    listed_case(law, function(x, u) {
      ifelse(u < 0.2, law(c(0.4, 0.1, 0.02))[1 + (u > 0.1) + (u > 0.17)], x)
    })
  },
  "normal fee" = function(law) {
    listed_case(law, function(x, u) {
      ifelse(u < 0.15, law(0.1) * (1 + 0.03 * qnorm(pmin(u / 0.15, 1))), x)
    })
  },
  "two currencies" = function(law) {
    listed_case(law, function(x, u) {
      ifelse(u < 0.16, law(0.08) * ifelse(u < 0.08, 1, 1.15 + (u - 0.08) / 2), x)
    })
  },
  "rounded, then indexed" = function(law) listed_case(law, function(x, u) signif(x, 1) * 1.05^u),
  tariff = function(law) {
    listed_case(law, function(x, u) ifelse(u < 0.6 & x < law(0.01), 1.5^round(log(x, 1.5)), x))
  },
  "heap, limits and deductibles" = function(law) {
    heaped <- with_heap(law, 0.15, 0.15, 1.03)
    messy_case(function(p) heaped(0.8 * p), draw = function() {
      reach <- sample(c(0.8, 0.5), 2000, TRUE)
      x <- heaped(reach * runif(2000))
      limit <- sample(c(heaped(0.02), Inf), 2000, TRUE)
      list(x = pmin(x, limit), censored = x >= limit, truncation = heaped(reach))
    })
  },
  "heap in 150 losses" = function(law) messy_case(with_heap(law, 0.15, 0.15, 1.03), 150),
  "band with a heap" = function(law) messy_case(in_band(with_heap(law, 0.15, 0.15, 1.03), 30)),
  "band with small claims" = function(law) {
    listed_case(law, function(x, u) ifelse(u < 0.01, x, 30 * law(0.1) + x))
  }
)

fit_listing <- function(drawn) {
  if (!is.list(drawn)) {
    return(tail_fit(drawn))
  }
  tail_fit(drawn$x, censored = drawn$censored, truncation = drawn$truncation)
}
# nolint end
