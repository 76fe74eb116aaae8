# A group's past losses, as they stand beside its prices.

#' A history
#' @param losses,weights Numbers: falling losses, and how many there are of each, or `NULL`.
#' @param known_from Number: any losses below it are not known.
#' @param count Number of all losses, unreported and nil ones too.
#' @param counted Number of losses whose chance variation `count` has, and the severity has not.
#' @param unseen List of what the data cannot show: any `lowest` truncation point, with the `year`
#'   whose money it is in; any point that is `uncovered` below; and whether the levels of `nil`
#'   losses are in doubt, or some are `negative`, with the `share_positive`.
#' @param capped Logical: whether some are censored.
#' @param points Function of about how many to give, returning falling values of `loss` with
#'   the observed `chance` of exceeding each.
#' @noRd
new_history <- function(losses, weights, known_from, count, counted, unseen, capped, points) {
  mget(names(formals(new_history)))
}

thinned <- function(points, most) lapply(points, `[`, thin_k(1L, length(points$loss), most))

# Each group's book as it was read, which fits saved before 0.4.0 lack.
books_as_read <- function(fit) {
  made <- fit[["made_from"]]
  if (is.null(made)) {
    return(vector("list", length(fit$samples)))
  }
  books <- made$input$books[made$fitted]
  if (has_caps(fit)) lapply(books, c, has_caps = TRUE) else books
}

fit_histories <- function(fit) Map(book_history, fit$samples, books_as_read(fit))

# The `index` of some years, with the model's own trend in size.
trended_index <- function(outlook, years = outlook$calendar$year, index = outlook$calendar$index) {
  index * exp(outlook$size_trend$estimate * (outlook$calendar$target - years))
}

#' Claims at their mean final amounts, with their product-limit chances
#'
#' The fit's own table has each open claim's outcomes, most of which will never be losses. And it
#' has total losses as censored, where the law that is priced stops at them.
#' @param read The group's element of `books_as_read()`.
#' @noRd
final_points <- function(group, read) {
  years <- read$losses$year
  at <- match(years, group$outlook$calendar$year)
  factors <- if (is.null(years)) 1 else trended_index(group$outlook)[at]
  claims <- stack_columns(Map(function(book, factor) {
    own <- take_claims(book$losses, which(book$losses$loss > 0))
    is_total <- own[["is_total"]] %||% logical(length(own$loss))
    list(
      loss = own$loss * factor, point = (own$truncation %||% (0 * own$loss)) * factor,
      censored = (own$censored %||% FALSE) & !is_total
    )
  }, if (is.null(years)) list(read) else read$losses$books, factors))
  rising <- order(claims$loss, claims$censored)
  claims <- lapply(claims, `[`, rising[claims$loss[rising] > claims$point[rising]])
  at_risk <- findInterval(claims$loss, sort(claims$point)) - seq_along(claims$loss) + 1
  hazards <- (!claims$censored) / at_risk
  chance <- group$book$share_positive * exp(-cumsum(hazards))
  lapply(list(loss = claims$loss, chance = chance), \(values) rev(values[!claims$censored]))
}

book_history <- function(group, read = NULL) {
  book <- group$book
  rows <- book$losses
  points <- function(most) {
    finals <- if (!is.null(read$developed) || isTRUE(read$has_caps)) final_points(group, read)
    if (length(finals$loss) > 0) {
      return(thinned(finals, most))
    }
    knots <- lapply(group$severity$empirical, rev)
    chance <- book$share_positive * exp(-knots$cum_hazards)
    thinned(list(loss = exp(knots$log_losses), chance = chance), most)
  }
  unseen <- list(
    lowest = book$lowest, year = group$outlook$calendar$target, uncovered = group$uncovered,
    negative = book$has_negative,
    nil = book$has_negative || has_nils_and_points(book), share_positive = book$share_positive
  )
  new_history(
    rows$loss, rows$observed + rows$censored, 0,
    count = (likely_positive(book) + group$unreported) / book$share_positive,
    counted = likely_positive(book), unseen,
    any(rows$censored > 0, book$n_open > 0) && !isTRUE(read$has_caps), points
  )
}

sample_history <- function(sample) {
  points <- function(most) {
    sample$k <- min(last(sample$k), as.integer(max(5000, leading_censored(sample) + 1)))
    points <- lapply(qq_points(sample), rev)
    chance <- exp(exceedance(sample)$log - points$theoretical)
    thinned(list(loss = points$loss, chance = chance), most)
  }
  known_from <- if (length(sample$top) < sample$n_positive) last(sample$top) else 0
  new_history(
    sample$top, NULL, known_from, all_losses(sample), sample$n,
    list(uncovered = sample[["uncovered"]]), any(sample[["censored"]]), points
  )
}

layer_pays <- function(losses, retention, limit) core(core_paid(losses, retention, limit))

# What the core needs for burning costs, per year or else per loss.
experience <- function(history, years) {
  c(history[c("losses", "weights", "known_from")], per = years %||% history$count)
}

# What a table of quantiles keeps for its figure: nothing, if it has too many groups to draw.
observed_levels <- function(histories, keys, years) {
  if (length(histories) %in% 1:12) {
    parts <- lapply(seq_along(histories), function(group) {
      history <- histories[[group]]
      points <- history$points(100)
      c(points, list(period = (years[group] %||% NA) / history$count / points$chance))
    })
    c(stack_columns(parts), list(panel = rep(group_labels(keys), group_sizes(parts))))
  }
}
