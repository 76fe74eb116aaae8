# What the core needs of caps and of a profile: a row of the regression for each risk in each year.

#' Add caps and a profile to a design
#' @param learnt As from `learn_design()`.
#' @param input As from `read_books()`, with any `caps`.
#' @param profile As from `read_profile()`.
#' @param calendars As from `read_calendars()`.
#' @return `learnt`, with a cap in its `coding`. Its `parts` gain the caps, and rows for the risks
#'   of the profile or else for those of the claims in the year priced. With a profile, it gains
#'   each group's `shares` of those rows in each year, and last in the year priced.
#' @noRd
with_risks <- function(learnt, input, profile, calendars) {
  calendar <- Find(Negate(is.null), calendars)
  index <- function(years) {
    if (is.null(calendar)) {
      1 + 0 * years
    } else {
      index_factors(calendar$inflation, years, calendar$target)
    }
  }
  claims <- lapply(input$books, claim_risks)
  all <- stack_columns(Filter(length, claims))
  caps <- input[["caps"]]$values
  fixed <- if (!is.null(caps)) fixed_caps(caps[all$risk], all$year, profile, index) else 0
  ceiling <- min(top_limit(caps[all$risk], all$year), top_limit(profile$cap, profile$year))
  own <- rep(1, learnt$rows)
  own[all$risk] <- index(all$year)
  if (is.null(profile)) {
    more <- list(parts = learnt$parts, caps = pmin(caps * own^(1 - fixed), ceiling))
    learnt$carried <- learnt$rows
  } else {
    profile$banded <- if (!is.null(caps) && may_have_bands(profile)) {
      banded_share(caps[all$risk], all$year, profile$policies, index)
    } else {
      0
    }
    profile$ceiling <- max(ceiling, profile$cap)
    more <- profile_rows(learnt, profile, calendars, index, fixed)
    learnt$shares <- more$shares
  }
  learnt$parts <- Map(function(first, second) Map(rbind, first, second), learnt$parts, more$parts)
  if (is.null(caps)) {
    return(learnt)
  }
  caps <- c(replace(rep(NA, learnt$rows), all$risk, (caps * own)[all$risk]), more$caps)
  in_groups(claims, input$keys, among = which(lengths(claims) > 0), function(at) {
    check_group_caps(caps, claims[[at]], learnt, at, input$books[[at]], calendars[[at]], index)
    TRUE
  })
  finite <- c(caps[is.finite(caps)], if (!any(is.finite(caps))) 1)
  logs <- log(pmin(caps[all$risk], max(finite)))
  learnt$coding$cap <- list(
    code = input$caps$code, fixed = fixed, centre = mean(logs), range = range(finite),
    shown = exp(stats::quantile(logs, c(0.01, 0.25, 0.5, 0.75, 0.99), names = FALSE, type = 1))
  )
  learnt$parts <- c(learnt$parts, list(cap_part(learnt$coding, replace(caps, is.na(caps), 1))))
  learnt
}

# As `fixedness()`, by the profile if it has several years, and otherwise by the claims.
fixed_caps <- function(caps, years, profile, index) {
  has_years <- length(unique(profile$year)) > 1
  fixed <- if (has_years) {
    fixedness(profile$policies$cap, profile$policies$year, profile$policies$volume)
  } else {
    fixedness(caps, years)
  }
  if (fixed > 0.5 && !has_years && any(index(unique(years)) != 1)) {
    tell("The same caps recur from year to year, so they are taken to stay as prices rise.")
  }
  fixed
}

# A largest cap that recurs in another year is the most that the cedant writes, whatever the prices.
top_limit <- function(caps, years) {
  if (length(unique(years[caps == max(caps, 0)])) > 1) max(caps) else Inf
}

# Whether some group's year has so few caps that they could be those of bands.
may_have_bands <- function(profile) {
  years <- profile$year %||% double(length(profile$cap))
  counts <- lapply(Filter(length, profile$own), function(own) {
    vapply(rows_by_year(years[own]), function(at) length(unique(profile$cap[own[at]])), 0)
  })
  # An infinite cap is not counted among them.
  any(unlist(counts) <= band_parts$most + 1)
}

# From 0 to 1: how far the profile has bands, as its caps are not those of the claims.
banded_share <- function(caps, years, profile, index) {
  is_among <- function(own, known) signif(own, 4) %in% signif(known, 4)
  indexed <- profile$cap * if (is.null(profile$year)) 1 else index(profile$year)
  mean(!is_among(caps, profile$cap) & !is_among(caps * index(years), indexed))
}

# A past year's band is cut into so many parts. A profile with more caps than `most` is one of
# policies.
band_parts <- list(each = 9, most = 100)

#' Some rows of a profile, each spread half way to the next caps
#'
#' A band whose mean cap is under the reporting point still has risks above it, and their claims
#' must not be put down to the next band.
#' @param own Whole numbers: positions among the profile's rows.
#' @param width Number from 0 to 1: how far to spread them.
#' @return A list of each part's position `at`, the `factor` on its cap, and its `share`.
#' @noRd
spread_bands <- function(profile, own, width) {
  logs <- sort(unique(log(profile$cap[own] %||% 1)))
  logs <- logs[is.finite(logs)]
  share <- proportions(profile$volume[own])
  if (width == 0 || length(logs) < 2 || length(logs) > band_parts$most) {
    return(list(at = own, factor = rep(1, length(own)), share = share))
  }
  gaps <- diff(logs)
  place <- rep(match(log(profile$cap[own]), logs, nomatch = 1), each = band_parts$each)
  along <- (seq_len(band_parts$each) - 0.5) / band_parts$each
  steps <- (along * c(gaps, last(gaps))[place] - (1 - along) * c(gaps[1], gaps)[place]) / 2
  list(
    at = rep(own, each = band_parts$each), factor = exp(width * steps),
    share = rep(share / band_parts$each, each = band_parts$each)
  )
}

# One group's `blocks` of risks, as from `spread_bands()` but with each `cap` in the money of the
# year priced; and the one that it `uses` in each of some years, of which the last is that priced.
risk_blocks <- function(profile, own, years, index, fixed) {
  known <- profile$year[own] %||% rep(last(years), length(own))
  from <- nearest_years(years, known)
  money <- if (is.null(profile$cap)) 1 + 0 * years else index(from)^(1 - fixed) * index(years)^fixed
  width <- profile$banded * (seq_along(years) < length(years))
  key <- paste(from, money, width, seq_along(years) == length(years))
  first <- which(!duplicated(key))
  blocks <- lapply(first, function(at) {
    block <- spread_bands(profile, own[known == from[at]], width[at])
    caps <- profile$cap[block$at] * block$factor * money[at]
    c(
      block[c("at", "share")],
      list(cap = if (at == length(years)) pmin(caps, profile$ceiling) else caps)
    )
  })
  list(blocks = blocks, uses = match(key, key[first]))
}

# The `parts` and `caps` of each row of the profile in each money that it is needed in; and
# `shares`.
profile_rows <- function(learnt, profile, calendars, index, fixed) {
  shares <- blocks <- vector("list", length(profile$own))
  before <- learnt$rows
  for (at in which(lengths(profile$own) > 0 & lengths(calendars %||% profile$own) > 0)) {
    years <- c(calendars[[at]]$year %||% 0, calendars[[at]]$target %||% 0)
    found <- risk_blocks(profile, profile$own[[at]], years, index, fixed)
    ends <- before + cumsum(as.double(group_sizes(found$blocks)))
    check_room(last(ends), 200)
    shares[[at]] <- Map(function(block, end) {
      list(risk = end - length(block$at) + seq_along(block$at), share = block$share)
    }, found$blocks, ends)[found$uses]
    blocks[[at]] <- found$blocks
    before <- last(ends)
  }
  rows <- stack_columns(unlist(blocks, recursive = FALSE))
  used <- sort(unique(rows$at))
  found <- covariate_parts(learnt$coding, profile$table, "`profile`", profile$rows[used])
  warn_if_far(found$beyond, "`profile`", profile$rows[used])
  list(
    parts = lapply(found$parts, lapply, take_rows, match(rows$at, used)),
    caps = rows$cap, shares = shares
  )
}

# `caps` are those of all the rows, in the money of the year priced.
check_group_caps <- function(caps, claims, learnt, group, book, calendar, index) {
  shares <- learnt[["shares"]][[group]]
  each_year <- function(f) vapply(shares, function(year) f(caps[year$risk]), 0)
  largest <- if (is.null(shares)) max(caps[claims$risk + learnt$carried]) else each_year(max)
  years <- book$losses$year %||% 0
  books <- if (is.null(calendar)) list(book) else book$losses$books
  points <- vapply(books, function(own) own$lowest %||% 0, 0) * index(years)
  is_low <- last(largest) <= min(points)
  if (!is.null(shares)) {
    place <- function(years) match(years, calendar$year %||% 0)
    at <- place(claims$year)
    own <- index(claims$year)
    check_band_reach(
      caps[claims$risk] / own, largest[at] / own, each_year(min)[at] / own, "`profile`"
    )
    is_low <- is_low || any(largest[place(years)] < points, na.rm = TRUE)
  }
  if (is_low) {
    fail(
      "input", "In some year, or in the year priced, no risk's cap is above the reporting point.",
      "Check that the caps and `truncation` are in one unit, or split the top band."
    )
  }
}
