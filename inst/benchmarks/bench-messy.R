# tail_fit() on books with heaps, rounding and narrow bands, and its false alarms on smooth ones.
# The linter cannot see what other files define.
# nolint start: object_usage_linter.
source("price-cases.R")
source("messy-cases.R")
source("../../tests/testthat/helper-data.R")
source("../../tests/testthat/helper-sweeps.R")

columns <- c(
  SOAGMI = "Loss", freMTPL2sev = "ClaimAmount", ausautoBI8999 = "AggClaim", norfire = "Loss",
  norauto = "ClaimAmount", auscathist = "NormCost2014", besecura = "Loss", frebiloss = "TotalCost",
  fremotor1sev0304a = "Payment", swmotorcycle = "ClaimAmount", usautoBI = "LOSS"
)
books <- Map(function(name, column) {
  claims <- as.double(find_data(name)[[column]])
  claims[which(claims > 0)]
}, names(columns), columns)

report_cases <- function(name, cases, samples = 100, error = NULL, coverage = NULL, lowest = NULL,
                         width = NULL, refused = 0) {
  if (length(cases) == 0) {
    return()
  }
  table <- price_accuracy(cases, fit_listing, samples)
  say <- function(what, value, ...) report(paste0(name, ": ", what), value, ...)
  say("error", mean(table$error), error)
  say("coverage, %", mean(table$coverage), coverage[2], coverage[1])
  say(
    "lowest coverage, %", min(table$coverage),
    at_least = lowest, detail = rownames(table)[which.min(table$coverage)]
  )
  say("width", mean(table$width), width)
  say("samples refused", sum(table$refused), refused)
  for (case in rownames(table)) {
    say(paste(case, "(error, coverage, width)"), unlist(table[case, 1:3]))
  }
}

report_cases(
  "18 made cases", on_each_law(seen_messes),
  error = 0.36, coverage = c(92, 98), lowest = 85, width = 1.9
)
report_cases(
  "5 indexed books", lapply(Filter(length, books[1:5]), indexed_case),
  error = 0.21, coverage = c(92, 98), lowest = 85, width = 1.9
)
report_cases(
  "shift of 300", lapply(messy_laws, function(law) messy_case(in_band(law, 300))), lowest = 88
)

for (shift in c(3, 30, 3000)) {
  report_cases(
    paste("heavy tails and mixtures, shifted by", shift, "times the 90% point"),
    lapply(shifted_laws, function(law) messy_case(in_band(law, shift), 500)),
    lowest = 85
  )
}

large <- c(books, list(
  "frebiloss, ClaimCost" = find_data("frebiloss")$ClaimCost,
  beaonre = find_data("beaonre")$ClaimCost, lossalaefull = find_data("lossalaefull")$Loss,
  wisconsin = find_data("wisconsin")$claims$Claim
))
for (name in names(large)[lengths(large) > 1000]) {
  report(
    paste0(name, ", above the third largest loss: width / that from the top 300"),
    width_beside_top(large[[name]]),
    at_least = 0.6
  )
}

# Five layers, from the median to twice the largest loss, under three draws of the index.
set.seed(1)
for (name in names(Filter(length, books))) {
  claims <- books[[name]]
  ends <- unique(c(quantile(claims, c(0.5, 0.9, 0.99, 0.999, 1), names = FALSE), 2 * max(claims)))
  prices <- function(x, index) {
    at <- index * ends
    layers <- suppressWarnings(tail_premium(tail_fit(x), head(at, -1), diff(at)))
    as.data.frame(layers)[c("premium", "lower", "upper")] / index
  }
  exact <- prices(claims, 1)
  gaps <- replicate(3, {
    indexed <- prices(claims * runif(length(claims), 1, 1.02), 1.01)
    abs(indexed$premium - exact$premium) / (exact$upper - exact$lower)
  })
  report(
    paste0(name, ", indexed by 0 to 2%: largest gap / width"), max(gaps),
    at_most = 0.2, detail = paste("layer above", signif(ends[row(gaps)[which.max(gaps)]], 3))
  )
}

alarms <- function(x) {
  warned <- FALSE
  fit <- withCallingHandlers(tail_fit(x), warning = function(w) {
    warned <<- warned || inherits(w, "tailscore_warning_contradicted")
    invokeRestart("muffleWarning")
  })
  c(warned = warned, heap = any(grepl("heap", utils::capture.output(fit), ignore.case = TRUE)))
}
smooth <- c(seen_laws, aside_laws, unseen_laws)
smooth <- law_cases(smooth[names(smooth) != "Pareto in whole units"])
shares <- 100 * simplify2array(parallel::mclapply(seq_along(smooth), mc.cores = 2, function(at) {
  rowMeans(vapply(1:20, function(sample) {
    set.seed(1000 * at + sample)
    alarms(smooth[[at]]$draw())
  }, logical(2)))
}))
report_share <- function(what, share, ...) {
  worst <- if (any(share > 0)) paste("worst:", names(smooth)[which.max(share)], max(share)) else ""
  report(paste0("26 smooth laws: ", what, ", %"), mean(share), ..., detail = worst)
}
report_share("the fit warns that it is contradicted", shares["warned", ], at_most = 2)
report_share("a heap is found", shares["heap", ])

report_cases("30 further cases", on_each_law(unseen_messes), samples = 50, refused = NULL)
# nolint end
