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

# A matrix of text, with a column for each of some rows of the quote.
quote_sheet <- function(x, rows) {
  table <- x$table[rows, ]
  steps <- lapply(quote_steps(x), `[`, rows)
  changes <- Map(
    function(to, from) ifelse(to == from, 0, to - from), steps[-1], steps[-length(steps)]
  )
  # A column is rounded to one unit, so that it adds up.
  unit <- 10^(floor(log10(pmax(table$expected, table$upfront, 1e-300))) - 3)
  money <- function(values) readable(ifelse(unit < Inf, round(values / unit) * unit, values), 7)
  ratio <- function(values) if (!all(is.na(values))) describe_rol(values)
  differing <- setdiff(used_terms(x$terms), names(shared_terms(x$terms)))
  terms <- lapply(x$terms[differing], function(term) term_values(term[rows]))
  names(terms) <- capitalised(gsub("_", " ", differing))
  lines <- c(
    terms,
    rlang::set_names(
      c(list(money(steps[[1]])), lapply(changes, \(by) paste0(ifelse(by > 0, "+", ""), money(by)))),
      step_labels[names(steps)]
    ),
    list("Premium at inception" = money(table$upfront)),
    if (!is.null(x$level)) {
      ends <- paste0("  ", percent(x$level), " interval, ", c("from", "to"))
      rlang::set_names(lapply(table[c("lower", "upper")], readable, 3), ends)
    },
    list(
      "Rate on line" = ratio(table$rate_on_line), "Rate on income" = ratio(table$rate_on_income),
      "Expected loss ratio" = ratio(table$loss_ratio),
      "Mean years to payment" = if (!anyNA(table$mean_term)) sprintf("%.1f", table$mean_term),
      "Terms raised by the clause" = if (any(x$factor != 1)) signed_percent(x$factor[rows] - 1)
    )
  )
  sheet <- do.call(rbind, lines)
  colnames(sheet) <- layer_names(table)
  sheet
}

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
    shown <- if (all(own == own[1])) percent(own[1]) else paste(listed(percent(own)), "by layer")
    if (any(own != 0)) paste0(before, shown, after)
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
    Payments = if (!anyNA(x$table$mean_term)) {
      if (is.null(x$payments)) {
        "by the pattern given"
      } else {
        paste0("as the cedant's own claims were paid. ", describe_unpaid(x$payments))
      }
    },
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

# What it prints is its summary.
#' @export
summary.tailscore_quote <- function(object, ...) open_result(object)
