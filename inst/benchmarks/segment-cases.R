# Books of segments with known prices, and how near a grouped fit comes to them.

segment_sizes <- c(30, 1000, 60, 300, 30, 120, 60, 120)
# Normal scores, in an order that has nothing to do with size.
segment_scores <- qnorm(ppoints(8))[c(3, 5, 7, 1, 6, 8, 2, 4)]

# Each segment has a law. The one layer covers the 97% to 99.8% points of their even mix.
segment_case <- function(laws) {
  mix <- unlist(lapply(laws, function(law) law(ppoints(5000))))
  ends <- stats::quantile(mix, c(0.97, 0.998), names = FALSE)
  truth <- function(law) c(law(0.01), mean(pmax(pmin(law(ppoints(2e5)), ends[2]) - ends[1], 0)))
  sizes <- rep_len(segment_sizes, length(laws))
  list(
    retention = ends[1], limit = diff(ends), truth = t(vapply(laws, truth, double(2))),
    draw = function() {
      losses <- Map(function(law, n) law(runif(n)), laws, sizes)
      data.frame(segment = rep(seq_along(sizes), sizes), loss = unlist(losses, use.names = FALSE))
    }
  )
}

# Segments differ in scale, or in a power that turns the law about its median.
made_segments <- function(laws) {
  ways <- list(
    alike = cbind(rep(1, 8), 1),
    scaled = cbind(exp(0.4 * segment_scores), 1),
    shaped = cbind(1, exp(0.15 * segment_scores)),
    both = cbind(exp(0.3 * segment_scores), exp(0.1 * rev(segment_scores))),
    "one apart" = cbind(replace(rep(1, 8), 3, 4), 1)
  )
  cases <- lapply(ways, function(way) {
    lapply(laws, function(law) {
      varied <- function(scale, power) function(p) scale * law(0.5) * (law(p) / law(0.5))^power
      segment_case(Map(varied, way[, 1], way[, 2]))
    })
  })
  unlist(cases, recursive = FALSE)
}

# No shift and stretch of one law gives these.
unlike_segments <- function(laws) {
  bent <- function(power) {
    function(p) laws$Burr(pmax(p, 0.1)) * (laws$Burr(pmin(p, 0.1)) / laws$Burr(0.1))^power
  }
  matched <- function(law) function(p) law(p) / law(0.3)
  families <- laws[c("Pareto", "lognormal", "Burr", "Weibull")][c(1:4, 4, 1:3)]
  list(
    "one body, different tails" = segment_case(lapply(exp(0.3 * segment_scores), bent)),
    "different families" = segment_case(lapply(families, matched))
  )
}

# Each book's losses, and the columns that make its segments.
seen_splits <- list(
  ausautoBI8999 = c("AggClaim", "InjType1", "Legal"), norauto = c("ClaimAmount", "GeoRegion"),
  fremotor1sev0304a = c("Payment", "Guarantee")
)
further_splits <- list(
  ausautoBI8999 = c("AggClaim", "InjNb"), norauto = c("ClaimAmount", "DistLimit"),
  norfire = c("Loss2012", "Year"), usautoBI = c("LOSS", "ATTORNEY")
)

# A real segment of 500 claims or more stands for its own truth. Needs TAILSCORE_DATA.
real_segments <- function(columns, folder = Sys.getenv("TAILSCORE_DATA")) {
  files <- file.path(folder, paste0(names(columns), ".rda"))
  is_found <- nzchar(folder) & file.exists(files)
  Map(function(columns, file) {
    claims <- get(load(file))[columns]
    claims <- claims[claims[[1]] > 0, ]
    parts <- split(claims[[1]], do.call(paste, claims[-1]))
    segment_case(lapply(parts[lengths(parts) >= 500], function(losses) {
      losses <- sort(losses, decreasing = TRUE)
      function(p) losses[ceiling(p * length(losses))]
    }))
  }, columns[is_found], files[is_found])
}

# A row for each segment: its 99% quantile with its bounds, and then the layer's premium with its.
segment_prices <- function(case, pool) {
  tryCatch(suppressWarnings({
    fit <- tail_fit(case$draw(), "loss", by = "segment", pool = pool)
    cbind(
      as.matrix(tail_quantile(fit, 0.99)[c("quantile", "lower", "upper")]),
      as.matrix(tail_premium(fit, case$retention, case$limit)[c("premium", "lower", "upper")])
    )
  }), tailscore_error = function(e) matrix(NA_real_, nrow(case$truth), 6))
}

#' Error, coverage and width are as for `price_accuracy()`. `balance` is all the premiums over all
#' the true costs, and is the only one to count a layer that a segment never reaches.
#' @param cases List of cases.
#' @param pool Logical, for `tail_fit()`.
#' @param samples Whole number of samples for each case.
segment_accuracy <- function(cases, pool, samples) {
  rows <- parallel::mclapply(seq_along(cases), mc.cores = 2, function(at) {
    case <- cases[[at]]
    prices <- do.call(rbind, lapply(seq_len(samples), function(sample) {
      set.seed(1000 * at + sample)
      segment_prices(case, pool)
    }))
    truth <- case$truth[rep(seq_len(nrow(case$truth)), samples), ]
    errors <- pmin(abs(log(prices[, c(1, 4)] / truth)), log(10), na.rm = TRUE)
    is_held <- (prices[, c(2, 5)] <= truth & prices[, c(3, 6)] >= truth) %in% TRUE
    c(
      error = mean(errors[truth > 0]), coverage = 100 * mean(is_held[truth > 0]),
      width = stats::median(log(prices[, 3] / prices[, 2]), na.rm = TRUE),
      balance = sum(prices[, 4]) / sum(truth[, 2]), refused = sum(is.na(prices[, 1]))
    )
  })
  data.frame(do.call(rbind, rows), row.names = names(cases))
}
