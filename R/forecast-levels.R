# Claims of a kind that a regression never saw.

#' Give the commonest level to claims whose own is new to the fit
#' @param fit The fitted model.
#' @param x Data frame.
#' @param positive Integers: the rows that have a positive loss.
#' @return A list of `x`, and the `rows` that had a new level.
#' @noRd
with_known_levels <- function(fit, x, positive) {
  terms <- stats::terms(fit)
  variables <- as.list(attr(terms, "variables"))[-1]
  names(variables) <- vapply(variables, deparse1, "")
  rows <- integer()
  for (name in intersect(names(fit$xlevels), names(variables))) {
    levels <- as.character(eval(variables[[name]], x, environment(terms)))[positive]
    code <- match(levels, fit$xlevels[[name]])
    new <- positive[is.na(code) & !is.na(levels)]
    if (length(new) == 0 || all(is.na(code))) next
    donor <- positive[match(which.max(tabulate(code)), code)]
    for (column in intersect(all.vars(variables[[name]]), names(x))) {
      x[[column]][new] <- x[[column]][donor]
    }
    rows <- union(rows, new)
  }
  list(x = x, rows = sort(rows))
}

# The rows of `data` whose forecast depends on which coefficient was dropped as aliased.
undetermined_rows <- function(fit, data) {
  aliased <- is.na(fit$coefficients)
  if (!any(aliased)) {
    return(integer())
  }
  terms <- stats::delete.response(stats::terms(fit))
  frame <- stats::model.frame(terms, data, na.action = stats::na.pass, xlev = fit$xlevels)
  new <- stats::model.matrix(terms, frame, contrasts.arg = fit$contrasts)
  if (ncol(new) != length(aliased)) {
    return(integer())
  }
  part <- function(design, columns) design[, columns, drop = FALSE]
  # survreg() keeps no design. If its data are gone, any use of such a column is in doubt.
  implied <- tryCatch(error = function(e) 0, {
    old <- stats::model.matrix(fit)
    part(new, !aliased) %*% qr.solve(part(old, !aliased), part(old, aliased))
  })
  own <- part(new, aliased)
  which(rowSums(abs(own - implied) > 1e-6 * (1 + abs(own))) > 0)
}
