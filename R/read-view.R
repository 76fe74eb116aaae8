# The market's view of each group's alpha.

# With a view, this many losses above a reporting point are enough.
fewest_with_view <- 3

# Caps bound the tail, so it needs only half the losses.
fewest_alone <- function(has_caps) fewest_losses / (1 + has_caps)

#' Each group's view
#' @param alpha The argument.
#' @param keys Data frame with a row for each group.
#' @return A list with two rising numbers for each group, or `NULL` where there is no view.
#' @noRd
read_views <- function(alpha, keys) {
  if (!is.list(alpha)) {
    if (any(!is.na(match_groups(names(alpha), keys)))) refuse_views(alpha)
    return(rep(list(if (!is.null(alpha)) check_view(alpha)), nrow(keys)))
  }
  named <- names(alpha)
  if (length(keys) == 0 || is.null(named) || anyDuplicated(named)) refuse_views(alpha)
  unknown <- setdiff(named, group_names(keys))
  if (length(unknown) > 0) {
    fail(
      "argument", paste0("`alpha` names ", listed(quoted(unknown)), ", but no group is so called."),
      paste0("The groups are ", listed(quoted(utils::head(group_names(keys), 100))), ".")
    )
  }
  views <- lapply(unname(as.list(alpha)), function(view) if (!is.null(view)) check_view(view))
  views[match_groups(named, keys)]
}

refuse_views <- function(alpha) {
  allowed <- "one range, or with `by` a list of ranges named by group: `list(fire = c(1.2, 1.8))`"
  refuse("alpha", allowed, alpha)
}

check_view <- function(view) {
  allowed <- "a range of two positive numbers, the lower first, such as `c(1.5, 2.4)`"
  ends <- check_numbers(view, "alpha", allowed, function(x) x > 0 & is.finite(x))
  if (length(ends) != 2) refuse("alpha", allowed, view)
  if (ends[1] >= ends[2]) {
    fail(
      "argument", paste0("`alpha` runs from ", number(ends[1]), " to ", number(ends[2]), "."),
      "Give the lower end first, and a higher one second: no market knows its alpha exactly."
    )
  }
  ends
}

# A short listing needs a view, and a reporting point from which to measure its losses. With an
# exposure rating, it needs neither.
without_short_books <- function(input, views, is_rated) {
  books <- input$books
  has_caps <- !is.null(input[["caps"]])
  counts <- vapply(books, \(book) ceiling(sum(book$developed$counts %||% book$n_positive)), 0)
  short <- which(lengths(books) > 0 & counts < fewest_losses & !is_rated)
  groups <- lapply(seq_along(books), function(at) if (!is.null(books[[at]])) at)
  groups <- over_groups(groups, input$keys, among = short, function(at) {
    is_viewed <- !is.null(views[[at]]) && !is.null(books[[at]]$lowest)
    fewest <- if (is_viewed) fewest_with_view else fewest_alone(has_caps)
    if (counts[at] < fewest) refuse_small_book(counts[at], fewest, length(books) > 1)
    at
  })
  replace(books, lengths(groups) == 0, list(NULL))
}
