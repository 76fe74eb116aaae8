# Years whose claims were not collected as the others' were. The core's model of counts finds them.
# They count only as far as their claims were listed, by degrees where that may be chance. Where it
# is certain and the user gave them an exposure, they are refused, unless they follow every claim.

#' Each group's years, less what their counts show was not observed
#' @param pasts For each group, as from `observed_exposure()`; or `NULL` if it has no fit.
#' @param input As from `read_books()`.
#' @param exposed String: whose exposure the user gave: `"none"`, the `"book"`'s or each
#'   `"group"`'s.
#' @return `pasts`.
#' @noRd
judge_years <- function(pasts, input, exposed) {
  used <- which(lengths(pasts) > 0)
  counts <- Map(judged_counts, input$books[used], pasts[used])
  # Development has its own share for each young year, and its own error for that.
  may_thin <- is.null(input$books[[used[1]]]$developed)

  own <- Map(count_series, pasts[used], counts)
  book <- if (length(used) > 1) book_series(own) else own[[1]]
  runs <- odd_runs(list(book), may_thin)
  if (length(used) > 1) runs <- Filter(function(run) is_shared(run, own), runs)
  # The user's exposure says that the strays' years belong to the book.
  if (exposed == "none") check_strays(list(book), input)
  # The exposure of years after every claim may be a plan, and need not say that they were observed.
  is_doubted <- exposed != "none" & !vapply(runs, is_empty_end, NA)
  said <- unlist(lapply(runs[is_doubted], `[[`, "year"))
  pasts <- with_runs(pasts, weighed_runs(runs, is_doubted), list(used), input$books)
  if (length(used) == 1) {
    return(pasts)
  }

  if (length(runs) > 0) own <- Map(count_series, pasts[used], counts)
  if (exposed != "group") check_strays(own, input, used)
  runs <- Filter(function(run) !all(run$year %in% said), odd_runs(own, may_thin))
  runs <- lapply(runs, function(run) c(run, where = in_group(input$keys, used[run$book])))
  is_doubted <- exposed == "group" | vapply(runs, is_empty_end, NA)
  with_runs(pasts, weighed_runs(runs, is_doubted, exposed == "group"), used, input$books)
}

#' Say what is odd about some runs, and give those that are to be weighed
#' @param runs As from `odd_runs()`.
#' @param is_doubted Logicals: whether each has a second reading, and so is refused if certain.
#' @param is_given Logical: whether the user gave those an exposure. If not, they may have closed.
#' @noRd
weighed_runs <- function(runs, is_doubted, is_given = TRUE) {
  each <- function(field) vapply(runs, `[[`, NA, field)
  # No share of listed claims stands for another unit, or for a group that has closed.
  is_left <- is_doubted & (each("is_certain") | each("is_leap") | !is_given)
  doubt_exposure(runs[is_left], is_given)
  tell_of_runs(runs[!is_left])
  runs[!is_left]
}

# `groups` has the positions in `pasts` that each series stands for.
with_runs <- function(pasts, runs, groups, books) {
  for (own in split(runs, vapply(runs, `[[`, 0, "book"))) {
    at <- groups[[own[[1]]$book]]
    pasts[at] <- Map(with_observed, pasts[at], list(own), books[at])
  }
  pasts
}

is_empty_end <- function(run) run$is_last && run$count == 0 && !run$is_leap

yearly_counts <- function(book, calendar) {
  at <- match(book$losses$year, calendar$year)
  counts <- book$developed$counts %||% vapply(book$losses$books, likely_positive, 0)
  replace(double(length(calendar$year)), at, counts)
}

# The `count` of each `year` with claims. Only those above every year's reporting point are
# compared.
judged_counts <- function(book, past) {
  books <- book$losses$books
  points <- vapply(books, function(own) own$lowest %||% 0, 0)
  if (is.null(book$developed) && any(points != points[1])) {
    # Among several deductibles, a few claims may not show the lowest.
    is_shown <- all(vapply(books, has_one_point, NA)) | vapply(books, `[[`, 0, "n") >= fewest_losses
    level <- max(points[is_shown], 0)
    above <- vapply(books, function(own) own$n_positive - count_up_to(own, level), 0)
    return(list(year = book$losses$year, count = above))
  }
  list(year = past$year, count = yearly_counts(book, past))
}

count_series <- function(past, counts) {
  count <- counts$count[match(past$year, counts$year)]
  within <- past[["within"]] %||% 1
  list(
    year = past$year, count = replace(count, is.na(count), 0),
    exposure = within * listed_exposure(past), whole = within * past$whole
  )
}

# The groups as one, each with its exposure in claims.
book_series <- function(series) {
  rows <- stack_columns(lapply(series, function(own) {
    rate <- max(sum(own$count), 0.5) / sum(own$exposure)
    replace(own, c("exposure", "whole"), list(rate * own$exposure, rate * own$whole))
  }))
  totals <- lapply(rows[-1], function(values) as.vector(rowsum(values, rows$year)))
  c(list(year = sort(unique(rows$year))), totals)
}

#' The odd runs of years in some series
#' @param series List, each as from `count_series()`.
#' @param may_thin Logical: whether a year can be odd without being all but empty.
#' @param among Number of series that share the chance of a false alarm.
#' @return A list with an element for each run: the position of its `book`, its `count` and that
#'   `expected`; each `year` and the `share` of it that is there; its `weight` and whether it
#'   `is_certain`; and whether it `is_first`, `is_last`, or `is_leap` of the exposure.
#' @noRd
odd_runs <- function(series, may_thin, among = length(series)) {
  request <- list(among = as.double(among), may_thin = as.double(may_thin))
  found <- core(core_odd_years(series, request, threads()))
  runs <- lapply(seq_along(found$book), function(row) {
    run <- lapply(found, `[`, row)
    own <- series[[run$book]]
    at <- run$first:run$last
    # A part year, or a young one, leaps too.
    ends <- own$whole[pmin(pmax(c(run$first - 1:0, run$last + 0:1), 1), length(own$year))]
    c(run, list(
      year = own$year[at], is_first = run$first == 1, is_last = run$last == length(own$year),
      share = pmin(own$count[at] / (run$expected * proportions(own$exposure[at])), 1),
      is_leap = run$is_at_leap && max(abs(diff(log(ends))[-2])) > log(2)
    ))
  })
  Filter(
    function(run) run$is_leap || run$count < run$expected && (may_thin || !run$is_at_leap), runs
  )
}

# The book's years are thin only if no group's are well above that share. Else some group has
# closed.
is_shared <- function(run, series) {
  years <- as.double(range(run$year))
  share <- run$count / run$expected
  run$is_leap || !any(core(core_above_share(series, years[1], years[2], share, threads())))
}

# A year with no exposure left is dropped. One with a claim keeps some.
with_observed <- function(past, runs, book) {
  kept <- rep(1, length(past$year))
  for (run in runs) {
    at <- match(past$year, run$year)
    kept <- pmin(kept, 1 - run$weight * (1 - run$share[at]), na.rm = TRUE)
  }
  has_claims <- past$year %in% book$losses$year
  past$exposure <- past$exposure * pmax(kept, has_claims / year_cells)
  take_years(past, past$exposure > 0)
}

#' Refuse a few claims that lie beyond empty years: their dates are wrong, or they are all that is
#' left
#' @param series List, each as from `count_series()`.
#' @param input As from `read_books()`.
#' @param groups Whole numbers: the group of each series, or `NULL` for the whole book's.
#' @noRd
check_strays <- function(series, input, groups = NULL) {
  for (at in seq_along(series)) {
    own <- series[[at]]
    for (inward in list(rev(seq_along(own$year)), seq_along(own$year))) {
      few <- inward[cumsum(own$count[inward]) <= max(2, 0.01 * sum(own$count))]
      # From the outermost stray to the innermost empty year.
      few <- few[cumsum(own$count[few]) > 0 & rev(cumsum(rev(own$count[few] == 0))) > 0]
      strays <- few[own$count[few] > 0]
      if (length(strays) > 0 && is_gap(own, few, inward, if (!is.null(groups)) length(series))) {
        where <- if (!is.null(groups)) in_group(input$keys, groups[at])
        refuse_strays(own, sort(strays), sort(setdiff(few, strays)), input, where)
      }
    }
  }
}

# The empty years are judged as if the book ended with them. A single one, or any among many
# `groups`, must be certain.
is_gap <- function(own, few, inward, groups) {
  rest <- rev(inward[seq_along(inward) > match(last(few), inward)])
  at <- c(rest, rev(few[own$count[few] == 0]))
  # Time runs outwards, so that the first years are judged as the last are.
  ending <- replace(lapply(own, `[`, at), "year", list(abs(own$year[at] - own$year[at[1]])))
  # The first years are likelier to be quiet, as books grow.
  among <- (groups %||% 1) * if (inward[1] == 1) 10 else 1
  runs <- Filter(function(run) run$is_last, odd_runs(list(ending), FALSE, among))
  any(vapply(runs, \(run) run$is_certain || is.null(groups) && length(run$year) > 1, NA))
}

refuse_strays <- function(own, strays, empty, input, where) {
  lone <- if (is.null(where)) attr(input, "lone_rows")
  rows <- lone$row[lone$year %in% own$year[strays]]
  fail(
    "input",
    paste0(
      where, counted(max(sum(own$count[strays]), 1), "claim is", "claims are"), " dated ",
      listed(own$year[strays]),
      if (length(rows) > 0) paste0(", in row", if (length(rows) > 1) "s", " ", listed(typed(rows))),
      ", apart from all the others: there is none in ", years_in_words(own$year[empty]), "."
    ),
    c("Correct the date, or leave the claim out.", as_given_advice("years", "the dates are right"))
  )
}

years_in_words <- function(years) {
  is_run <- length(years) > 2 && all(diff(years) == 1)
  if (is_run) paste(years[1], "to", last(years)) else listed(years)
}

describe_run <- function(run) {
  paste0(
    run$where, years_in_words(run$year), if (length(run$year) == 1) " has " else " have ",
    if (run$count == 0) "no loss" else counted(run$count, "loss", "losses"),
    ", where the other years lead to about ", figures(run$expected, 2), "."
  )
}

run_kind <- function(run) {
  if (run$is_last) "thin_last" else if (run$is_first) "thin_first" else "hole"
}

late_advice <- function(run) {
  if (run$is_last && run$count > 0) "If claims are still being reported, use `tail_develop()`."
}

# The runs that take a tenth of a year's exposure or more, the most first: one for each end.
weighty_runs <- function(runs) {
  taken <- vapply(runs, function(run) run$weight * max(1 - run$share, run$is_leap), 0)
  runs <- runs[order(-taken, -lengths(lapply(runs, `[[`, "year")))[seq_len(sum(taken >= 0.1))]]
  runs[!duplicated(lapply(runs, function(run) c(run$book, last(run$year))))]
}

tell_of_runs <- function(runs) {
  runs <- weighty_runs(runs)
  is_sure <- vapply(runs, function(run) run$weight == 1, NA)
  advice <- function(run) c(late_advice(run), as_given_advice("years", "they are complete"))
  if (any(is_sure)) {
    shown <- utils::head(runs[is_sure], 3)
    tell(paste(collapse = " ", c(
      vapply(shown, describe_run, ""),
      if (sum(is_sure) > 3) paste("So have", counted(sum(is_sure) - 3, "more run"), "of years."),
      "Such years count only as far as they were observed.", advice(shown[[1]])
    )))
  } else if (length(runs) > 0) {
    words <- "That may be chance, so the price lies between those for whole years and parts."
    caution(run_kind(runs[[1]]), paste(describe_run(runs[[1]]), words), advice(runs[[1]]))
  }
}

# `is_given` says whether the user gave these years an exposure.
doubt_exposure <- function(runs, is_given = TRUE) {
  is_certain <- vapply(runs, `[[`, NA, "is_certain")
  run <- c(runs[is_certain], weighty_runs(runs), list(NULL))[[1]]
  if (is.null(run)) {
    return(invisible())
  }
  remedy <- if (run$is_leap) {
    "Give `exposure` one unit in every year."
  } else if (!is_given) {
    paste(
      "Give each group its own `exposure`, with 0 for those years. For the year priced give 0 too",
      "if it has closed, and its usual number if its claims are only missing."
    )
  } else if (run$count == 0) {
    "If those claims are missing, or there was no cover, give those years an `exposure` of 0."
  } else {
    c(late_advice(run), "Or leave those years' claims out, and give them an `exposure` of 0.")
  }
  if (run$is_certain) {
    fail("input", describe_run(run), c(remedy, as_given_advice("years", "they are complete")))
  }
  caution(run_kind(run), paste(describe_run(run), "That may be chance, and is priced so."), remedy)
}
