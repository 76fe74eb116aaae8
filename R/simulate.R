#' Simulated years, for a capital model
#'
#' A year-loss table from a result of [tail_annual()]. All layers see the same losses, so what the
#' cedant keeps is a subtraction.
#'
#' @details
#' Each year takes one of the fit's 100 draws of the law and the rate, and its own noise. So the
#' table holds the fit's uncertainty as well as luck, and agrees with the treaty's own figures.
#' Groups depend on each other as in [tail_annual()]. Each has its own error in its count, and
#' groups that were fitted apart share nothing. For pooled groups with no dates, that pairs the
#' draws anew, so one group's simulated `sd` may differ from its treaty's by a few percent.
#'
#' A listing says nothing of losses below its reporting point, so `gross` leaves them out. Layers
#' that overlap each pay in full; none inures to another's benefit.
#'
#' A call may draw 2 billion losses, or 10 billion over the number of layers if that is less, and
#' give 50 million rows. Without `each`, no loss is kept.
#'
#' @param object A result of [tail_annual()].
#' @param nsim Whole number of years.
#' @param seed `NULL` to follow R's random numbers; or a whole number, which fixes the table
#'   whatever the threads, and leaves R's seed alone.
#' @param each Logical: `TRUE` gives the losses. With the same seed they are those of the years.
#' @param ... Must be empty.
#' @return A data frame with a row for each year, group and layer: `year` from 1, any groups,
#'   `retention`, `limit`, and:
#'
#'   * `gross`: the year's losses. It is the same for each layer, so count it once.
#'   * `paid`: what the layer pays, after aggregate terms.
#'   * `reinstatement`: the premium for that, if `upfront` was charged at inception.
#'
#'   With `each = TRUE`, a year-event table: `year`, `event` (a running number), any groups, and
#'   `loss`. A year with no loss has no row.
#'
#'   Either has the attribute `"seed"`, as in [stats::simulate()].
#' @export
#' @examples
#' set.seed(1)
#' claims <- data.frame(year = sample(2015:2024, 200, TRUE), paid = 5e5 * runif(200)^-0.6)
#' fit <- tail_fit(claims, paid, truncation = 5e5, date = year)
#' treaty <- tail_annual(fit, c(2e6, 5e6), c(3e6, 5e6), reinstatements = 2, reinstatement_rate = 1)
#' years <- simulate(treaty, 1e4, seed = 1)
#'
#' # What the cedant keeps, with reinstatement premiums, in a 1-in-200 year
#' gross <- with(years, tapply(gross, year, max))
#' net <- gross - with(years, tapply(paid - reinstatement, year, sum))
#' quantile(net, 0.995)
#'
#' head(simulate(treaty, 10, seed = 1, each = TRUE))
simulate.tailscore_annual <- function(object, nsim = 1, seed = NULL, ..., each = FALSE) {
  check_no_dots(...)
  x <- open_result(object)
  losses <- kept_losses(x)
  nsim <- check_count(nsim, "nsim", least = 0)
  if (!is.null(seed)) check_seed(seed)
  jobs <- losses[["jobs"]] %||% list(whole_model_job(losses))
  check_year_count(nsim, jobs, nrow(x$table), check_flag(each, "each"))
  record <- seed_record(seed)
  seed <- seed %||% sample.int(.Machine$integer.max, 1)
  structure(simulated_years(x, jobs, nsim, check_seed(seed), each), seed = record)
}

simulated_years <- function(x, jobs, nsim, seed, each) {
  request <- list(years = nsim, seed = seed, each = each)
  found <- core(core_years(jobs, x$dependence, request, threads()))
  if (each) {
    first <- list(year = as.integer(found$year), event = seq_along(found$year))
    return(year_table(first, lapply(x$losses[["keys"]], `[`, found$group), found["loss"]))
  }
  table <- x$table
  year_table(
    list(year = rep(seq_len(nsim), each = nrow(table))), lapply(table[names(x$keys)], rep, nsim),
    c(lapply(table[c("retention", "limit")], rep, nsim), found[c("gross", "paid")], list(
      reinstatement = found$reinstated * replace(table$upfront, table$upfront == Inf, 0)
    ))
  )
}

year_table <- function(first, groups, rest) {
  check_group_names(groups, names(c(first, rest)))
  new_table(c(first, groups, rest))
}

check_year_count <- function(years, jobs, layers, each) {
  yearly <- function(job) {
    if (job$type == "known") job$rate else yearly_rate(job$frequency) * exp(job$log_chance)
  }
  # Each group costs a draw even in a year with no loss.
  drawn <- years * (sum(vapply(jobs, yearly, 0)) + if (each) 0 else length(jobs))
  rows <- if (each) drawn else years * layers
  if (max(drawn, years * length(jobs)) > 2e9 || rows > 5e7) {
    fail(
      "size",
      paste(
        "This needs about", figures(drawn, 2), "losses and", figures(rows, 2),
        "rows. The limits are 2 billion and 50 million."
      ),
      "Ask for fewer years at a time, each with its own `seed`; or fit only the larger losses."
    )
  }
  tower <- length(jobs[[1]]$treaties$retention)
  if (!each && drawn * tower > 1e10) {
    fail(
      "size",
      paste0(
        "This puts about ", figures(drawn, 2), " losses through ", whole(tower),
        " layers. The limit is 10 billion losses times layers."
      ),
      "Ask for fewer years at a time, each with its own `seed`; or for fewer layers."
    )
  }
  # Each of a group's 100 scenarios has its curve, and a guide to it.
  knots <- vapply(jobs, function(job) length(job$severity$estimate$log_losses), 0)
  check_memory(100 * rows + sum(2000 * knots + 2.5e5))
}
