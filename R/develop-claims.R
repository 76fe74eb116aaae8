# Hands a history to the core, and keeps what it says of each claim and year.

#' The claims that passed their points at some valuation
#' @param history As from `read_history()`.
#' @noRd
listed_history <- function(history) {
  claims <- history$claims
  rows <- history$rows
  passes <- rows$amount > 0 & rows$amount >= claims$point[rows$claim]
  is_listed <- tabulate(rows$claim[passes], length(claims$year)) > 0
  if (!any(is_listed)) refuse_none_listed()
  history_of(history, is_listed)
}

# The claims of a history that are kept, with their rows and their groups.
history_of <- function(history, is_kept) {
  if (!any(is_kept)) fail("sample", "No claim is left.", "Keep more of the history.")
  rows <- lapply(history$rows, `[`, is_kept[history$rows$claim])
  claims <- lapply(history$claims, `[`, is_kept)
  rows$claim <- cumsum(is_kept)[rows$claim]
  rows$valuation <- as.double(rows$valuation)
  claims$last_row <- as.double(cumsum(tabulate(rows$claim)))
  is_used <- tabulate(claims$group, nrow(history$keys)) > 0
  claims$group <- as.double(cumsum(is_used)[claims$group])
  history[c("keys", "calendars", "claims", "occurred", "rows")] <- list(
    new_table(lapply(history$keys, `[`, is_used), sum(is_used)), history$calendars[is_used], claims,
    take_periods(history$occurred, is_kept), rows
  )
  history$risks <- history[["risks"]][is_kept]
  history
}

#' Develop a history
#' @param history As from `read_history()`.
#' @param pattern As from `check_pattern()`.
#' @param level Number.
#' @noRd
develop_history <- function(history, pattern, level) {
  history <- listed_history(history)
  claims <- history$claims
  calendars <- history$calendars
  latest_calendar <- calendars[[which.max(vapply(calendars, last, 0))]]
  valuation <- year_of_valuation(last(latest_calendar))
  check_memory(1500 * length(claims$year) + 16 * sum(lengths(calendars)[claims$group]))
  request <- list(
    pattern = usable_pattern(pattern, history, last(latest_calendar)), calendars = calendars,
    is_calendar_given = as.double(history$is_calendar_given), first_year = min(claims$year),
    last_year = valuation, level = level
  )
  found <- core(core_develop(claims, history$rows, request, threads()))
  if (!is.null(found$surge)) refuse_surge(found$surge, history)
  latest <- history$rows$amount[claims$last_row]
  columns <- list(
    claim = claims$id, year = claims$year, open = history$rows$open[claims$last_row],
    latest = latest, final = found$estimate, lower = found$lower, upper = found$upper
  )
  sizes <- tabulate(claims$group, nrow(history$keys))
  developed <- new_result(
    "developed", keyed_table(history$keys, columns, sizes),
    keys = history$keys, rows = sizes, level = level, valuation = valuation, calendars = calendars,
    year_start = history$year_start, dates = tally_dates(history$occurred, claims$group),
    years = covered_years(claims, found$expected$shares, valuation), ungrouped = history$ungrouped,
    claims = c(
      list(group = as.integer(claims$group)), claims[c("year", "point", "censored")],
      columns[c("open", "latest", "final")]
    ),
    history = history, paths = drawn_paths(history, latest),
    listings = c(list(found$expected), found$completions),
    oldest = found$oldest, pattern = pattern, spread = range(found$spread),
    held_back = lapply(found[c("new_claims", "movement")], function(held) {
      times <- latest_calendar[pmax(length(latest_calendar) - held$back, 1)]
      c(list(valuation = year_of_valuation(times)), held[-1])
    })
  )
  developed$payments <- if (!is.null(history$rows[["paid"]])) payment_summary(developed)
  developed
}

usable_pattern <- function(pattern, history, valued) {
  claims <- history$claims
  before_last <- vapply(history$calendars, function(times) c(rev(times), -Inf)[2], 0)
  is_single <- all(claims$year >= before_last[claims$group])
  lacking <- names(Filter(is.null, pattern[c("factors", "reported")]))
  if (is_single && length(lacking) > 0) refuse_no_pattern(ticked(lacking))
  if (is_single && any(lengths(pattern) > 1)) check_ages_known(history)
  pattern_by_age(pattern, valued, if (is_single) sort(unique(claims$year)))
}

refuse_surge <- function(surge, history) {
  day <- valuation_day(surge$time, history$year_start %||% 1)
  fail(
    "input",
    paste0(
      if (surge$group > 0) in_group(history$keys, surge$group), "The valuation of ", day, " lists ",
      whole(surge$actual), " claims of old years for the first time, where the others lead to ",
      "about ", whole(surge$expected), "."
    ),
    c(
      paste0(
        "If some claims' records begin then, or the reporting point fell, keep only the ",
        "valuations from ", day, " on."
      ),
      "If they were truly that late, give the dates of all the valuations as `calendar`."
    )
  )
}

# From the first claim's year to the last's; and on to the valuation's, over years that are too
# young to be sure of a claim.
covered_years <- function(claims, shares, valuation) {
  span <- range(claims$year)
  shares <- Reduce(`+`, shares) / length(shares)
  yearly <- length(claims$year) / sum(listed_shares(shares, valuation, span[1]:span[2]))
  later <- span[2] + seq_len(valuation - span[2])
  if (yearly * sum(listed_shares(shares, valuation, later)) < 3) span[2] <- valuation
  span
}

# What the figure shows: the rows of the largest claims.
drawn_paths <- function(history, latest) {
  rows <- lapply(history$rows, `[`, history$rows$claim %in% utils::head(order(-latest), 150))
  before <- c(0, cumsum(lengths(history$calendars)))[history$claims$group[rows$claim]]
  time <- unlist(history$calendars)[before + rows$valuation]
  list(claim = rows$claim, age = time - history$claims$year[rows$claim], amount = rows$amount)
}

# With the claims still to come. A year that began after a group's last valuation has none.
grossed_up <- function(values, listed) ifelse(listed > 0, values / listed, 0)

#' Each group's years, as they stand and as they are expected to end
#' @param x An opened result of `tail_develop()`.
#' @return Columns for each group and year: the `count` and the `cost` of the claims that stand at
#'   or above their points; those two for the listed claims once `developed`; the share `listed`;
#'   and the `final` cost with claims still to come, between its `lower` and `upper` ends.
#' @noRd
developed_years <- function(x) {
  claims <- x$claims
  years <- x$years[1]:x$years[2]
  cell <- (claims$group - 1) * length(years) + claims$year - years[1] + 1
  total <- function(values, at = TRUE) sum_by(values, cell[at], nrow(x$keys) * length(years))
  of_listing <- function(listing) {
    list(
      count = total(listing$weight, listing$claim),
      cost = total(listing$weight * listing$loss, listing$claim),
      square = total(listing$weight * listing$loss^2, listing$claim),
      listed = unlist(lapply(listing$shares, listed_shares, x$valuation, years))
    )
  }
  ends <- lapply(x$listings, of_listing)
  finals <- vapply(ends, function(end) grossed_up(end$cost, end$listed), ends[[1]]$cost)
  finals <- matrix(finals, ncol = length(ends))
  # The completions hold the pattern's error and the open claims'. Late claims come by chance too.
  of_late <- grossed_up(ends[[1]]$square * (1 - ends[[1]]$listed), ends[[1]]$listed^2)
  variance <- apply(finals[, -1, drop = FALSE], 1, stats::var) + of_late
  margin <- normal_quantile(x$level) * sqrt(variance)
  stands <- claims$latest > 0 & claims$latest >= claims$point
  list(
    group = rep(seq_len(nrow(x$keys)), each = length(years)), year = rep(years, nrow(x$keys)),
    count = total(as.double(stands)), cost = total(claims$latest * stands),
    developed_count = ends[[1]]$count, developed_cost = ends[[1]]$cost, listed = ends[[1]]$listed,
    final = finals[, 1], lower = pmax(finals[, 1] - margin, 0), upper = finals[, 1] + margin
  )
}

#' The check of `tail_check()` on developed claims
#' @param x A result of `tail_develop()`.
#' @param others Character: the names of the other arguments that were given.
#' @param level Number.
#' @noRd
pattern_check <- function(x, others, level) {
  if (length(others) > 0) {
    fail(
      "argument", "Developed amounts are estimates, so they cannot test a model or a fit.",
      paste0(
        "Leave out ", listed(ticked(others)), " to check the pattern on its own history. To ",
        "back-test a fit, give it the claims of later years that have since settled."
      )
    )
  }
  held <- open_result(x)$held_back
  if (length(held$movement$valuation) == 0) {
    fail(
      "sample", "A check of the pattern needs three valuations or more.",
      "Ask for the claims' amounts at earlier valuations."
    )
  }
  table <- stack_columns(held)
  gap <- abs(table$actual - table$predicted)
  is_same <- gap <= 1e-6 * abs(table$predicted) | gap == 0
  p_value <- ifelse(is_same, 1, 2 * stats::pnorm(-gap / table$sd))
  measure <- rep(c("new claims", "movement"), each = length(held$movement$valuation))
  table <- c(list(measure = measure), table, list(p_value = p_value))
  new_result("pattern_check", new_table(table), keys = no_keys(), level = level)
}
