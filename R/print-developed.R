# What development adds, and how well its pattern foretold the last valuations.

#' @export
print.tailscore_developed <- function(x, ...) {
  result <- open_result(x)
  claims <- result$claims
  say(
    "Development of ", counted(length(claims$year), "claim"), " from ", describe_span(result$years),
    if (length(result$keys) > 0) paste(" in", counted(nrow(result$keys), "group")),
    ", valued in ", result$valuation, "; ", whole(sum(claims$open)), " open"
  )
  for (line in describe_calendars(result)) say(line)
  years <- developed_years(result)
  totals <- function(values) as.vector(rowsum(values, years$year))
  final_count <- totals(grossed_up(years$developed_count, years$listed))
  cat("\n")
  say(describe_development(years, sum(final_count)), describe_oldest(result))
  payments <- result[["payments"]]
  if (!is.null(payments)) {
    term <- sprintf("%.1f", payments$mean_term)
    cat("\n")
    say("The mean term of payment is ", term, " years. ", describe_unpaid(payments))
  }
  cat("\n")
  year <- result$years[1]:result$years[2]
  of_open <- function(values) sum_by(values * claims$open, claims$year - year[1] + 1, length(year))
  factor <- of_open(claims$final) / of_open(claims$latest)
  listed <- totals(years$developed_count) / final_count
  listed[is.nan(listed)] <- (totals(years$listed) / nrow(result$keys))[is.nan(listed)]
  shown <- new_table(list(
    year = year, age = round(max(last_valuations(result)) - year, 2),
    open = of_open(1 + 0 * claims$year),
    factor = ifelse(is.finite(factor), sprintf("%.2f", factor), ""),
    listed = sprintf("%.0f%%", 100 * listed), claims = totals(years$count),
    final_claims = round(final_count, 1), cost = axis_numbers(signif(totals(years$cost), 3)),
    final_cost = axis_numbers(signif(totals(years$final), 3))
  ))
  print(shown, row.names = FALSE)
  cat("\n")
  say(
    "factor: the open claims' final amounts over their latest. listed: the share of the final ",
    "claims that is known. Claims and costs are of those at or above the reporting point, in ",
    "their own year's money. Price with tail_fit(); test the pattern with tail_check()."
  )
  invisible(x)
}

# A line for each distinct calendar, with its groups if there are several.
describe_calendars <- function(x) {
  start <- x$year_start %||% 1
  distinct <- unique(x$calendars)
  lines <- vapply(utils::head(distinct, 6), function(times) {
    is_own <- vapply(x$calendars, identical, NA, times)
    groups <- if (length(distinct) > 1) paste0(" (", listed(first_labels(x$keys, is_own, 200)), ")")
    paste0("Valuations used", groups, ": ", describe_days(valuation_day(times, start)), ".")
  }, "")
  c(
    lines, if (length(distinct) > 6) paste(length(distinct) - 6, "more calendars are not shown."),
    if (start > 1) paste0("Years start in ", month.name[start], ".")
  )
}

# Three or more on one day of successive years are a run.
describe_days <- function(days) {
  parts <- as.POSIXlt(days)
  day <- paste(parts$mday, month.name[parts$mon + 1])
  year <- parts$year + 1900
  runs <- split(seq_along(days), cumsum(c(TRUE, day[-1] != day[-length(day)] | diff(year) != 1)))
  listed(most = 40, unlist(use.names = FALSE, lapply(runs, function(at) {
    if (length(at) < 3) {
      return(paste(day[at], year[at]))
    }
    paste("each", day[at[1]], "from", describe_span(year[at]))
  })))
}

describe_development <- function(years, final_count) {
  change <- function(now, then) {
    by <- round(100 * (then / now - 1))
    sprintf(if (isTRUE(by < 0)) "takes %.0f%% from" else "adds %.0f%% to", abs(by))
  }
  count <- sum(years$count)
  paste0(
    if (count > 0) {
      paste0(
        "Development ", change(count, final_count), " the count, and ",
        change(sum(years$cost) / count, sum(years$final) / final_count), " the average size. "
      )
    },
    "About ", whole(final_count - sum(years$developed_count)), " claims are still to be listed. "
  )
}

describe_oldest <- function(x) {
  claims <- x$claims
  is_old <- last_valuations(x)[claims$group] - claims$year >= x$oldest - 1e-6
  still_open <- sum(claims$latest[is_old & claims$open]) / sum(claims$latest[is_old])
  spread <- unique(sprintf("%.2f", x$spread))
  paste0(
    if (x$oldest > 0) {
      paste0(
        "The history reaches age ", round(x$oldest, 2), ", where ",
        if (isTRUE(still_open > 0)) sprintf("%.0f%%", 100 * still_open) else "none",
        " of the amount is still open. "
      )
    },
    if (!is.null(x$pattern$factors)) {
      paste0(
        "Your factors serve", if (x$oldest > 0) " from there on", ", with a spread of ",
        paste(spread, collapse = " to "), " in logs; `spread` sets that."
      )
    } else if (isTRUE(still_open > 0)) {
      "Nothing is developed past that age; `factors` and `reported` would add a tail."
    }
  )
}

#' @export
print.tailscore_pattern_check <- function(x, ...) {
  result <- open_result(x)
  table <- result$table
  # Each of the tests gets an equal part of the chance of a false alarm.
  missed <- table[table$p_value < (1 - result$level) / nrow(table), ]
  say("Check of the pattern: each valuation is predicted from those before it")
  cat("\n")
  if (nrow(missed) == 0) {
    say("What happened is within chance of what was predicted.")
  } else {
    say(
      "The pattern missed the ", listed(paste(missed$measure, "of", missed$valuation)),
      ". Ask whether reserving or reporting has changed, and look for one very large claim."
    )
  }
  cat("\n")
  amounts <- c("predicted", "sd", "actual")
  table[amounts] <- lapply(table[amounts], readable, 3)
  table$p_value <- round(table$p_value, 3)
  show_table(table)
  cat("\n")
  say("new claims: those first listed for earlier years. movement: the change in the open claims.")
  invisible(x)
}

# `payments` is as from `payment_summary()`.
describe_unpaid <- function(payments) {
  if (payments$unpaid < 0.005) {
    return(paste0("Next to nothing is unpaid at age ", payments$oldest, ", the oldest."))
  }
  paste0(
    "At age ", payments$oldest, ", the oldest, ", round(100 * payments$unpaid), "% is unpaid. ",
    "It is ", describe_payout(payments), if (!payments$is_given) "; `paid_over` sets that", "."
  )
}

describe_payout <- function(payments) {
  paste("taken to be paid evenly over", counted(round(payments$paid_over), "more year"))
}
