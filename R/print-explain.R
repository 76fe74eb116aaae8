# An explanation, one group's layer at a time.

#' The first priced layers of an explanation
#' @param x An opened result of `tail_explain()`.
#' @param most Whole number.
#' @return For each, its `label`, its `price`, and its rows of the four tables.
#' @noRd
explained_layers <- function(x, most) {
  count <- length(x$prices$limit)
  size <- count / nrow(x$keys)
  labels <- group_labels(x$keys)
  of_layer <- lapply(x[c("years", "steps", "error", "what_if")], function(table) {
    if (!is.null(table)) layer_positions(table, x$keys, size)
  })
  lapply(seq_len(min(count, most)), function(at) {
    price <- lapply(x$prices, `[`, at)
    group <- labels[ceiling(at / size)]
    tables <- Map(function(table, positions) {
      own <- as.list(table)[-seq_len(length(x$keys) + 2)]
      lapply(rlang::set_names(own, unsuffixed), `[`, positions == at)
    }, x[names(of_layer)], of_layer)
    c(list(label = toString(c(group[group != ""], layer_names(price))), price = price), tables)
  })
}

# Which priced layer each row is of. A group's rows are shared evenly among its `size` layers.
layer_positions <- function(table, keys, size) {
  rows <- if (length(keys) == 0) nrow(table) else tabulate(group_codes(table[names(keys)])$code)
  rep(seq_len(size * length(rows)), rep(rows / size, each = size))
}

signed <- function(values, digits = 3) paste0(ifelse(values > 0, "+", ""), readable(values, digits))

signed_percent <- function(shares) ifelse(is.finite(shares), sprintf("%+.0f%%", 100 * shares), "")

error_words <- c(
  size = "the size of losses", number = "the number of losses", trend = "the trend",
  development = "development"
)

# The sentence that leads a print, and heads a figure.
describe_explanation <- function(layer, per) {
  steps <- layer$steps
  largest <- which.max(abs(steps$change))
  source <- which.max(layer$error$share)
  article <- if (!steps$step[largest] %in% c("development", "weighting", "pooling")) "the "
  if (isTRUE(layer$price$upper == 0)) {
    return(paste0("From a reported ", readable(steps$cost[1], 3), " to no cost at all ", per, "."))
  }
  paste0(
    "From a reported ", readable(steps$cost[1], 3), " to a premium of ",
    readable(layer$price$estimate, 3), " ", per, ", the largest step is ", article,
    steps$step[largest], " (", signed(steps$change[largest]),
    "), and the largest source of error is ", error_words[[layer$error$source[source]]],
    " (", round(100 * layer$error$share[source]), "%)."
  )
}

#' @export
print.tailscore_explain <- function(x, ...) {
  result <- open_result(x)
  layers <- explained_layers(result, 6)
  for (at in seq_along(layers)) {
    if (at > 1) cat("\n")
    show_explained_layer(layers[[at]], result, with_years = length(layers) == 1)
  }
  left <- length(result$prices$limit) - length(layers)
  cat("\n")
  say("Costs are before the aggregate terms and reinstatements of tail_annual().")
  if (length(layers) > 1) {
    say(
      if (left > 0) paste0("... and ", whole(left), " more. "), "The whole tables are ",
      if (!is.null(result$years)) "$years, ", "$steps, $error and $what_if."
    )
  }
  invisible(x)
}

show_explained_layer <- function(layer, result, with_years) {
  show <- function(...) {
    cat("\n")
    print(new_table(list(...)), row.names = FALSE)
  }
  say(layer$label, ": ", describe_explanation(layer, result$per))
  years <- layer$years
  empty <- which(years$reported == 0 & years$as_if == 0)
  is_sparse <- length(empty) > 10 && length(empty) < length(years$year)
  if (is_sparse) years <- lapply(years, `[`, -empty)
  if (with_years && length(years) > 0) {
    show(
      year = years$year, hits = years$hits, reported = readable(years$reported),
      as_if = readable(years$as_if)
    )
    if (is_sparse) say("... and ", whole(length(empty)), " years with no cost.")
  }
  steps <- layer$steps
  show(
    step = steps$step, cost = readable(steps$cost), change = c("", signed(steps$change[-1])),
    "%" = c("", signed_percent(steps$change[-1] / utils::head(steps$cost, -1)))
  )
  cases <- layer$what_if
  show(
    "what if" = cases$case, premium = readable(cases$premium),
    "%" = signed_percent(cases$change / layer$price$estimate)
  )
  for (why in setdiff(cases$why_na, NA)) say("NA: ", why)
  if (isTRUE(layer$price$upper == 0)) {
    return(invisible())
  }
  cat("\n")
  say(
    "The ", percent(result$level), " interval is ", readable(layer$price$lower, 3), " to ",
    readable(layer$price$upper, 3), ". Its variance comes from ",
    listed(paste0(layer$error$source, " (", round(100 * layer$error$share), "%)")), "."
  )
}
