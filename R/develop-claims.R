# Hands a history to the core, and keeps what it says of each claim and year.

most_developed_groups <- 200

#' The user's own pattern
#' @inheritParams tail_develop
#' @return A list of the three, as the core takes them.
#' @noRd
check_pattern <- function(factors, reported, spread) {
  by_age <- function(value, name, allowed, is_allowed) {
    if (!is.null(value)) check_numbers(value, name, allowed, is_allowed, most = longest_span)
  }
  pattern <- list(
    factors = by_age(
      factors, "factors", "factors to the final amount, from 0.1 to 20, such as `c(1.6, 1.2, 1)`",
      function(x) x >= 0.1 & x <= 20
    ),
    reported = by_age(
      reported, "reported", "shares above 0 and up to 1, such as `c(0.6, 0.9, 1)`",
      function(x) x > 0 & x <= 1
    ),
    spread = by_age(spread, "spread", "sds of a log, from 0 to 1.2", \(x) x >= 0 & x <= 1.2)
  )
  if (is.unsorted(pattern$reported)) {
    refuse("reported", "the share listed by each age, which never falls; try `cumsum()`", reported)
  }
  pattern
}

refuse_no_pattern <- function(lacking) {
  fail(
    "argument",
    paste0("One valuation cannot show how claims develop, so it needs ", listed(lacking), "."),
    paste(
      "Give them by age from the year of occurrence, as in `factors = c(1.6, 1.2, 1)` and",
      "`reported = c(0.6, 0.9, 1)`; or 1 if there is no such development."
    )
  )
}

#' The claims that passed their points at some valuation, with their rows
#' @param history As from `read_history()`.
#' @noRd
listed_history <- function(history) {
  claims <- history$claims
  rows <- history$rows
  groups <- list(keys = history$keys, code = claims$group[rows$claim])
  first <- vapply(group_rows(groups), function(at) min(rows$valuation[at], Inf), 0)
  claims$first_seen <- pmax(first[claims$group] - claims$year + 1, 1)
  claims$age <- history$last_valuation - claims$year + 1
  passes <- rows$amount > 0 & rows$amount >= claims$point[rows$claim]
  is_listed <- tabulate(rows$claim[passes], length(claims$year)) > 0
  if (!any(is_listed)) {
    fail(
      "sample", "No claim is ever positive and at or above its truncation point.",
      "Check the sign of the amounts, and that they are in the unit of `truncation`."
    )
  }
  rows <- lapply(rows, `[`, is_listed[rows$claim])
  claims <- lapply(claims, `[`, is_listed)
  rows$claim <- cumsum(is_listed)[rows$claim]
  rows$age <- rows$valuation - claims$year[rows$claim] + 1
  claims$last_row <- as.double(cumsum(tabulate(rows$claim)))
  is_used <- tabulate(claims$group, nrow(history$keys)) > 0
  claims$group <- as.double(cumsum(is_used)[claims$group])
  keys <- new_table(lapply(history$keys, `[`, is_used), sum(is_used))
  list(keys = keys, claims = claims, rows = rows)
}

#' Develop a history
#' @param history As from `read_history()`.
#' @param pattern As from `check_pattern()`.
#' @param level Number.
#' @noRd
develop_history <- function(history, pattern, level) {
  listed <- listed_history(history)
  claims <- listed$claims
  if (nrow(listed$keys) > most_developed_groups) {
    fail(
      "size", paste0("There are ", whole(nrow(listed$keys)), " groups, past the limit of 200."),
      "Group by something coarser, such as the line of business."
    )
  }
  lacking <- names(Filter(is.null, pattern[c("factors", "reported")]))
  is_single <- all(claims$age == claims$first_seen)
  if (is_single && length(lacking) > 0) refuse_no_pattern(ticked(lacking))
  check_memory(1500 * length(claims$year) + 16 * sum(claims$age))
  request <- list(
    factors = pattern$factors %||% 1, reported = pattern$reported %||% 1,
    spread = as.double(pattern$spread), groups = as.double(nrow(listed$keys)), part = history$part,
    last_age = max(claims$age), level = level
  )
  found <- core(core_develop(claims, listed$rows, request, threads()))
  latest <- listed$rows$amount[claims$last_row]
  is_open <- listed$rows$open[claims$last_row]
  columns <- list(
    claim = claims$id, year = claims$year, open = is_open, latest = latest, final = found$estimate,
    lower = found$lower, upper = found$upper
  )
  sizes <- tabulate(claims$group, nrow(listed$keys))
  new_result(
    "developed", keyed_table(listed$keys, columns, sizes),
    keys = listed$keys, rows = sizes, level = level, valuation = history$last_valuation,
    years = covered_years(claims, found$expected$shares, history$last_valuation),
    claims = c(
      list(group = as.integer(claims$group)), claims[c("year", "point", "censored")],
      columns[c("open", "latest", "final")]
    ),
    paths = drawn_paths(listed$rows, latest), listings = c(list(found$expected), found$completions),
    oldest = found$oldest, pattern = pattern, spread = found$spread,
    held_back = lapply(found[c("new_claims", "movement")], function(held) {
      c(list(valuation = history$last_valuation - held$years_back), held[-1])
    })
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
drawn_paths <- function(rows, latest) {
  largest <- utils::head(order(-latest), 150)
  lapply(rows[c("claim", "age", "amount")], `[`, rows$claim %in% largest)
}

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
  finals <- vapply(ends, function(end) end$cost / end$listed, ends[[1]]$cost)
  finals <- matrix(finals, ncol = length(ends))
  # The completions hold the pattern's error and the open claims'. Late claims come by chance too.
  of_late <- ends[[1]]$square * (1 - ends[[1]]$listed) / ends[[1]]$listed^2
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
      "Ask for the claims' amounts at earlier year ends."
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
