#' Exposure rating
#'
#' A price from a risk profile, with no claims: each band's expected cost is spread over amounts by
#' a curve. The pricing verbs, [tail_annual()] and `simulate()` take the result. So does
#' [tail_fit()], as `market`, which weighs it against the claims.
#'
#' @details
#' A band costs `loss_ratio` times its premium. A layer gets the share
#' \eqn{G((R + L) / M) - G(R / M)} of that, where \eqn{M} is the cap and \eqn{G(x)} the share of the
#' cost below \eqn{x} of it. Prices are for a year, in the profile's money. Counts are Poisson.
#'
#' | `curve` | \eqn{G} |
#' |---|---|
#' | a number from 0 to 10, or a column of them | the Swiss Re curve with that c |
#' | a table of two columns: \eqn{x}, and \eqn{G(x)} | straight between its points |
#' | a [tail_model()] from the ground up | from that severity, cut at each limit |
#'
#' A table may be in shares or in per cent. Swiss Re's Y1 to Y4 are c = 1.5, 2, 3 and 4, and the
#' Lloyd's industrial curve is c = 5. With \eqn{b = \exp(3.1 - 0.15 c (1 + c))} and \eqn{g = \exp(c
#' (0.78 + 0.12 c))},
#' \deqn{G(x) = \log\frac{(g - 1) b + (1 - g b) b^x}{1 - b} / \log(g b),}
#' and \eqn{1 / g} of the losses are total.
#'
#' Layers apply to what the policy pays, after any deductible. A deductible comes off a sum insured,
#' so the most paid is their difference. With a severity it lies under the limit, which is paid in
#' full.
#'
#' If `x` has a column `year`, only the latest is rated. Empty rows are left out.
#'
#' @param x A data frame or lazy table, with a row for each band or policy.
#' @param cap,premium Columns: each row's sum insured or policy limit, and its premium for a year. A
#'   band's cap is its mean: its total sum insured over its number of risks. With a severity, `Inf`
#'   is no limit.
#' @param curve See Details.
#' @param loss_ratio A number or a column, such as 0.6. Without it, `premium` is the expected cost.
#' @param deductible A number or a column of amounts.
#' @param by Columns that make groups, as in [tail_fit()].
#' @param error Number: the standard deviation of the log of any price, from a wrong curve and a
#'   wrong loss ratio. With 0.5, one price in 20 is out by a factor of over 2.7. All groups share
#'   it.
#' @param level Number from 0.5 to 0.99: the level of the intervals.
#' @param ... Must be empty.
#' @return A result (see [tailscore-results]) whose table has a row for each band: `cap`,
#'   `deductible`, `premium`, its `expected` cost, and its number of `losses` a year. `plot()` draws
#'   how often each amount is exceeded.
#' @references Bernegger, S. (1997). The Swiss Re exposure curves and the MBBEFD distribution class.
#'   *ASTIN Bulletin* 27(1), 99-111.
#' @export
#' @examples
#' bands <- subset(made_property$profile, year == 2026)
#' rated <- tail_exposure(bands, sum_insured, premium, curve = 3, loss_ratio = 0.6)
#' rated
#' tail_premium(rated, retention = c(1e6, 3e6), limit = c(2e6, 7e6))
#'
#' limits <- data.frame(limit = c(1e6, 2e6, 5e6), premium = c(8e6, 5e6, 3e6))
#' severity <- tail_model("lnorm", meanlog = 9, sdlog = 2)
#' liability <- tail_exposure(limits, limit, premium, curve = severity, loss_ratio = 0.65)
#' tail_premium(liability, 1e6, 4e6)
tail_exposure <- function(x, cap, premium, ..., curve, loss_ratio = NULL, deductible = 0, by = NULL,
                          error = 0.5, level = 0.95) {
  check_no_dots(...)
  is_given <- c(
    x = !missing(x), cap = !missing(cap), premium = !missing(premium), curve = !missing(curve)
  )
  if (!all(is_given)) {
    fail(
      "argument", paste(listed(ticked(names(which(!is_given)))), "must be given."),
      "Write it as in `tail_exposure(bands, sum_insured, premium, curve = 3, loss_ratio = 0.6)`."
    )
  }
  error <- check_numbers(
    error, "error", "one number from 0 to 3, such as 0.5", \(x) x >= 0 & x <= 3, TRUE
  )
  level <- check_band_level(level)
  columns <- rlang::enquos(
    cap = cap, premium = premium, loss_ratio = loss_ratio, deductible = deductible, by = by,
    curve = curve
  )
  bands <- read_bands(x, columns)
  is_column <- !is.list(bands$curve) && is.null(dim(bands$curve)) && !isS4(bands$curve)
  if (is_column && length(bands$curve) == bands$size) bands$curve <- bands$curve[bands$rows]
  curve <- read_curve(bands$curve, max(bands$table$cap + bands$table$deductible), parent.frame())
  if (is_column && !length(bands$curve) %in% c(1, length(bands$rows))) {
    refuse("curve", "one Swiss Re c, or one for each row", bands$curve)
  }
  if (is.null(curve$severity)) check_sums_insured(bands$table, bands$rows)
  # One group has every row, and a million policies are not copied for it.
  take <- if (length(bands$groups$rows) == 1) function(column, own) column else `[`
  samples <- lapply(bands$groups$rows, function(own) {
    if (length(curve$swiss_re) > 1) curve$swiss_re <- take(curve$swiss_re, own)
    table <- lapply(bands$table[c("cap", "deductible", "expected")], take, own)
    rated_group(c(table[1:2], list(cost = table$expected), curve), bands$rows[own])
  })
  table <- lapply(bands$table, take, unlist(bands$groups$rows))
  table$losses <- unlist(lapply(samples, `[[`, "rates"))
  grouped_result(
    "exposure", bands$groups$keys, lapply(samples, `[`, c("severity", "rate")), table,
    lengths(bands$groups$rows),
    error = error, level = level, year = bands$year
  )
}
