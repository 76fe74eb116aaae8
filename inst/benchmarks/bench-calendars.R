# The same claims on other calendars of valuations, and at one valuation with their true pattern.
source("price-cases.R")
source("year-cases.R")
source("habit-cases.R")
options(tailscore.threads = 1)

# 2012 is the end of that year, and 2011.5 its middle.
calendars <- list(
  "year ends" = 2001:2012, quarters = seq(2000.25, 2012, 0.25), "each June" = 2000:2011 + 0.5,
  "each June, then December" = c(2000:2010 + 0.5, 2012), "September last" = c(2001:2011, 2011.75),
  "every other year" = seq(2002, 2012, 2), "the last five" = 2008:2012,
  "three renewals" = c(2005.75, 2008.5, 2011.75)
)
samples <- 30
quiet <- function(call) suppressMessages(suppressWarnings(call))

habits <- seen_habits[c("prompt", "late", "creeping", "liability")]
found <- do.call(rbind, parallel::mclapply(seq_along(habits), mc.cores = 2, function(habit) {
  case <- habit_case(habits[[habit]], seen_world_laws[[1]], step = 0.25)
  do.call(rbind, lapply(seq_len(samples), function(sample) {
    set.seed(1e3 * habit + sample)
    history <- case$draw()
    ratios <- lapply(calendars, function(at) {
      quiet(developed_premiums(shown_at(history, at, case$point), case)) / case$truth
    })
    do.call(rbind, Map(function(ratio, calendar) {
      data.frame(
        calendar, habit,
        shift = log(ratio[, 1] / ratios[[1]][, 1]), error = pmin(abs(log(ratio[, 1])), log(10)),
        held = ratio[, 2] <= 1 & ratio[, 3] >= 1
      )
    }, ratios, names(calendars)))
  }))
}))
at_year_ends <- mean(found$error[found$calendar == "year ends"])
for (calendar in names(calendars)) {
  own <- found[found$calendar == calendar, ]
  shifts <- tapply(own$shift, own$habit, stats::median)
  report(paste0(calendar, ": worst habit's shift"), max(abs(shifts)), at_most = 0.1)
  report(paste0(calendar, ": error"), mean(own$error), at_most = round(at_year_ends + 0.06, 3))
  report(paste0(calendar, ": coverage, %"), 100 * mean(own$held), at_least = 90)
}

# From the first three years of 40 other books, by age: the mean factor of the open claims above
# the point and its spread, and the share of the final claims that is listed.
true_pattern <- function(case) {
  rows <- do.call(rbind, replicate(40, simplify = FALSE, {
    history <- case$draw()
    history$final <- stats::ave(history$incurred, history$claim, FUN = \(x) x[length(x)])
    history[history$year <= 2003, ]
  }))
  by_age <- split(rows, rows$valuation - rows$year + 1)[1:10]
  ratios <- lapply(by_age, function(own) {
    c((own$final / own$incurred)[own$open & own$incurred > case$point], if (!any(own$open)) c(1, 1))
  })
  listed <- vapply(by_age, function(own) sum(own$final > case$point), 0)
  list(
    factors = vapply(ratios, mean, 0), spread = vapply(ratios, \(x) stats::sd(log(x)), 0),
    reported = listed / listed[10]
  )
}
habits <- seen_habits[c("late", "creeping", "large ones creep", "stepped")]
biases <- parallel::mclapply(habits, mc.cores = 2, function(habit) {
  set.seed(1)
  case <- habit_case(habit, seen_world_laws[[1]])
  pattern <- true_pattern(case)
  stats::median(vapply(seq_len(4 * samples), function(sample) {
    claims <- tail_develop(as_it_stands(case$draw(), case$point), "incurred",
      date = "year", valuation = 2012, open = "open", truncation = case$point,
      factors = pattern$factors, reported = pattern$reported, spread = pattern$spread
    )
    # A freak loss may be refused as a wild entry.
    fit <- tryCatch(quiet(tail_fit(claims, exposure = case$exposure)), tailscore_error_entry = list)
    if (!inherits(fit, "tailscore_fit")) {
      return(NA * case$truth)
    }
    log(tail_premium(fit, case$retention, case$limit)$premium / case$truth)
  }, double(2)), na.rm = TRUE)
})
for (habit in names(habits)) {
  report(paste0("one valuation, ", habit, ": bias"), biases[[habit]], 0.15, -0.15)
}

# The real liability book of the pricing vignette, at 700k xs 300k and 2M xs 1M.
source("../../tests/testthat/helper-data.R")
rows <- find_data("claims_data_xmpl", "sicr")
if (!is.null(rows)) {
  exposure <- with(find_data("exposure_xmpl", "sicr"), stats::setNames(Exposure, Origin_year))
  rows <- rows[rows$Origin_year >= 1989, ]
  by_year <- function(amounts) {
    tapply(amounts, list(rows$Claim_id, factor(rows$Calendar_year, 1989:2023)), sum, default = 0)
  }
  reserve <- by_year(rows$Cl_reserve + rows$An_reserve)
  incurred <- t(apply(by_year(rows$Cl_payment_cal + rows$An_payment_cal), 1, cumsum)) + reserve
  year <- rows$Origin_year[match(rownames(reserve), rows$Claim_id)]
  # A resampled claim comes several times, which would pass for a heap or a surge.
  price <- function(at, claims = seq_along(year), jitter = 1) {
    history <- data.frame(
      claim = seq_along(claims), year = year[claims],
      valuation = rep(1989:2023, each = length(claims)),
      incurred = c(jitter * incurred[claims, ]), open = c(reserve[claims, ] > 0)
    )
    claims <- developed(shown_at(history, at, 1.5e5), truncation = 1.5e5, calendar = at)
    fit <- quiet(tail_fit(claims, exposure = exposure, inflation = 0.02))
    tail_premium(fit, c(3e5, 1e6), c(7e5, 2e6))$premium
  }
  shown <- list(
    "every second year" = seq(1989, 2023, 2), "every third" = seq(1990, 2023, 3),
    "the last five" = 2019:2023
  )
  full <- price(1989:2023)
  for (name in names(shown)) {
    report(paste0("real book, ", name, " / all"), price(shown[[name]]) / full, 1.15, 0.85)
  }
  gaps <- simplify2array(parallel::mclapply(1:40, mc.cores = 2, function(seed) {
    set.seed(seed)
    claims <- sample(length(year), replace = TRUE)
    jitter <- runif(length(year), 0.98, 1.02)
    log(price(2019:2023, claims, jitter) / price(1989:2023, claims, jitter))
  }))
  report("real book, the last five / all: sd in logs, claims resampled", apply(gaps, 1, stats::sd))
}
