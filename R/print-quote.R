# A quote sheet.

#' Each row's cost after each step from the expected loss to the premium
#' @param x An opened result of `tail_quote()`.
#' @return A named list. A step that no row takes is left out.
#' @noRd
quote_steps <- function(x) {
  table <- x$table
  costs <- x$rates$brokerage + x$rates$expenses
  steps <- list(
    "expected loss" = table$expected, "index clause" = table$indexed, discount = table$discounted,
    "risk load" = table$discounted + table$load, reinstatements = table$upfront * (1 - costs),
    costs = table$upfront
  )
  steps[c(
    TRUE, any(x$rates$index != 0), any(x$rates$discount != 0), any(table$load > 0, na.rm = TRUE),
    "reinstatement_rate" %in% used_terms(x$terms), any(costs > 0)
  )]
}

step_labels <- c(
  "expected loss" = "Expected loss to the layer", "index clause" = "  index clause",
  discount = "  discount", "risk load" = "  risk load",
  reinstatements = "  reinstatement premiums to come", costs = "  brokerage and expenses"
)

# The lines of the walk. A column is rounded to one unit, so that it adds up.
walk_lines <- function(x, rows) {
  table <- x$table[rows, ]
  unit <- 10^(floor(log10(pmax(table$expected, table$upfront, 1e-300))) - 3)
  steps <- lapply(quote_steps(x), function(costs) {
    ifelse(unit < Inf, round(costs[rows] / unit) * unit, costs[rows])
  })
  changes <- Map(function(to, from) {
    signed(ifelse(to == from, 0, to - from), 7)
  }, steps[-1], steps[-length(steps)])
  lines <- c(list(readable(steps[[1]], 7)), changes, list(readable(last(steps)[[1]], 7)))
  rlang::set_names(lines, c(step_labels[names(steps)], "Premium at inception"))
}

# The aggregate terms that differ by layer.
term_lines <- function(terms, rows) {
  differing <- setdiff(used_terms(terms), names(shared_terms(terms)))
  lines <- lapply(differing, function(name) {
    values <- terms[[name]][rows]
    is_rate <- name == "reinstatement_rate" && is.numeric(values)
    sub("^Inf$", "unlimited", if (is_rate) percent(values) else term_values(values))
  })
  rlang::set_names(lines, capitalised(gsub("_", " ", differing)))
}

# A matrix of text, with a column for each of some rows of the quote.
quote_sheet <- function(x, rows) {
  table <- x$table[rows, ]
  ratio <- function(values) if (!all(is.na(values))) describe_rol(values)
  ends <- lapply(table[c("lower", "upper")], function(end) sub("Inf", "no limit", readable(end, 3)))
  unpaid <- list(if (has_unpaid(x)) sprintf("%.0f%%", 100 * x$payments$unpaid[rows]))
  sheet <- do.call(rbind, c(
    term_lines(x$terms, rows), walk_lines(x, rows),
    if (!is.null(x$level)) {
      rlang::set_names(ends, paste0("  ", percent(x$level), " interval, ", c("from", "to")))
    },
    list(
      "Rate on line" = ratio(table$rate_on_line), "Rate on income" = ratio(table$rate_on_income),
      "Expected loss ratio" = ratio(table$loss_ratio),
      "Retention and limit indexed by" = if (any(x$factor != 1)) signed_percent(x$factor[rows] - 1),
      "Mean years to payment" = if (!anyNA(table$mean_term)) sprintf("%.1f", table$mean_term)
    ),
    rlang::set_names(unpaid, paste("Unpaid after", x$payments$oldest, "years"))
  ))
  colnames(sheet) <- layer_names(table)
  sheet
}

has_unpaid <- function(x) any(x$payments$unpaid >= 0.005)

#' @export
print.tailscore_quote <- function(x, ...) {
  result <- open_result(x)
  say("Quote", if (!is.null(result$year)) paste(" for", result$year))
  labels <- group_labels(result$keys)
  size <- result$rows[1]
  for (group in utils::head(seq_along(labels), 20)) {
    cat("\n")
    if (labels[group] != "") cat(labels[group], "\n", sep = "")
    rows <- (group - 1) * size + seq_len(min(size, 40))
    print(quote_sheet(result, rows), quote = FALSE, right = TRUE)
  }
  say_more(length(labels) - 20, "group", "as.data.frame() gives them all")
  say_more(size - 40, "layer", "as.data.frame() gives them all")
  cat("\nAssumptions\n")
  assumed <- quote_assumptions(result)
  writeLines(formatDL(names(assumed), assumed, width = min(getOption("width"), 80), indent = 16))
  invisible(x)
}

quote_assumptions <- function(x) {
  rates <- lapply(x$rates, utils::head, x$rows[1])
  rate <- function(name, before, after) {
    own <- rates[[name]]
    shown <- if (all(own == own[1])) percent(own[1]) else listed(percent(own))
    if (any(own != 0)) paste0(before, shown, after, if (any(own != own[1])) ", by layer")
  }
  or_none <- function(...) if (length(c(...)) > 0) paste(c(...), collapse = ", ") else "none"
  shared <- if (length(used_terms(x$terms)) > 0) shared_terms(x$terms) else "no aggregate terms"
  incomes <- unique(x$income[!is.na(x$income)])
  c(
    Terms = if (length(shared) > 0) toString(shared),
    "Index clause" = or_none(
      rate("index", "the index rises by ", " a year"),
      rate("franchise", "with a franchise of ", ""),
      rate("margin", "with a margin of ", "")
    ),
    Discount = or_none(rate("discount", "", " a year")),
    Payments = if (!anyNA(x$table$mean_term)) describe_timing(x),
    "Risk load" = or_none(
      rate("sd_load", "", " of the standard deviation"),
      rate("capital_cost", "", " of the capital for a 1-in-200 year (TVaR less the mean)")
    ),
    Costs = or_none(rate("brokerage", "brokerage of ", ""), rate("expenses", "expenses of ", "")),
    Income = if (length(incomes) > 0) listed(readable(incomes, 6)),
    "Not covered" = x$left_out,
    "Loss ratio" = "losses after the clause, over premiums with reinstatements; not discounted",
    Interval = if (!is.null(x$level)) "for the error in the expected loss, not for the year's luck"
  )
}

describe_timing <- function(x) {
  if (is.null(x$payments)) {
    return("by the pattern given")
  }
  paste0(
    "as the cedant's own claims were paid",
    if (has_unpaid(x)) {
      paste0(
        ". What is unpaid after ", x$payments$oldest, " years is ", describe_payout(x$payments)
      )
    }
  )
}

# What it prints is its summary.
#' @export
summary.tailscore_quote <- function(object, ...) open_result(object)
