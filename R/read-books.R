# The door for a fit, which takes every loss.

#' Read losses into books
#' @inheritParams read_samples
#' @param maximum Number that no loss may exceed.
#' @param fewest Number of positive losses that a group needs.
#' @param check_outline Function that may refuse many groups early, as from `outline_of()`.
#' @param is_rated Logical: whether each claim keeps its row of `x`, for its covariates.
#' @param caps `NULL`, or numbers: each row's cap.
#' @return A list of `keys` and `books`, with `NULL` for a group that is too small. With dates it
#'   also has `years`: the first and last year of any claim, in any group; any `year_start`; and any
#'   `dates`, as from `tally_dates()`. Its attribute `calendar_dates` is `TRUE` if dates were cut at
#'   1 January for want of a `year_start`. Any positive losses that have no group are counted as
#'   `ungrouped`.
#' @noRd
read_books <- function(x, columns, na_rm, maximum = Inf, fewest = fewest_losses,
                       check_outline = identity, is_rated = FALSE, caps = NULL) {
  if (missing(x)) refuse("x", "a numeric vector or a table", NULL)
  check_flag(na_rm, "na.rm")
  source <- if (inherits(x, "tbl_lazy")) {
    database_books(x, columns, na_rm)
  } else {
    memory_books(x, columns, na_rm, is_rated, caps)
  }
  refuse_small <- function(n) refuse_small_book(n, fewest, length(source$n_positive) > 1)
  short <- short_groups(source$n_positive, fewest, source$keys, refuse_small)
  # Books take a while to build, so a fit that will be too large is refused first.
  is_pooled <- fewest == 1
  if (is_pooled) check_pool_size(length(short))
  check_fit_memory(sum(!short), is_pooled)
  books_of <- function(is_wanted) {
    books <- replace(source$fetch(is_wanted), !is_wanted, list(NULL))
    if (maximum < Inf) lapply(books, check_maximum, maximum)
    alarm <- false_alarm_levels(sum(!short), is_as_is(x, columns$loss))
    checked_books(books, source$keys, maximum, alarm)
  }
  is_truncation_given <- !rlang::quo_is_null(columns$truncation %||% rlang::quo(NULL))
  input <- list(keys = source$keys, books = vector("list", length(short)))
  if (!is.null(source$years)) {
    input[c("years", "is_truncation_given")] <- list(source$years, is_truncation_given)
  }
  input$ungrouped <- if (isTRUE(source$ungrouped > 0)) as.double(source$ungrouped)
  input$year_start <- attr(columns, "year_start")
  input$dates <- if (!is.null(source$years)) source$tally()
  is_cut <- !is.null(input$dates) && is.null(input$year_start)
  input <- structure(input, calendar_dates = if (is_cut) TRUE, lone_rows = source[["lone_rows"]])
  if (sum(!short) > few_groups) {
    silently(check_outline(outline_of(input, source, if (is_pooled) 1 else fewest_losses)))
    # A wild entry is likeliest to be among the largest losses of all.
    if (!is.null(source[["top_groups"]])) silently(books_of(source$top_groups(!short)))
  }
  books <- books_of(!short)
  input$books <- if (is.null(source$years) || is_truncation_given) books else with_floors(books)
  input
}

# So many groups' books are built in a moment.
few_groups <- 100

#' What is known of the groups before their books are built
#' @param input As from `read_books()`, with no books yet.
#' @param source As from `memory_books()`.
#' @param fewest Number of positive losses with which a group is sure to be fitted.
#' @return `input`, in which each such group's book has only the years of its positive losses.
#' @noRd
outline_of <- function(input, source, fewest) {
  if (!is.null(source$years)) {
    is_sure <- source$n_positive >= fewest
    losses <- as_records(list(year = source$group_years()))
    input$books[is_sure] <- as_records(list(losses = losses))[is_sure]
  }
  replace(input, "is_outline", TRUE)
}

is_outline <- function(input) isTRUE(input[["is_outline"]])

# All are fitted in one call.
most_pooled <- 50000

check_pool_size <- function(groups) {
  if (groups > most_pooled) {
    fail(
      "size",
      paste0("`by` makes ", whole(groups), " groups, and at most ", whole(most_pooled), " pool."),
      "Check that it is not a claim's own number, or join the groups into larger ones."
    )
  }
}

# A fit keeps about 150 kB of each group. A pooled one is made whole in the core, and then copied.
check_fit_memory <- function(groups, pool) check_memory(groups * if (pool) 3e5 else 2e5)

#' `maximum` as one number, which is `Inf` if there is none
#' @param quo Quosure of the argument.
#' @param available Character: the column names of `x`.
#' @noRd
read_maximum <- function(quo, available) {
  is_column <- uses_columns(quo, available)
  # A variable outside the table may share a column's name.
  value <- tryCatch(rlang::eval_tidy(quo), error = function(e) if (is_column) e else stop(e))
  if (is.null(value)) {
    return(Inf)
  }
  if (if (is.numeric(value)) length(value) > 1 else is_column) {
    fail(
      "argument", "`maximum` must be one number, not a column with a value for each loss.",
      c(
        "Give each risk's sum insured or policy limit as `cap`.",
        "If those limits will not apply in the year priced, mark the losses at them as `censored`."
      )
    )
  }
  check_positive(value, "maximum", single = TRUE)
}

check_maximum <- function(book, maximum) {
  for (year in book$losses$books) check_maximum(year, maximum)
  largest <- max(book$losses$loss, 0, na.rm = TRUE)
  if (!reaches(maximum, largest)) {
    fail(
      "input", paste0("A loss, ", amount(largest), ", exceeds `maximum`, ", amount(maximum), "."),
      "Check that both are in one unit. If such losses are total losses, use `pmin(loss, maximum)`."
    )
  }
}

memory_books <- function(x, columns, na_rm, is_rated, caps) {
  listing <- read_listing(x, columns, na_rm)
  claims <- listing$claims
  if (!is.null(caps)) {
    rows <- which(claims$loss > 0)
    check_within_caps(claims$loss[rows], caps[rows], rows)
    claims <- at_caps(claims, caps)
  }
  if (is_rated) claims$risk <- as.double(seq_along(claims$loss))
  groups <- listing$groups
  if (is.null(groups$code)) {
    positive <- listing$counts$n_positive
  } else {
    positive <- tabulate(groups$code[which(claims$loss > 0)], nrow(groups$keys))
  }
  book_of <- if (is.null(claims$date)) claims_book else dated_claims_book
  years <- claims_span(claims, groups$code)
  fetch <- function(wanted) {
    check_room(max(positive, 1), 40 * length(claims$loss) / max(positive, 1))
    if (is.null(groups$code)) {
      return(list(book_of(claims)))
    }
    Map(function(rows, is_wanted) {
      if (is_wanted) book_of(take_claims(claims, rows))
    }, group_rows(groups), wanted)
  }
  tally <- function() {
    dates <- attr(claims$date, "dates")
    if (anyNA(claims$loss)) dates$at[is.na(claims$loss)] <- NA
    listing_tally(dates, groups$code)
  }
  group_years <- function() {
    span <- diff(years) + 1
    cells <- (span * (groups$code - 1) + as.vector(claims$date) - years[1])[which(claims$loss > 0)]
    cells <- sort(unique(cells))
    split_by_code(years[1] + cells %% span, as.integer(cells %/% span + 1), length(positive))
  }
  top_groups <- function(is_usable) {
    tops <- core(core_largest_by(claims$loss, groups$code, as.double(positive), 1 * is_usable, 1L))
    rank(-vapply(tops, max, 0, 0), ties.method = "first") <= few_groups
  }
  list(
    keys = groups$keys, n_positive = positive, years = years, fetch = fetch, tally = tally,
    group_years = group_years, top_groups = top_groups,
    lone_rows = if (!is.null(years)) lone_rows(claims$date, years), ungrouped = groups$ungrouped
  )
}

# If some year has no claim, the `row` and `year` of the claims in the sparsest years, which may be
# misdated.
lone_rows <- function(years, span) {
  code <- as.integer(years - (span[1] - 1))
  counts <- tabulate(code, diff(span) + 1)
  if (any(counts == 0)) {
    rows <- utils::head(which(code %in% which(counts <= max(2, 0.01 * sum(counts)))), 1000)
    list(row = rows, year = as.vector(years[rows]))
  }
}

claims_span <- function(claims, code) {
  years <- claims$date
  if (anyNA(claims$loss) || anyNA(code)) years <- years[!is.na(claims$loss) & !is.na(code %||% 1)]
  if (length(years) > 0) check_span(years)
}

refuse_small_book <- function(positive, fewest, is_grouped = TRUE) {
  if (positive == 0 && fewest == 1) {
    fail(
      "sample", "There is no positive loss, and a fit needs one, even if pooled or with `market`.",
      "Join such a group to another in `by`, or price the result of `tail_exposure()` alone."
    )
  }
  cause <- paste("A fit needs at least", fewest, "positive losses, but", there_are(positive))
  more <- if (is_grouped) {
    "Use more claims, or let groups borrow from each other: `pool = TRUE`."
  } else {
    "Use more claims: add earlier years, or lower the reporting point."
  }
  fail("sample", cause, c(more, if (fewest > 3) {
    advice_on("alpha", paste(
      "Or give the market's view as `alpha`, and the reporting point as `truncation`:",
      "3 losses are then enough."
    ))
  }))
}
