# The reporting points that a listing shows by itself: its losses crowd just above a floor.

#' Give dated books the floors that they show as their truncation points
#'
#' Taken as ground-up claims, a floor that stays would hide any inflation, and one that steps would
#' pass for it. A group too small to show a floor has the book's.
#' @param books List of dated books with no truncation, or `NULL`s.
#' @noRd
with_floors <- function(books) {
  used <- which(lengths(books) > 0)
  floors <- lapply(books[used], function(book) {
    if (book$n_positive >= 2 * fewest_losses) find_floors(book)
  })
  is_small <- vapply(books[used], `[[`, 0, "n_positive") < small_group & lengths(floors) == 0
  if (length(used) > 1 && any(is_small)) {
    floors[is_small] <- list(find_floors(merged_years(books[used[is_small | lengths(floors) > 0]])))
  }
  has_floor <- lengths(floors) > 0
  if (any(has_floor)) {
    points <- figures(range(unlist(lapply(floors, `[[`, "point"))), 3)
    tell(
      "The losses crowd just above ", paste(unique(points), collapse = " to "), ",",
      " so smaller ones are taken not to be listed. Give the reporting point as `truncation`, or 0",
      " if there is none."
    )
    books[used[has_floor]] <- Map(truncated_at, books[used[has_floor]], floors[has_floor])
  }
  books
}

# Several groups' losses, year by year, as life tables.
merged_years <- function(books) {
  years <- unlist(lapply(books, function(book) book$losses$year))
  yearly <- unlist(lapply(books, function(book) book$losses$books), recursive = FALSE)
  rows <- lapply(yearly, function(own) weighted_losses(own$losses))
  tables <- lapply(split(rows, years), function(own) {
    own <- stack_columns(own)
    at <- which(own$loss > 0)
    at <- at[order(-own$loss[at])]
    count <- sum(own$weight[at])
    new_book(count, count, NULL, new_life_table(own$loss[at], own$weight[at], 0 * at))
  })
  dated_book(sort(unique(years)), tables)
}

# Each `year` with its `point`, or NULL if there is no floor, or one that rises as steadily as
# prices.
find_floors <- function(book) {
  lows <- lowest_by_year(book)
  if (is.null(lows) || !stays_on_floor(lows) && !(floor_moves(lows) && !rises_steadily(lows))) {
    return(NULL)
  }
  # In logs, a year's lowest loss is on average one claim's room above its floor.
  room <- sum(lows$sizes * lows$widths) / sum(low_ranks(lows$sizes)[3, ] - 1) / lows$sizes
  gaps <- (lows$floors - min(lows$floors)) / room
  is_one <- !isTRUE(stats::pgamma(sum(gaps), length(gaps) - 1, lower.tail = FALSE) < 0.01)
  points <- if (is_one) 0 * lows$floors - Inf else lows$floors - room
  list(year = lows$year, point = exp(pmax(points, min(lows$floors))) * (1 - 1e-12))
}

# A listing has no nil claim, so any that are there say nothing.
truncated_at <- function(book, floors) {
  year <- book$losses$year
  is_used <- vapply(book$losses$books, `[[`, 0, "n_positive") > 0
  points <- floors$point[match(year[is_used], floors$year)]
  dated_book(year[is_used], Map(function(own, point) {
    losses <- own$losses
    if (losses$type == "claims") {
      losses <- take_claims(losses, which(losses$loss > 0))
      return(claims_book(replace(losses, "truncation", list(rep(point, length(losses$loss))))))
    }
    losses[c("point", "entering")] <- list(point, own$n_positive)
    new_book(own$n_positive, own$n_positive, point, losses, 0, own$n_positive)
  }, book$losses$books[is_used], points))
}

#' The bottom of each year's losses
#' @param book A dated book.
#' @return `NULL` with under two years. Else for each `year` with a positive loss: its `books`,
#'   `sizes`, and in logs its lowest loss as `floors`, and the room that the lowest `tenths` and the
#'   lowest three tenths take, as `widths`.
#' @noRd
lowest_by_year <- function(book) {
  sizes <- vapply(book$losses$books, `[[`, 0, "n_positive")
  books <- book$losses$books[sizes > 0]
  if (length(books) < 2) {
    return(NULL)
  }
  lows <- log(vapply(books, \(own) lowest_losses(own, low_ranks(own$n_positive)), double(3)))
  list(
    year = book$losses$year[sizes > 0], books = books, sizes = sizes[sizes > 0], floors = lows[1, ],
    tenths = lows[2, ] - lows[1, ], widths = lows[3, ] - lows[1, ]
  )
}

# From the bottom: the lowest loss, and those a tenth and three tenths of the way up.
low_ranks <- function(sizes) rbind(1, 1 + round(sizes / 10), 1 + 3 * round(sizes / 10))

# The positive losses of the given ranks from the bottom.
lowest_losses <- function(book, ranks) {
  losses <- book$losses
  if (losses$type == "claims") {
    ranks <- ranks + book$n - book$n_positive
    return(sort.int(losses$loss, partial = ranks)[ranks])
  }
  reached <- cumsum(rev(losses$observed + losses$censored))
  rev(losses$loss)[findInterval(ranks, reached, left.open = TRUE) + 1]
}

# The number of positive losses that are at most `amount`.
count_up_to <- function(book, amount) {
  losses <- book$losses
  if (losses$type == "claims") {
    return(sum(losses$loss <= amount, na.rm = TRUE) - (book$n - book$n_positive))
  }
  sum((losses$observed + losses$censored)[losses$loss <= amount])
}

# Where each claim has its own deductible, the lowest loss says little.
has_one_point <- function(book) {
  points <- book$losses[["truncation"]] %||% book$losses[["point"]]
  book$n_truncated == 0 || (!is.null(book$lowest) && max(points) == min(points))
}

# Years with `fewest` losses are compared. Their losses crowd at a floor if the lowest tenth is
# under `crowding` times as wide in logs as the next fifth: 0.4 for a Pareto law, and over 1 for a
# lognormal one. A floor has moved if it rose by `step`, with a small `chance` of so wide a gap.
# Under `many` losses in all, one step is also looked for, at the chance `stepping`.
moving_floor <- list(
  fewest = 10, crowding = 0.7, step = log(1.1), chance = 1e-9, stepping = 1e-6, many = 2000
)

# Whether the losses have a floor that moves, once each year's is raised by its `shift` in logs.
floor_moves <- function(lows, shift = 0) floor_steps(lows, shift) || floor_wanders(lows, shift)

# With few losses a year, a step shows only in several years together: on one side none is as small
# as many are in the nearest years on the other.
floor_steps <- function(lows, shift) {
  years <- seq_along(lows$year)
  shift <- rep_len(shift, length(years))
  is_step <- function(high, near) {
    edges <- exp(min(lows$floors[high] + shift[high]) - 2 * moving_floor$step - shift[near])
    below <- sum(unlist(Map(count_up_to, lows$books[near], edges)))
    others <- sum(lows$sizes[c(high, near)]) - below
    stats::dhyper(0, below, others, sum(lows$sizes[high])) < moving_floor$stepping
  }
  sum(lows$sizes) < moving_floor$many && any(vapply(years[-1], function(at) {
    is_step(years[years >= at], utils::tail(years[years < at], 3)) ||
      is_step(years[years < at], utils::head(years[years >= at], 3))
  }, NA))
}

floor_wanders <- function(lows, shift) {
  # A heap at the bottom of a year is a standard settlement, and no floor.
  is_used <- lows$sizes >= moving_floor$fewest & lows$widths > 0.01
  floors <- (lows$floors + shift)[is_used]
  lows <- lapply(lows, `[`, is_used)
  tenths <- sum(lows$sizes * lows$tenths)
  next_fifths <- sum(lows$sizes * lows$widths) - tenths
  if (sum(is_used) < 2 || tenths > moving_floor$crowding * next_fifths) {
    return(FALSE)
  }
  gap <- floors - min(floors)
  # If losses were as dense in the gap as just above it, this is the log chance of finding none.
  surprise <- (low_ranks(lows$sizes)[3, ] - 1) * log1p(gap / lows$widths)
  chance <- stats::pgamma(sum(surprise[gap > moving_floor$step]), length(gap), lower.tail = FALSE)
  chance < moving_floor$chance
}

# The least loss that there can be rises so with inflation. Among few years, so may a reporting
# point.
rises_steadily <- function(lows) {
  slope <- stats::median(diff(lows$floors) / diff(lows$year))
  length(lows$year) > 3 && slope > 0 && !floor_moves(lows, -slope * (lows$year - lows$year[1]))
}

# Of the lowest three tenths of the losses, those in the lowest third of their span in logs are
# near the floor: a third or more in a listing, and a tenth or less from the ground up. A floor
# needs that `share`, and `fewest` losses near it in the earlier years and again in the later ones.
fixed_floor <- list(share = 0.25, fewest = 6)

stays_on_floor <- function(lows) {
  lowest <- min(lows$floors)
  top <- stats::median(lows$floors + lows$widths)
  near <- vapply(lows$books, count_up_to, 0, exp(lowest + (top - lowest) / 3))
  is_early <- seq_along(near) <= length(near) / 2
  min(sum(near[is_early]), sum(near[!is_early])) >= fixed_floor$fewest &&
    sum(near) >= fixed_floor$share * sum(vapply(lows$books, count_up_to, 0, exp(top)))
}

#' Refuse a floor that moves, where neither the truncation points nor the index do
#' @param book A dated book.
#' @param calendar As from `new_calendar()`.
#' @noRd
check_floor <- function(book, calendar) {
  is_few <- book$n_positive < 2 * moving_floor$fewest
  if (is_few || !all(vapply(book$losses$books, has_one_point, NA))) {
    return(invisible())
  }
  lows <- lowest_by_year(book)
  if (is.null(lows) || !floor_moves(lows)) {
    return(invisible())
  }
  points <- vapply(lows$books, function(own) own$lowest %||% 0, 0)
  is_explained <- !floor_moves(lows, log(calendar$index[match(lows$year, calendar$year)])) ||
    any(points > 0) && !floor_moves(lows, -ifelse(points > 0, log(points), lows$floors))
  if (!is_explained) {
    floors <- replace(
      lows$floors, lows$sizes < min(moving_floor$fewest, stats::median(lows$sizes)), NA
    )
    at <- sort(c(which.min(floors), which.max(floors)))
    moves <- paste(figures(exp(floors[at])), "in", lows$year[at], collapse = " to ")
    fail(
      "input",
      paste0("The lowest loss moves from ", moves, ", as if the reporting point had changed."),
      c(
        "Give each year its point, as in `truncation = ave(loss, year, FUN = min)`.",
        as_given_advice("truncation", "there were no smaller losses")
      )
    )
  }
}
