# Pooled, dated prices of portfolios with every trait at once, and whether a book's cells add up.
source("../../tests/testthat/helper-data.R")
source("../../tests/testthat/helper-portfolios.R")

# Each of the two processes has a core to itself.
options(tailscore.threads = 1)

# The measures are those of `price_accuracy()`, and each portfolio counts once.
found <- parallel::mclapply(1:300, mc.cores = 2, function(number) {
  case <- numbered_portfolio(number)
  ratios <- portfolio_premiums(case) / case$truth
  c(
    error = mean(pmin(abs(log(ratios[, 1])), log(10), na.rm = TRUE)),
    coverage = 100 * mean((ratios[, 2] <= 1 & ratios[, 3] >= 1) %in% TRUE),
    width = min(stats::median(log(ratios[, 3] / ratios[, 2]), na.rm = TRUE), 5, na.rm = TRUE),
    unpriced = sum(is.na(ratios[, 1])), case$traits
  )
})
for (row in found) if (!is.numeric(row)) stop(row)
found <- data.frame(do.call(rbind, found), check.names = FALSE)

name <- paste(nrow(found), "portfolios")
report(paste0(name, ": error"), mean(found$error), at_most = 0.32)
report(paste0(name, ": width"), mean(found$width), at_most = 1.75)
report(paste0(name, ": groups unpriced"), sum(found$unpriced), at_most = 0)
for (trait in names(found)[-(1:4)]) {
  rows <- found[found[[trait]] == 1, ]
  report(
    paste0(trait, ": coverage, %"), mean(rows$coverage),
    at_most = 98, at_least = 92,
    detail = sprintf(
      "%d portfolios, error %.3f, width %.2f", nrow(rows), mean(rows$error), mean(rows$width)
    )
  )
}

bands <- function(x, n) cut(rank(x, ties.method = "min"), n, labels = FALSE)

# Each book's losses, and then its cuts by its own columns.
cuts <- list(
  ausautoBI8999 = function(book) {
    list(
      book$AggClaim,
      injury = paste(book$InjType1, book$Legal, book$InjNb > 1),
      delay = paste(bands(book$OpTime, 20), book$Legal), month = bands(book$AccMth, 30)
    )
  },
  auscathist = function(book) {
    list(book$NormCost2014, type = paste(book$Type, book$Quarter), year = book$Year)
  },
  besecura = function(book) list(book$Loss, year = book$Year),
  # It has a row for each claim and year of payment.
  claims_data_xmpl = function(book) {
    paid <- rowsum(book$Cl_payment_cal + book$An_payment_cal, book$Claim_id, reorder = FALSE)
    list(as.vector(paid), year = book$Origin_year[!duplicated(book$Claim_id)])
  },
  frebiloss = function(book) {
    list(book$ClaimCost, "half-year" = paste(book$Year, format(book$OccurDate, "%m") > "06"))
  },
  fremotor1sev0304a = function(book) {
    quarter <- paste(format(book$OccurDate, "%Y"), quarters(book$OccurDate))
    list(book$Payment, guarantee = paste(book$Guarantee, quarter))
  },
  freMTPL2sev = function(book) {
    list(book$ClaimAmount, policy = bands(as.double(as.character(book$IDpol)), 40))
  },
  norauto = function(book) list(book$ClaimAmount, region = paste(book$GeoRegion, book$DistLimit)),
  norfire = function(book) list(book$Loss, year = book$Year),
  SOAGMI = function(book) list(book$Loss),
  swmotorcycle = function(book) list(book$ClaimAmount, area = paste(book$Area, book$RiskClass)),
  usautoBI = function(book) {
    list(book$LOSS, claimant = paste(book$ATTORNEY, book$CLMSEX, bands(book$CLMAGE, 6)))
  }
)

for (name in names(cuts)) {
  book <- find_data(name)
  if (is.null(book)) next
  columns <- cuts[[name]](book)
  loss <- columns[[1]]
  set.seed(1)
  random <- lapply(c("20 at random" = 20, "100 at random" = 100), sample, length(loss), TRUE)
  cells <- c(random, columns[-1])
  trials <- expand.grid(
    cut = names(cells), terms = c("plain", "limits", "deductibles"), stringsAsFactors = FALSE
  )
  ratios <- parallel::mclapply(seq_len(nrow(trials)), mc.cores = 2, function(at) {
    set.seed(1000 + at)
    cells_over_book(loss, cells[[trials$cut[at]]], trials$terms[at])
  })
  for (ratio in ratios) if (!is.numeric(ratio)) stop(ratio)
  ratios <- unlist(ratios)
  furthest <- trials[which.max(abs(ratios - 1)), ]
  report(
    paste0(name, ": cells / whole book, least and most"), range(ratios),
    at_most = 1.2, at_least = 0.8,
    detail = paste0(nrow(trials), " cuts; furthest: ", furthest$cut, ", ", furthest$terms)
  )
}
