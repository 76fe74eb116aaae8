# Prices each row of `newdata`.

#' Tabulate the prices of single risks
#' @param r,newdata As the user gave them.
#' @param question As from `new_question()`.
#' @param others Named list of the other arguments, each `NULL` unless it was given.
#' @noRd
risk_table <- function(r, newdata, question, others) {
  if (missing(r) || !inherits(r, "tailscore_fit")) {
    refuse("newdata", "left out unless `r` is from `tail_fit()`", newdata)
  }
  fit <- open_result(r)
  others <- Filter(Negate(is.null), c(others, question$levels["return_period"]))
  if (length(others) > 0) {
    refuse(names(others)[1], "left out with `newdata`, whose prices are per loss", others[[1]])
  }
  newdata <- risks_in_memory(newdata)
  check_room(nrow(newdata) * question$size, 200)
  rows <- split_by_code(seq_len(nrow(newdata)), risk_groups(newdata, fit$keys), length(fit$samples))
  parts <- if (is_by_risk(fit)) read_risks(fit$coding, newdata, "`newdata`")
  if (is.null(parts) && length(fit$keys) == 0) {
    tell("This fit has no `covariates`, so every row of `newdata` has the book's price.")
  }
  used <- which(lengths(rows) > 0)
  prices <- in_groups(fit$samples, fit$keys, among = used, function(group) {
    risk_prices(fit, group, parts, rows[[group]], question)
  })
  in_order <- order(rep(unlist(rows), each = question$size), method = "radix")
  prices <- lapply(stack_columns(prices[used]), `[`, in_order)
  columns <- c(
    list(model = rep("blend", length(in_order))), lapply(question$levels, rep, nrow(newdata)),
    rlang::set_names(prices["estimate"], question$measure), prices[c("lower", "upper")],
    if (question$measure == "premium") prices["hits"]
  )
  keys <- risk_keys(newdata, fit, names(columns))
  table <- plain_result(keyed_table(keys, columns, rep(question$size, nrow(newdata))))
  structure(table, pricing = list(
    per = risk_basis(fit), level = fit$level, capped = FALSE, is_by_risk = TRUE,
    prices = columns[c(question$measure, "lower", "upper")]
  ))
}

risks_in_memory <- function(newdata) {
  if (inherits(newdata, "tbl_lazy")) {
    newdata <- fetch_table(newdata, "`newdata`", most_lazy_rows, "Price a part of it at a time.")
  }
  if (!is.data.frame(newdata) || nrow(newdata) == 0) {
    refuse("newdata", "a data frame with a row for each risk, and at least one", newdata)
  }
  newdata
}

# The position of each row's group.
risk_groups <- function(newdata, keys) {
  if (length(keys) == 0) {
    return(rep(1L, nrow(newdata)))
  }
  check_has_columns(newdata, names(keys), "`newdata`")
  own <- as.list(newdata)[names(keys)]
  groups <- match(key_values(own, "\n"), key_values(keys, "\n"))
  if (anyNA(groups)) {
    row <- which(is.na(groups))[1]
    fail(
      "input",
      paste0(
        "Row ", typed(row), " of `newdata` has ", key_text(lapply(own, `[`, row)),
        ", which is no group of the fit."
      ),
      "Check its spelling. To price a level with no claim, make it a covariate in `tail_fit()`."
    )
  }
  groups
}

# One group's prices, for some `rows` of the coded `parts`.
risk_prices <- function(fit, group, parts, rows, question) {
  own <- fit$samples[[group]]
  band <- (if (!is.null(parts)) own[["profile"]]$uncapped) %||% whole_band(own$severity)
  band <- lapply(band, knots_asked, question$levels)
  model <- new_loss_model(band_severity(band), log(own$book$share_positive), list(model = "blend"))
  prices <- if (is.null(parts)) {
    lapply(core(core_price(list(model), question, list(), threads())), rep, length(rows))
  } else {
    rating <- group_rating(fit, group)
    core(core_price_risks(model, rating, new_risks(parts, rows), question, fit$level, threads()))
  }
  check_finite_mean(model, question, prices$upper)
  prices <- with_unseen(prices, book_history(own)$unseen, question, FALSE)
  prices[c("estimate", "lower", "upper", "hits")]
}

# Each risk costs time for each knot. Its curve has the book's amounts, so a price needs only the
# knots round those that are asked for, and the two ends.
knots_asked <- function(curve, levels) {
  amounts <- c(levels$q, levels$retention, levels$retention + levels$limit)
  if (length(amounts) == 0) {
    return(curve)
  }
  ends <- findInterval(log(range(amounts)) + c(-1e-6, 1e-6), curve$log_losses)
  at <- seq_along(curve$log_losses)
  lapply(curve, `[`, at >= ends[1] & at <= ends[2] + 1 | at == 1 | at >= length(at) - 1)
}

# What says which risk a price is for. A covariate gives way to a column of the prices.
risk_keys <- function(newdata, fit, taken) {
  check_group_names(fit$keys, "row")
  caps <- if (has_caps(fit)) cap_columns(fit$coding$cap$code, names(newdata))
  shown <- setdiff(c(names(fit[["coding"]]$columns), caps), c("row", taken, price_names))
  shown <- Filter(function(name) is.null(dim(newdata[[name]])), shown)
  c(list(row = seq_len(nrow(newdata))), as.list(newdata)[union(names(fit$keys), shown)])
}

price_names <- c("premium", "quantile", "shortfall", "probability")

risk_basis <- function(fit) {
  points <- unique(unlist(lapply(fit$samples, function(group) group$book$lowest %||% 0)))
  paste0(
    "per loss",
    if (length(points) > 1) " above its group's lowest point",
    if (length(points) == 1 && points > 0) paste(" above", figures(points, 7)),
    if (is_dated(fit)) paste(", in the money of", priced_year(fit))
  )
}
