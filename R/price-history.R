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

book_history <- function(group) {
  book <- group$book
  rows <- book$losses
  points <- function(most) {
    knots <- lapply(group$severity$empirical, rev)
    chance <- book$share_positive * exp(-knots$cum_hazards)
    thinned(list(loss = exp(knots$log_losses), chance = chance), most)
  }
  unseen <- list(
    lowest = book$lowest, year = group$outlook$calendar$target, uncovered = group$uncovered,
    negative = book$has_negative,
    nil = book$has_negative || has_doubtful_nils(book), share_positive = book$share_positive
  )
  new_history(
    rows$loss, rows$observed + rows$censored, 0,
    count = (likely_positive(book) + group$unreported) / book$share_positive,
    counted = likely_positive(book), unseen, any(rows$censored > 0, book$n_open > 0), points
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
