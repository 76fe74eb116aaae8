# Capped risks: next year's price by the claims, and blended with an underwriter's exposure rating.
# The linter cannot see what other files define.
# nolint start: object_usage_linter.
source("../../tests/testthat/helper-data.R")
source("../../tests/testthat/helper-portfolios.R")
source("../../tests/testthat/helper-profiles.R")
source("price-cases.R")

# Each of the two processes has a core to itself.
options(tailscore.threads = 1)

ends <- c("premium", "lower", "upper")

# A fit's prices over the truth, and whether it warned of its rating.
priced <- function(case, ...) {
  warns <- FALSE
  prices <- tryCatch(
    suppressMessages(withCallingHandlers(
      as.matrix(tail_premium(capped_fit(case, ...), case$retention, case$limit)[ends]),
      tailscore_warning = function(w) {
        warns <<- warns || w$kind == "view"
        invokeRestart("muffleWarning")
      }
    )),
    tailscore_error = function(e) matrix(NA, 3, 3)
  )
  list(ratios = prices / case$truth, warns = warns)
}

scores <- function(found) {
  ratios <- found$ratios
  c(
    error = mean(pmin(abs(log(ratios[, 1])), log(10), na.rm = TRUE)),
    coverage = 100 * mean((ratios[, 2] <= 1 & ratios[, 3] >= 1) %in% TRUE),
    unpriced = anyNA(ratios[, 1]), warns = 100 * found$warns
  )
}

measured <- function(numbers, laws) {
  parallel::mclapply(numbers, mc.cores = 2, function(number) {
    case <- numbered_capped_book(number, laws)
    rating <- capped_rating(case)
    market <- tail_premium(rating, case$retention, case$limit)[ends]
    own <- priced(case)
    high <- if (nrow(case$claims) >= 250) priced(case, market = capped_rating(case, 3))
    list(
      claims = scores(own), blended = scores(priced(case, market = rating)),
      rating = scores(list(ratios = as.matrix(market) / case$truth, warns = FALSE)),
      high = if (!is.null(high)) c(high$ratios[1, 1] / own$ratios[1, 1], high$warns),
      traits = case$traits
    )
  })
}

report_books <- function(label, found, has_targets) {
  each <- function(name) do.call(rbind, lapply(found, `[[`, name))
  target <- function(value) if (has_targets) value
  for (name in c("claims", "rating", "blended")) {
    own <- each(name)
    by_trait <- apply(each("traits"), 2, function(has) mean(own[has, "coverage"]))
    is_fit <- name != "rating"
    what <- paste0(label, ", ", name, ": ")
    report(
      paste0(what, "error"), mean(own[, "error"]),
      target(list(claims = 0.43, blended = 0.26)[[name]])
    )
    report(paste0(what, "coverage, %"), mean(own[, "coverage"]), if (is_fit) 98, if (is_fit) 92)
    report(
      paste0(what, "lowest coverage of a trait, %"), min(by_trait),
      at_least = if (name == "blended") 88, detail = names(which.min(by_trait))
    )
    report(paste0(what, "books unpriced"), sum(own[, "unpriced"]), if (name == "blended") 0)
  }
  report(
    paste0(label, ": the underwriter's rating is warned of, %"), mean(each("blended")[, "warns"])
  )
  high <- each("high")
  detail <- paste(nrow(high), "books of 250 losses or more")
  what <- paste0(label, ", a rating three times too high: ")
  report(
    paste0(what, "lowest layer over the claims' own, median"), stats::median(high[, 1]), 1.2,
    detail = detail
  )
  report(paste0(what, "the same, worst"), max(high[, 1]), 1.2)
  report(paste0(what, "warned of, %"), 100 * mean(high[, 2]), at_least = 50)
}

report_books("books 1 to 200", measured(1:200, portfolio_laws), TRUE)
report_books("books 401 to 600, on unseen laws", measured(401:600, unseen_laws), FALSE)

fund <- find_data("wisconsin")
if (!is.null(fund)) {
  is_past <- fund$claims$Year < 2010
  fit <- suppressWarnings(tail_fit(
    fund$claims[is_past, ], pmin(Claim, BCcov),
    date = "Year", cap = "BCcov", profile = transform(fund$policies, year = Year, exposure = 1)
  ))
  later <- tail_check(fund$claims[!is_past, ], "Claim", models = fit, date = "Year")
  report("Wisconsin: p-value of 2010", glance(later)$p_value)
  price <- tail_premium(fit, 1e6, 4e6)
  report(
    "Wisconsin: 4M xs 1M over its burning cost", price$premium / price$burning_cost, 1.5, 1 / 1.5
  )
}
# nolint end
