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
    if (is.null(calendar)) 1 + 0 * years else index_factors(calendar$inflation, years, calendar$target)
  }
  claims <- lapply(input$books, claim_risks)
  all <- stack_columns(Filter(length, claims))
  caps <- input[["caps"]]$values
  fixed <- if (!is.null(caps)) fixed_caps(caps[all$risk], all$year, profile, index) else 0
  own <- rep(1, learnt$rows)
  own[all$risk] <- index(all$year)
  if (is.null(profile)) {
    more <- list(parts = learnt$parts, caps = caps * own^(1 - fixed))
    learnt$carried <- learnt$rows
  } else {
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
  })
  finite <- c(caps[is.finite(caps)], if (!any(is.finite(caps))) 1)
  logs <- log(pmin(caps[all$risk], max(finite)))
  learnt$coding$cap <- list(
    code = input$caps$code, centre = mean(logs), range = range(finite),
    shown = exp(stats::quantile(logs, c(0.01, 0.25, 0.5, 0.75, 0.99), names = FALSE, type = 1))
  )
  learnt$parts <- c(learnt$parts, list(cap_part(learnt$coding, replace(caps, is.na(caps), 1))))
  learnt
}

# The `risk` and `year` of each claim with a positive loss. With no dates, the year is 0.
claim_risks <- function(book) {
  of_claims <- function(claims, year) {
    is_positive <- which(claims[["loss"]] > 0)
    list(risk = claims[["risk"]][is_positive], year = rep_len(year, length(claims$loss))[is_positive])
  }
  parts <- if (!is.null(book$developed)) {
    lapply(book$developed$listings, function(listing) of_claims(listing$claims, listing$year))
  } else if (identical(book$losses$type, "years")) {
    Map(function(own, year) of_claims(own$losses, year), book$losses$books, book$losses$year)
  } else if (!is.null(book)) {
    list(of_claims(book$losses, 0))
  }
  if (length(parts) > 0) {
    all <- stack_columns(parts)
    lapply(all, `[`, !duplicated(all$risk))
  }
}

# As `fixedness()`, by the profile if it has several years, and otherwise by the claims.
fixed_caps <- function(caps, years, profile, index) {
  has_years <- length(unique(profile$year)) > 1
  fixed <- if (has_years) fixedness(profile$cap, profile$year) else fixedness(caps, years)
  if (fixed > 0.5 && !has_years && any(index(unique(years)) != 1)) {
    tell("The same caps recur from year to year, so they are taken to stay as prices rise.")
  }
  fixed
}

# The `parts` and `caps` of each row of the profile in each money that it is needed in; and `shares`.
profile_rows <- function(learnt, profile, calendars, index, fixed) {
  target <- Find(Negate(is.null), calendars)$target %||% 0
  year <- profile$year %||% rep(target, length(profile$rows))
  taken <- factors <- shares <- vector("list", length(profile$own))
  before <- learnt$rows
  for (at in which(lengths(profile$own) > 0 & (is.null(calendars) | lengths(calendars)[seq_along(taken)] > 0))) {
    own <- profile$own[[at]]
    wanted <- c(calendars[[at]]$year %||% 0, target)
    from <- nearest_years(wanted, year[own])
    factor <- if (is.null(profile$cap)) 1 else index(from)^(1 - fixed) * index(wanted)^fixed
    key <- paste(from, factor)
    first <- which(!duplicated(key))
    blocks <- lapply(from[first], function(one) own[year[own] == one])
    check_room(before + sum(lengths(blocks)), 200)
    shares[[at]] <- Map(function(block, end) {
      list(risk = end - length(block) + seq_along(block), share = proportions(profile$volume[block]))
    }, blocks, as.double(before + cumsum(lengths(blocks))))[match(key, key[first])]
    taken[[at]] <- unlist(blocks)
    factors[[at]] <- rep(rep_len(factor, length(key))[first], lengths(blocks))
    before <- before + length(taken[[at]])
  }
  taken <- unlist(taken)
  used <- sort(unique(taken))
  found <- covariate_parts(learnt$coding, profile$table, "`profile`", profile$rows[used])
  warn_if_far(found$beyond, "`profile`", profile$rows[used])
  list(
    parts = lapply(found$parts, lapply, take_rows, match(taken, used)),
    caps = profile$cap[taken] * unlist(factors), shares = shares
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
    check_reach(caps[claims$risk] / own, largest[at] / own, each_year(min)[at] / own, "`profile`")
    is_low <- is_low || any(largest[place(years)] < points, na.rm = TRUE)
  }
  if (is_low) {
    fail(
      "input", "In some year, or in the year priced, no risk's cap is above the reporting point.",
      "Check that the caps and `truncation` are in one unit, or split the top band."
    )
  }
}
