# From bands and curves to the losses of an exposure rating.

#' The curve of an exposure rating, as the core takes it
#' @param curve The argument's value: numbers for each band, a table, or a model.
#' @param largest Number: the largest loss that any band can have, before its deductible.
#' @param env Environment of the user's call.
#' @return A list of one: `swiss_re`, `first_loss` or `severity`.
#' @noRd
read_curve <- function(curve, largest, env) {
  if (is.data.frame(curve) || is.matrix(curve)) {
    return(list(first_loss = first_loss_table(curve)))
  }
  if (is.list(curve) || isS4(curve)) {
    return(list(severity = severity_curve(convert_model(curve, "`curve`", env), largest)))
  }
  allowed <- "a Swiss Re c from 0 to 10, a table of a first-loss curve, or a `tail_model()`"
  list(swiss_re = check_numbers(curve, "curve", allowed, function(c) c >= 0 & c <= 10))
}

# A printed table is rounded, so it may lie this far under a concave curve.
table_rounding <- 0.01

first_loss_table <- function(table) {
  refuse_table <- function(cause) {
    fail("argument", paste("The table in `curve`", cause), paste(
      "Give two columns: rising shares of the sum insured, and the share of the cost below each.",
      "Both end at 1, or at 100."
    ))
  }
  columns <- Filter(is.numeric, as.list(as.data.frame(table)))
  if (length(columns) != 2) refuse_table(paste0("has ", length(columns), " columns of numbers."))
  columns <- lapply(unname(columns), plain_doubles)
  columns <- lapply(columns, `[`, !is.na(columns[[1]]) | !is.na(columns[[2]]))
  ends <- vapply(columns, max, 0, 0)
  if (anyNA(ends) || min(unlist(columns), 0) < 0) refuse_table("has missing or negative numbers.")
  units <- ifelse(ends > 10, 100, 1)
  if (abs(ends[2] / units[2] - 1) > 1e-6 || ends[1] > units[1]) refuse_table("does not end at 1.")
  rising <- order(columns[[1]])
  shares <- c(0, columns[[1]][rising] / units[1], 1)
  costs <- c(0, columns[[2]][rising] / ends[2], 1)
  if (any(costs[shares == 0] > 0)) refuse_table("has some cost at a share of 0.")
  hull <- concave_hull(shares, costs)
  under <- stats::approx(shares[hull], costs[hull], shares)$y - costs
  if (max(under) > table_rounding) {
    refuse_table(paste0(
      "bends upwards at ", percent(signif(shares[which.max(under)], 3)),
      ", which no losses can do. Its columns may be in the other order."
    ))
  }
  list(shares = shares[hull], costs = costs[hull])
}

# The corners of the least concave curve on or over some points, from the first to the last.
concave_hull <- function(x, y) {
  hull <- 1
  while (x[last(hull)] < last(x)) {
    later <- which(x > x[last(hull)])
    slopes <- (y[later] - y[last(hull)]) / (x[later] - x[last(hull)])
    hull <- c(hull, later[which.max(slopes)])
  }
  hull
}

severity_curve <- function(model, largest) {
  loss_model <- as_loss_model(model, list())[[1]][[1]]
  if (loss_model$start$amount > 0) {
    fail(
      "model",
      paste0(
        "`curve` says nothing of losses under ", figures(loss_model$start$amount),
        ", so it cannot share out a whole premium."
      ),
      "Give a law from the ground up, such as `tail_model(\"lnorm\", meanlog = 9, sdlog = 2)`."
    )
  }
  curve <- tabulated(loss_model, list(retention = 0, limit = largest))
  new_curve(curve$cum_hazards - curve$cum_hazards[1], curve$log_losses)
}

#' One group of an exposure rating
#' @param bands List of each one's `cap`, `deductible` and `cost`, and as from `read_curve()`.
#' @param rows Whole numbers: the row of each.
#' @return A list of its `severity`, its `rate` of losses a year, and each band's `rates`.
#' @noRd
rated_group <- function(bands, rows) {
  found <- core(core_exposure(bands, threads()))
  if (is.null(found$curve)) {
    row <- rows[!is.finite(found$rates) | found$rates < 1e-300][1]
    fail(
      "input", paste0("By `curve`, row ", typed(row), " has no finite, positive mean loss."),
      "Give it a finite cap, or a deductible that some losses exceed."
    )
  }
  # It is priced exactly from its bands, and its table serves for a year's total.
  tables <- new_interval(found$curve, found$curve, found$curve)
  list(
    severity = c(list(type = "rating", bands = bands), tables), rate = sum(found$rates),
    rates = found$rates
  )
}
