# How often clean data are stopped, or read otherwise than as they stand.
source("price-cases.R")
source("year-cases.R")
source("../../tests/testthat/helper-portfolios.R")

options(tailscore.threads = 1)

# The largest move of a group's rate in logs, against the same fit with everything as given; or NA
# if it is stopped. One family is enough, as the data are judged before the fit.
move <- function(claims, ...) {
  is_remarked <- FALSE
  remark <- function(condition) {
    is_remarked <<- TRUE
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  rates <- function(...) {
    fit <- withCallingHandlers(
      tail_fit(claims, "loss", date = "year", families = "pareto", ...),
      warning = remark, message = remark
    )
    glance(fit)$rate
  }
  found <- tryCatch(rates(...), tailscore_error_input = function(e) NA)
  if (!is_remarked && !anyNA(found)) {
    return(0)
  }
  max(abs(log(found / rates(..., as_given = c("years", "rows", "inflation", "truncation")))))
}

report_moves <- function(name, moves) {
  detail <- paste(length(moves), "samples")
  report(paste0(name, ": stopped, %"), 100 * mean(is.na(moves)), at_most = 0.1, detail = detail)
  report(
    paste0(name, ": moved by over 2%, %"), 100 * mean(moves > 0.02 & !is.na(moves)), at_most = 1
  )
}

worlds <- parallel::mclapply(c(seen_worlds, unseen_worlds), mc.cores = 2, function(world) {
  set.seed(1)
  do.call(cbind, lapply(seen_world_laws, function(law) {
    case <- world_case(world, law)
    replicate(40, {
      claims <- case$draw()
      dated <- function(...) move(claims, truncation = case$point, inflation = case$inflation, ...)
      c(dated(exposure = case$exposure), dated())
    })
  }))
})
worlds <- do.call(cbind, worlds)
report_moves("15 worlds", worlds[1, ])
report_moves("15 worlds, with no exposure given", worlds[2, ])

report_moves("pooled portfolios", unlist(parallel::mclapply(1:300, mc.cores = 2, function(number) {
  case <- numbered_portfolio(number)
  move(
    case$claims,
    by = "group", censored = "capped", truncation = "point", exposure = case$exposure,
    inflation = case$inflation, pool = TRUE
  )
})))
