# Numbered books of capped risks with known prices. The benchmarks source this too, after
# helper-portfolios.R.

# Bernegger's (1997) law on the Swiss Re path: the chance that a loss exceeds a share of its cap,
# and the share of the cost below that.
swiss_re_survival <- function(x, c) {
  b <- exp(3.1 - 0.15 * c * (1 + c))
  g <- exp(c * (0.78 + 0.12 * c))
  ifelse(x < 1, (1 - b) / ((g - 1) * b^(1 - x) + 1 - g * b), 0)
}

swiss_re_share <- function(x, c) {
  b <- exp(3.1 - 0.15 * c * (1 + c))
  g <- exp(c * (0.78 + 0.12 * c))
  log(((g - 1) * b + (1 - g * b) * b^pmin(x, 1)) / (1 - b)) / log(g * b)
}

survival_integral <- function(survival, from, to) {
  if (to <= from) {
    return(0)
  }
  x <- exp(seq(log(max(from, 1e-9 * to)), log(to), length.out = 401))
  sum(survival(sqrt(x[-1] * x[-401])) * diff(x))
}

capped_kinds <- c("damage curves", "sums insured", "limits")
capped_traits <- c("drifting mix" = 0.5, "changed next year" = 0.5, few = 0.4, "one profile" = 0.3)

# Each cap's survival function. Its damage ratios follow a curve, or its losses grow with a power of
# it.
capped_survivals <- function(kind, law, caps, point) {
  size <- log(caps / 5e6)
  power <- if (kind == "limits") runif(1, 0, 0.3) else runif(1, 0.3, 0.8)
  scale <- point / law(runif(1, 0.05, 0.2)) * exp(power * size)
  curves <- runif(1, 2.5, 3.8) + runif(1, 0.2, 0.45) * size
  p <- exp(seq(-25, -1e-6, length.out = 4000))
  Map(function(cap, scale, curve) {
    chance <- stats::approxfun(log(scale * law(p)), log(p), yleft = 0, yright = -Inf, ties = mean)
    function(x) {
      if (kind == "damage curves") {
        swiss_re_survival(x / cap, curve)
      } else {
        exp(chance(log(x))) * (x < cap)
      }
    }
  }, caps, scale, curves)
}

# The Swiss Re c whose share of the cost above a fifth of the cap is the truth's.
nearest_curve <- function(survival, cap) {
  top_share <- function(survival, cap) {
    survival_integral(survival, cap / 5, cap) / survival_integral(survival, 0, cap)
  }
  share <- top_share(survival, cap)
  miss <- function(c) (top_share(function(x) swiss_re_survival(x, c), 1) - share)^2
  stats::optimize(miss, c(0.5, 8))$minimum
}

#' A book of capped risks, with three layers and next year's true cost of each
#'
#' The underwriter's curves are out by 0.5, and the loss ratio by 20%. A change to the order of the
#' random numbers renumbers the books.
#' @param number Whole number: the seed.
#' @param laws List of laws to choose from.
numbered_capped_book <- function(number, laws = portfolio_laws) {
  withr::local_seed(number)
  law <- laws[[sample(length(laws), 1)]]
  kind <- sample(capped_kinds, 1)
  has <- as.list(runif(4) < capped_traits)
  caps <- if (kind == "limits") c(1, 2, 5, 10, 20) * 1e6 else 4e5 * 2^(0:7)
  size <- log(caps / 5e6)
  point <- 2.5e5
  survivals <- capped_survivals(kind, law, caps, point)
  mean_loss <- mapply(survival_integral, survivals, 0, caps)
  frequency <- exp(rnorm(1, 0, 0.12) * size + rnorm(length(size), 0, 0.1)) / mean_loss
  age <- seq(1 - sample(6:12, 1), 1)
  tilt <- has$`drifting mix` * runif(1, -0.04, 0.12) * (age - 1) +
    (age == 1) * has$`changed next year` * sample(c(-0.5, 0.5), 1)
  mix <- exp(outer(tilt + runif(1, -0.6, 0), size) - rep(size^2 / 8, each = length(age)))
  exposure <- mix / rowSums(mix) * exp(rnorm(1, 0.02, 0.03) * age)
  inflation <- runif(1, 0, 0.05)
  passing <- vapply(survivals, function(survival) survival(point), 0)
  listed <- if (has$few) runif(1, 4, 7) else runif(1, 10, 40)
  frequency <- frequency * listed / sum(exposure[age == 0, ] * frequency * passing)
  luck <- exp(rnorm(length(age), -0.005, 0.1))
  money <- (1 + inflation)^(age - 1)
  claims <- do.call(rbind, lapply(seq_along(caps), function(band) {
    means <- (luck * exposure[, band])[age < 1] * frequency[band] * passing[band]
    at <- rep(which(age < 1), rpois(length(means), means))
    x <- exp(seq(log(point), log(caps[band] * (1 - 1e-9)), length.out = 2000))
    chances <- survivals[[band]](x) / passing[band]
    loss <- stats::approx(chances, x, runif(length(at)), yleft = caps[band], ties = mean)$y
    data.frame(year = 2012 + age[at], loss = loss * money[at], cap = caps[band] * money[at])
  }))
  profile <- data.frame(
    year = 2012 + age, cap = rep(caps, each = length(age)) * money, exposure = as.vector(exposure)
  )
  rate <- exposure[age == 1, ] * frequency
  layers <- capped_layers(survivals, rate, caps, point)
  curves <- pmax(mapply(nearest_curve, survivals, caps) + rnorm(1, 0, 0.5), 0.3)
  premium <- proportions(exposure[age == 1, ]) * sum(rate * mean_loss) / 0.6
  c(layers, list(
    claims = claims[claims$loss > point, ], point = point, inflation = inflation,
    profile = profile[!has$`one profile` | profile$year >= 2012, ],
    exposure = stats::setNames(rowSums(exposure), 2012 + age),
    bands = data.frame(cap = caps, premium, curve = curves),
    loss_ratio = 0.6 * exp(rnorm(1, 0, 0.2)),
    traits = c(
      stats::setNames(capped_kinds == kind, capped_kinds), unlist(has),
      steady = !has$`drifting mix` && !has$`changed next year`
    )
  ))
}

# They start where a quarter, a fifteenth and a sixtieth of the listed losses reach, as far as caps
# allow.
capped_layers <- function(survivals, rate, caps, point) {
  x <- exp(seq(log(point), log(max(caps)), length.out = 300))
  hits <- Reduce(`+`, Map(function(survival, rate) rate * survival(x), survivals, rate))
  ends <- vapply(c(4, 15, 60), function(n) max(x[hits >= hits[1] / n]), 0)
  ends <- pmin(ends, max(caps) / c(8, 4, 2))
  ends <- Reduce(function(below, end) max(1.5 * below, end), ends, point, accumulate = TRUE)
  ends <- signif(ends[-1], 2)
  limit <- c(diff(ends), 2 * ends[3])
  truth <- mapply(function(from, to) {
    sum(rate * mapply(survival_integral, survivals, from, pmin(to, caps)))
  }, ends, ends + limit)
  list(retention = ends, limit = limit, truth = truth)
}

# `factor` makes the underwriter's rating so many times too high.
capped_rating <- function(case, factor = 1) {
  bands <- case$bands
  bands$premium <- factor * bands$premium
  tail_exposure(bands, "cap", "premium", curve = "curve", loss_ratio = case$loss_ratio)
}

capped_fit <- function(case, ...) {
  tail_fit(
    case$claims, "loss",
    truncation = case$point, date = "year", exposure = case$exposure, inflation = case$inflation,
    cap = "cap", profile = case$profile, ...
  )
}
