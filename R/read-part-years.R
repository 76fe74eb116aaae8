# Shortens the exposure of a first or last year that was observed only in part.

#' What all the groups' dates show together
#'
#' An extract is mostly cut at one date for every group, which a sparse group cannot show alone.
#' @param input As from `read_books()`.
#' @param exposures As from `read_exposures()`.
#' @param past As from `whole_year_cells()`.
#' @return `NULL` if the dates show only years. Else a list of the `dates`, each group's `rows` of
#'   them, the `start` and `span` of the years, and the `ends` to look at: for each, the book's cut.
#' @noRd
read_coverage <- function(input, exposures, past = NULL) {
  dates <- input[["dates"]]
  start <- input[["year_start"]] %||% 1
  if (!is.null(dates)) dates <- stamped_periods(dates, start, dates$count)
  if (all(dates$to - dates$from > 1 - time_slack)) {
    return(NULL)
  }
  rows <- split_by_code(seq_along(dates$group), dates$group, length(exposures))
  # Development allows for what has not yet happened of the valuation's year.
  is_young <- function(book) isTRUE(book$developed$valuation <= input$years[2])
  ends <- list(first = NULL, last = NULL)[c(TRUE, !any(vapply(input$books, is_young, NA)))]
  coverage <- list(dates = dates, rows = rows, start = start, span = input$years, ends = ends)
  book <- if (length(rows) > 1) book_exposure(exposures, lengths(rows), input$years)
  if (length(book$year) > 0) {
    cells <- year_cell_counts(dates, book$year, start)
    for (end in names(ends)) coverage$ends[[end]] <- cutoff_at(end, book, cells, NULL, past)
  }
  coverage
}

# The groups' exposures as one, each in proportion to its `size`.
book_exposure <- function(exposures, sizes, span) {
  rows <- stack_columns(Map(function(own, size) {
    own <- take_years(own, own$exposure > 0 & own$year >= span[1] & own$year <= span[2])
    own[c("exposure", "whole")] <- lapply(own[c("exposure", "whole")], `*`, size / sum(own$whole))
    take_years(own, size > 0)
  }, exposures, sizes))
  by_year <- function(field, f) as.vector(tapply(rows[[field]], rows$year, f))
  list(
    year = sort(unique(rows$year)), whole = by_year("whole", sum), opens = by_year("opens", min),
    closes = by_year("closes", max), may_be_part = by_year("may_be_part", any)
  )
}

# The years of a fit that are neither its first nor its last, which show a back-test the season.
whole_year_cells <- function(fit, place = NULL) {
  made <- fit[["made_from"]]
  dates <- made$input[["dates"]]
  if (is.null(dates)) {
    return(NULL)
  }
  start <- fit[["year_start"]] %||% 1
  dates <- stamped_periods(dates, start, dates$count)
  if (!is.null(place)) dates <- lapply(dates, `[`, dates$group == made$fitted[place])
  years <- seq(made$input$years[1], made$input$years[2])
  year_cell_counts(dates, setdiff(years, range(years)), start)
}

#' A group's exposure, less what its dates show was not observed
#' @param own One group's element of `read_exposures()`, with only the years observed.
#' @param coverage As from `read_coverage()`.
#' @param group Number: the group's position.
#' @param usual Number or `NULL`: a whole year's exposure, for want of whole years in `own`.
#' @inheritParams read_coverage
#' @return `own`, with `exposure` and `whole` mended. If there are dates, it gains the `reach` of
#'   the claims into each year, whether they leave a month at each end (`is_mid_year`), and the
#'   share of its exposure that is still in `doubt`.
#' @noRd
observed_exposure <- function(own, coverage, group, usual = NULL, past = NULL) {
  if (is.null(coverage) || length(own$year) == 0) {
    return(own)
  }
  dates <- lapply(coverage$dates, `[`, coverage$rows[[group]])
  is_cut <- vapply(coverage$ends, function(cutoff) isTRUE(cutoff$weight > 0), NA)
  # So few claims show nothing of their own, and there may be 50,000 such groups.
  if (length(coverage$rows) > 1 && sum(dates$count) < fewest_losses && !any(is_cut)) {
    return(own)
  }
  cells <- year_cell_counts(dates, own$year, coverage$start)
  given <- own
  own$reach <- max.col(cells > 0, "last") / year_cells
  own$doubt <- 0 * own$year
  starts <- max.col(cells > 0, "first") / year_cells
  own$is_mid_year <- pmin(starts - own$opens, own$closes - own$reach) > 1 / 12
  for (end in names(coverage$ends)) {
    at <- if (end == "last") length(own$year) else 1
    # The user says that a year before or after every claim was observed.
    if (own$year[at] < coverage$span[1] || own$year[at] > coverage$span[2]) next
    book <- if (isTRUE(coverage$ends[[end]]$year == own$year[at])) coverage$ends[[end]]
    cutoff <- cutoff_at(end, given, cells, book, past, usual, length(coverage$rows))
    found <- cut_shares(cutoff, given$whole[at] / given$exposure[at])
    # A single year may lose something at each end.
    left <- own$exposure[at] - (1 - found$kept) * given$exposure[at]
    own$exposure[at] <- max(left, given$exposure[at] / year_cells)
    own$whole[at] <- max(own$whole[at] / found$given, own$exposure[at])
    own$doubt[at] <- max(own$doubt[at], found$doubt)
  }
  own
}

# `find_cutoff()` at one `end` of `own`, with its `year`, and the cell that the exposure `states`.
cutoff_at <- function(end, own, cells, book, past, usual = NULL, groups = 1) {
  rows <- seq_along(own$year)
  if (end == "first") {
    rows <- rev(rows)
    cells <- cells[rows, year_cells:1, drop = FALSE]
    past <- past[, year_cells:1, drop = FALSE]
  }
  at <- last(rows)
  stated <- max(round(year_cells * if (end == "last") own$closes[at] else 1 - own$opens[at]), 1)
  expected <- replace(double(year_cells), stated, 1)
  if (isTRUE(book$stated == stated)) expected <- book$chance
  earlier <- own$whole[rows[-c(1, length(rows))]]
  if (length(earlier) == 0) earlier <- usual %||% own$whole[setdiff(rows, at)]
  shortened <- if (own$may_be_part[at] && length(earlier) > 0) {
    shortened_odds(own$whole[at], earlier)
  }
  cutoff <- find_cutoff(cells, own$whole[rows], expected, shortened, past, groups)
  c(cutoff, year = own$year[at], stated = stated)
}

#' What a cut does to a year's exposure
#' @param cutoff As from `cutoff_at()`.
#' @param to_whole Number: a whole year's exposure over that of the months given.
#' @return A list of the share of the exposure that is `kept`, how far that is in `doubt`, and the
#'   share of a whole year's that a yearly number has `given`.
#' @noRd
cut_shares <- function(cutoff, to_whole) {
  cell <- seq_len(year_cells)
  stated <- cutoff$stated
  season <- cutoff$season
  # Strays stay among the claims, so they bring their share of the exposure.
  within <- pmin((season + cutoff$strays - cutoff$strays[stated]) / season[stated], 1)
  beyond <- 1 + (to_whole - 1) * (season - season[stated]) / max(1 - season[stated], time_slack)
  lost <- (1 - ifelse(cell < stated, within, beyond)) * (1 - cutoff$is_shortened)
  list(
    kept = 1 - sum(cutoff$chance * lost),
    doubt = if (cutoff$weight > 0) abs(sum((cutoff$chance - cutoff$shown) * lost)) else 0,
    given = 1 - sum(cutoff$chance * cutoff$is_shortened * (1 - cell / year_cells))
  )
}

#' The years that developed claims reach
#'
#' The share of a year that is `listed` allows for the months after the valuation, so its exposure
#' must not leave them out too.
#' @inheritParams observed_exposure
#' @param developed The book's. Any `elapsed` is the share of the valuation's year that had passed.
#' @return Those years of `own`, with `listed`.
#' @noRd
listed_years <- function(own, developed) {
  listed_in <- function(years) {
    listed_shares(developed$listings[[1]]$shares, developed$valuation, years)
  }
  own$listed <- listed_in(own$year)
  own <- take_years(own, own$listed > 0)
  at <- length(own$year)
  if (at == 0 || listed_in(own$year[at] + 1) > 0) {
    return(own)
  }
  if (own$may_be_part[at] && at > 1) {
    cell <- max(round(year_cells * (developed[["elapsed"]] %||% 1)), 1)
    earlier <- own$whole[setdiff(seq_len(at - 1), if (at > 2) 1)]
    is_shortened <- stats::plogis(shortened_odds(own$whole[at], earlier)[cell])
    own$whole[at] <- own$whole[at] / (1 - is_shortened * (1 - cell / year_cells))
  }
  own$exposure[at] <- own$whole[at] * (1 - own$opens[at])
  own
}

# A year that lacks under `unsaid` of itself is not worth a word. One whose share is in doubt by
# `doubtful` could move a price by some 5%.
part_year_words <- list(unsaid = 0.02, doubtful = 0.15)

#' The part years of some groups, in words
#' @param years List with each group's `year` and `observed`, the share of each that was.
#' @return A string, or `NULL` if there are none.
#' @noRd
describe_part_years <- function(years) {
  shares <- unlist(lapply(years, `[[`, "observed"))
  year <- unlist(lapply(years, function(own) if (!is.null(own[["observed"]])) own$year))
  is_part <- shares < 1 - part_year_words$unsaid
  if (!any(is_part)) {
    return(NULL)
  }
  groups <- tabulate(match(year[is_part], sort(unique(year[is_part]))))
  ranges <- vapply(split(shares[is_part], year[is_part]), function(shares) {
    paste0(unique(pmax(round(100 * range(shares)), 1)), "%", collapse = " to ")
  }, "")
  among <- ifelse(groups < length(years), paste(" in", vapply(groups, counted, "", "group")), "")
  listed(paste0(ranges, " of ", names(ranges), among))
}

# `years` has `NULL` for a group with no fit. `outcome` is a sentence on what follows.
tell_part_years <- function(years, outcome) {
  years <- years[lengths(years) > 0]
  parts <- describe_part_years(years)
  if (!is.null(parts)) tell("The claims are taken to cover only ", parts, ". ", outcome)
}

# One year's claims that stop short of both its ends may be a season, which no other year can show.
check_part_year <- function(own) {
  if (length(own$year) == 1 && own$exposure < 0.9 * own$whole && isTRUE(own$is_mid_year)) {
    fail(
      "input",
      paste0(
        "The claims fill only the middle of ", own$year, ", which may be a part year or a season."
      ),
      c(
        "If it is a part year, give `exposure` for just the months that were observed.",
        "If it is whole, give each claim's year as `date`."
      )
    )
  }
  at <- which(own[["doubt"]] > part_year_words$doubtful)[1]
  if (!is.na(at)) {
    caution(
      "part_year",
      paste0(
        "The dates leave much of ", own$year[at], " empty, but are too few to show whether it is ",
        "a part year. It counts as ", round(100 * own$exposure[at] / own$whole[at]), "% of one."
      ),
      paste(
        "If it is, give `exposure` for just the months or quarters that were observed.",
        "If it is whole, give each claim's year as `date`."
      )
    )
  }
}
