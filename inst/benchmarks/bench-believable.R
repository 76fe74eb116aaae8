# How often the warnings about years, exposure, an index or rows fire on clean data.
source("price-cases.R")
source("year-cases.R")
source("../../tests/testthat/helper-portfolios.R")

options(tailscore.threads = 1)
kinds <- c(
  "hole", "out_of_line", "repeated", "reversal", "sign", "target_exposure", "index", "year_start"
)

# One family is enough, as these warnings come before the fit.
is_warned <- function(claims, ...) {
  said <- character()
  withCallingHandlers(
    suppressMessages(tail_fit(claims, "loss", date = "year", families = "pareto", ...)),
    warning = function(w) {
      said <<- c(said, w$kind)
      invokeRestart("muffleWarning")
    }
  )
  any(said %in% kinds)
}

worlds <- parallel::mclapply(c(seen_worlds, unseen_worlds), mc.cores = 2, function(world) {
  set.seed(1)
  unlist(lapply(seen_world_laws, function(law) {
    case <- world_case(world, law)
    replicate(20, is_warned(
      case$draw(),
      truncation = case$point, exposure = case$exposure, inflation = case$inflation
    ))
  }))
})
rates <- 100 * vapply(worlds, mean, 0)
worst <- paste0("most: ", names(which.max(rates)), ", ", signif(max(rates), 2))
report("samples of 15 worlds that are warned, %", mean(rates), at_most = 2, detail = worst)

warned <- unlist(parallel::mclapply(1:200, mc.cores = 2, function(number) {
  case <- numbered_portfolio(number)
  is_warned(
    case$claims,
    by = "group", censored = "capped", truncation = "point", exposure = case$exposure,
    inflation = case$inflation, pool = TRUE
  )
}))
report("pooled portfolios that are warned, %", 100 * mean(warned), at_most = 2)
