# Warns of years whose claims were not collected as the others' were.

# `groups` is the number of groups in the fit.
warn_of_years <- function(book, calendar, pool, groups) {
  books <- book$losses$books
  at <- match(book$losses$year, calendar$year)
  counts <- yearly_counts(book, calendar)
  # Among many small groups some year is thin by chance, so each needs stronger evidence.
  is_small <- pool && book$n_positive < small_group
  thin <- warn_if_thin(counts, calendar, thin_year$chance / if (is_small) 2 * groups else 1)
  warn_if_unbelievable(counts, calendar, repeats(book), groups, thin)
  if (is.null(calendar$is_closed)) warn_if_far(calendar)
  is_used <- vapply(books, \(book) book$n_positive > 0, NA)
  if (is.null(book$developed) && all(vapply(books, has_one_point, NA))) {
    books <- books[is_used]
    lows <- vapply(books, \(book) lowest_losses(book, low_ranks(book$n_positive)), double(3))
    warn_if_floor_moves(books, lows, book$losses$year[is_used], calendar$index[at][is_used])
    if (book$n_truncated == 0) warn_if_floor_stays(books, lows)
  }
}

yearly_counts <- function(book, calendar) {
  at <- match(book$losses$year, calendar$year)
  counts <- book$developed$counts %||% vapply(book$losses$books, likely_positive, 0)
  replace(double(length(calendar$year)), at, counts)
}

# What is too faint in each small group may be plain in their sum.
warn_of_years_together <- function(books, calendars) {
  is_small <- vapply(books, \(book) !is.null(book) && book$n_positive < small_group, NA)
  if (!any(is_small)) {
    return(invisible())
  }
  calendars <- calendars[is_small]
  counts <- Map(yearly_counts, books[is_small], calendars)
  expected <- Map(\(count, own) sum(count) * proportions(listed_exposure(own)), counts, calendars)
  year <- unlist(lapply(calendars, `[[`, "year"))
  totals <- unname(rowsum(cbind(unlist(counts), unlist(expected)), year))
  together <- list(year = sort(unique(year)), exposure = totals[, 2])
  tallies <- do.call(rbind, lapply(books[is_small], repeats))
  scope <- paste0("In the groups with under ", small_group, " losses, together: ")
  withCallingHandlers(
    tailscore_warning = function(w) {
      caution(w$kind, paste0(scope, w$problem), w$remedy)
      invokeRestart("muffleWarning")
    },
    {
      thin <- warn_if_thin(totals[, 1], together, thin_year$chance)
      warn_if_unbelievable(totals[, 1], together, rowsum(tallies, rownames(tallies)), 1, thin)
    }
  )
}

# Further out, the mean rate comes to rest on the few steepest trends that the years allow.
farthest_target <- 10

warn_if_far <- function(calendar) {
  gap <- max(calendar$target - last(calendar$year), calendar$year[1] - calendar$target)
  if (gap > farthest_target) {
    caution(
      "far_target",
      paste0(
        "The year priced, ", calendar$target, ", is ", counted(gap, "year"), " from the nearest ",
        "one observed. Trends carried so far can make its prices much too high."
      ),
      "Choose a nearer `target_year`."
    )
  }
}

# An end year is thin if it has under `share` of the losses that its `neighbours` suggest, and the
# `chance` of so few is small. Years are taken to vary by at least `noise`.
thin_year <- list(share = 0.6, neighbours = 3, chance = 0.004, noise = 0.1)

# Returns the years that it names.
warn_if_thin <- function(counts, calendar, chance) {
  named <- double()
  year <- calendar$year
  exposure <- listed_exposure(calendar)
  inward <- list(last = rev(seq_along(year)), first = seq_along(year))
  for (end in names(inward)[length(year) >= 3]) {
    rows <- inward[[end]]
    found <- thin_end(counts[rows], exposure[rows] / max(exposure), chance)
    if (is.null(found) && end == "last" && is.null(calendar$listed)) {
      found <- thinning_end(counts[rows], exposure[rows] / max(exposure), chance)
    }
    if (is.null(found)) next
    ends <- sort(year[rows[seq_len(found$years)]])
    named <- c(named, ends)
    subject <- if (found$years == 1) {
      paste0("The ", end, " year, ", ends, ", has ")
    } else {
      paste0("The ", end, " years, ", ends[1], " to ", last(ends), ", have ")
    }
    caution(
      paste0("thin_", end),
      paste0(
        subject, counted(found$count, "loss", "losses"), ", where the exposure and the ",
        found$compared, " years suggest about ", whole(found$expected), ". That bends the trend."
      ),
      paste(collapse = " ", c(
        if (end == "last" && is.null(calendar$listed)) {
          "If claims are still being reported, use `tail_develop()`."
        },
        if (end == "first" || is.null(calendar$listed)) {
          "For a part year, give full dates, or `exposure` by month or quarter."
        },
        "Or leave such years out, and check for a mistyped date.",
        if (found$count == 0) "If there was no cover then, give those years an `exposure` of 0."
      ))
    )
  }
  named
}

# `counts` and `exposure` run inward from one end. Empty years next to it may join it: a stray date
# leaves many.
thin_end <- function(counts, exposure, chance) {
  filled <- match(TRUE, counts[-1] > 0)
  if (is.na(filled)) {
    return(NULL)
  }
  end <- seq_len(filled)
  near <- utils::head(seq_along(counts)[-end], thin_year$neighbours)
  expected <- sum(exposure[end]) * sum(counts[near]) / sum(exposure[near])
  variance <- year_noise(counts[-end], exposure[-end]) * (1 / filled + 1 / length(near))
  is_thin <- is.finite(expected) && counts[1] < thin_year$share * expected
  size <- 1 / (variance + 1 / sum(counts[near]))
  if (is_thin && stats::pnbinom(counts[1], size, mu = expected) < chance) {
    list(years = filled, count = counts[1], expected = expected, compared = "nearest")
  }
}

# Late claims thin several years by degrees, so that none stands out from the next. The last two are
# compared with older ones, past two more that may be thin too.
thinning_end <- function(counts, exposure, chance) {
  older <- utils::head(seq_along(counts)[-(1:4)], 2 * thin_year$neighbours)
  if (length(older) < thin_year$neighbours) {
    return(NULL)
  }
  count <- sum(counts[1:2])
  expected <- sum(exposure[1:2]) * sum(counts[older]) / sum(exposure[older])
  variance <- year_noise(counts[older], exposure[older]) * (1 / 2 + 1 / length(older))
  is_thin <- is.finite(expected) && count < thin_year$share * expected
  size <- 1 / (variance + 1 / sum(counts[older]))
  if (is_thin && stats::pnbinom(count, size, mu = expected) < chance) {
    list(years = 2, count = count, expected = expected, compared = "earlier")
  }
}

# The variance of a year's log rate beyond chance, from the steps between years.
year_noise <- function(counts, exposure) {
  chance <- 1 / (counts + 0.5)
  excess <- diff(log((counts + 0.5) / exposure))^2 - chance[-1] - chance[-length(chance)]
  max(mean(excess) / 2, thin_year$noise^2, na.rm = TRUE)
}

# Years with `fewest` losses are compared. Their losses crowd at a floor if the lowest tenth is
# under `crowding` times as wide in logs as the next fifth: 0.4 for a Pareto law, and over 1 for a
# lognormal one. A floor has moved if it rose by `step`, with a small `chance` of so wide a gap.
moving_floor <- list(fewest = 10, crowding = 0.7, step = log(1.1), chance = 1e-9)

warn_if_floor_moves <- function(books, lows, year, index) {
  is_used <- vapply(books, \(book) book$n_positive >= moving_floor$fewest, NA)
  if (sum(is_used) < 2) {
    return(invisible())
  }
  books <- books[is_used]
  sizes <- vapply(books, `[[`, 0, "n_positive")
  ranks <- low_ranks(sizes)
  lows <- log(lows[, is_used])
  widths <- (lows[-1, ] - lows[-3, ]) %*% sizes
  moves <- function(shift) has_moved(lows[1, ] + shift, lows[3, ] - lows[1, ], ranks[3, ] - 1)
  points <- vapply(books, function(book) book$lowest %||% 0, 0)
  is_explained <- !moves(0) || !moves(log(index[is_used])) ||
    (any(points > 0) && !moves(-ifelse(points > 0, log(points), lows[1, ])))
  if (widths[1] <= moving_floor$crowding * widths[2] && !is_explained) {
    warn_moving_floor(exp(lows[1, ]), year[is_used])
  }
}

# Each year has `count` losses within `width` above its floor, in logs.
has_moved <- function(floors, width, count) {
  gap <- floors - min(floors)
  # If losses were as dense in the gap as just above it, this is the log chance of finding none.
  surprise <- count * log1p(gap / pmax(width, 0.01))
  chance <- stats::pgamma(sum(surprise[gap > moving_floor$step]), length(gap), lower.tail = FALSE)
  chance < moving_floor$chance
}

# Where each claim has its own deductible, the lowest loss says little.
has_one_point <- function(book) {
  points <- book$losses[["truncation"]] %||% book$losses[["point"]]
  book$n_truncated == 0 || (!is.null(book$lowest) && max(points) == min(points))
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

warn_moving_floor <- function(floors, year) {
  at <- sort(c(which.min(floors), which.max(floors)))
  caution(
    "floor",
    paste0(
      "The lowest loss moves from ", paste(figures(floors[at]), "in", year[at], collapse = " to "),
      ", as if the reporting point had changed. That would pass for a trend."
    ),
    "Give each claim's reporting point as `truncation`, in the money of its own year."
  )
}

# Of the lowest three tenths of the losses, those in the lowest third of their span in logs are
# near the floor: a third or more in a listing, and a tenth or less from the ground up. A floor
# needs that `share`, and `fewest` losses near it in the earlier years and again in the later ones.
fixed_floor <- list(share = 0.25, fewest = 6)

warn_if_floor_stays <- function(books, lows) {
  lowest <- min(lows)
  top <- stats::median(lows[3, ])
  near <- vapply(books, count_up_to, 0, lowest * (top / lowest)^(1 / 3))
  is_early <- seq_along(near) <= length(near) / 2
  is_lasting <- min(sum(near[is_early]), sum(near[!is_early])) >= fixed_floor$fewest
  if (is_lasting && sum(near) >= fixed_floor$share * sum(vapply(books, count_up_to, 0, top))) {
    caution(
      "fixed_floor",
      paste0(
        "Year after year the losses crowd just above ", figures(lowest), ", as if smaller ones ",
        "were not listed. Taken as ground-up claims, they would hide any inflation."
      ),
      "Give the reporting point as `truncation`."
    )
  }
}

# The number of positive losses that are at most `amount`.
count_up_to <- function(book, amount) {
  losses <- book$losses
  if (losses$type == "claims") {
    return(sum(losses$loss <= amount, na.rm = TRUE) - (book$n - book$n_positive))
  }
  sum((losses$observed + losses$censored)[losses$loss <= amount])
}
