# The risks behind a fit's claims, year by year.

volume_columns <- c("exposure", "income", "premium")

#' `profile` in memory
#' @param profile The argument. A lazy table is summed in the database.
#' @param input As from `read_books()`, with any `caps` and `covariates`.
#' @noRd
profile_table <- function(profile, input) {
  is_lazy <- inherits(profile, "tbl_lazy")
  if (!is_lazy && !is.null(profile) && !is.data.frame(profile)) {
    refuse("profile", "a data frame with a row for each band or policy", profile)
  }
  volume <- intersect(volume_columns, colnames(profile))[1]
  if (!is.null(profile) && is.na(volume)) {
    fail("column", "`profile` has no column called `exposure`.", c(
      "Give each row its `exposure`: a number of risks, say, or 1 for each policy.",
      "For premium in each year's own money, call the column \"income\" or \"premium\"."
    ))
  }
  if (!is_lazy) {
    return(profile)
  }
  need_package("dbplyr", "read a lazy table")
  used <- c(
    grep("year", colnames(profile), TRUE, value = TRUE), names(input$keys),
    names(input[["covariates"]]$data),
    cap_columns(input[["caps"]]$code, colnames(profile))
  )
  used <- rlang::syms(setdiff(intersect(used, colnames(profile)), volume))
  # A missing value must not drop out of its sum unseen.
  sum <- rlang::expr(ifelse(max(ifelse(is.na(!!as.symbol(volume)), 1, 0), na.rm = TRUE) == 1, NA,
    sum(!!as.symbol(volume), na.rm = TRUE)
  ))
  summed <- from_database(dplyr::summarise(
    dplyr::group_by(profile, !!!used), !!!rlang::set_names(list(sum), volume), .groups = "drop"
  ))
  fetch_table(summed, "`profile`", most_rated_claims, "Group its policies into bands.")
}

#' Read a profile
#' @param table As from `profile_table()`.
#' @inheritParams profile_table
#' @return `NULL`, or a list of the `table` and of its `rows` that hold risks; for each of those its
#'   `volume`, any `cap` and any `year`; for each group, which of them are its `own`; and whether
#'   the volume `is_income`. Like rows are merged, and `policies` has those three columns as given.
#' @noRd
read_profile <- function(table, input) {
  if (is.null(table)) {
    return(NULL)
  }
  where <- "`profile`"
  name <- intersect(volume_columns, names(table))[1]
  check_has_columns(table, names(input$keys), where)
  check_no_total(table, where)
  volume <- as_losses(table[[name]], paste("The", ticked(name), "of", where))
  rows <- band_rows(table, volume, ticked(name), where)
  used <- c(
    name, names(input$keys), names(input[["covariates"]]$data), all.vars(input[["caps"]]$code)
  )
  given <- if (length(rows) == length(volume)) rows else which(volume >= 0)
  year <- band_years(
    with_year_column(table, where, used), given, where, input[["year_start"]] %||% 1
  )
  latest <- max(year, -Inf)
  if (length(rows) < length(given)) year <- year[volume[given] > 0]
  if (max(year, -Inf) < latest) {
    fail(
      "input", paste0("`profile` has no ", name, " in its last year, ", latest, "."),
      "Fill it in, or remove that year's rows."
    )
  }
  volume <- at_rows(volume, rows)
  if (is.null(input[["years"]]) && length(unique(year)) > 1) {
    fail(
      "argument", "`profile` has several years, but the claims have no dates.",
      "Give each claim's date or year as `date`, or keep one year of the profile."
    )
  }
  own <- list(seq_along(rows))
  if (length(input$keys) > 0) {
    own <- matching_rows(input$keys, table_rows(table[names(input$keys)], rows))
  }
  cap <- if (!is.null(input[["caps"]])) at_rows(caps_in(input$caps$code, table, where), rows)
  if (!is.null(cap)) {
    check_no_bare_total(volume, cap, rows, year, where)
    check_caps(cap, rows, where)
  }
  bare <- which(lengths(own) == 0 & lengths(input$books) > 0)
  if (length(bare) > 0) {
    fail(
      "input", paste0(in_group(input$keys, bare[1]), "`profile` has no risk."),
      "Check that it spells the groups as the claims do, or leave that group's claims out."
    )
  }
  profile <- list(
    table = table, rows = rows, volume = volume, cap = cap, own = own,
    year = if (!is.null(input[["years"]])) year, is_income = name != "exposure"
  )
  profile$policies <- profile[c("cap", "year", "volume")]
  if (is.null(input[["covariates"]])) merge_policies(profile) else profile
}

# Policies of one group and year whose caps are within 1% become a few rows. Groups with no claims
# keep theirs, to be warned of.
merge_policies <- function(profile) {
  if (is.null(profile$cap)) {
    return(profile)
  }
  set <- profile$year %||% double(length(profile$cap))
  is_one <- length(profile$own[[1]]) == length(set)
  if (!is_one) {
    group <- length(profile$own) + seq_along(set)
    group[unlist(profile$own)] <- rep(seq_along(profile$own), lengths(profile$own))
    set <- as.double(group_codes(list(group = group, year = set))$code)
  }
  merged <- core(core_merged_policies(
    list(set = set, cap = profile$cap, weight = profile$volume), threads()
  ))
  kept <- seq_along(merged$row)
  own <- if (is_one) list(kept) else split(kept, factor(group[merged$row], seq_along(profile$own)))
  profile$own[seq_along(own)] <- unname(own)
  profile$rows <- profile$rows[merged$row]
  profile["year"] <- list(profile$year[merged$row])
  replace(profile, c("cap", "volume"), merged[c("cap", "weight")])
}

# Of two that are as near, the later.
nearest_years <- function(years, known) {
  known <- sort(unique(known), decreasing = TRUE)
  vapply(years, function(year) known[which.min(abs(known - year))], 0)
}

#' The settings, with the profile's totals in place of an `exposure` or `income` that was not given
#' @param profile As from `read_profile()`.
#' @noRd
with_profile_totals <- function(settings, profile, input) {
  has_volume <- !is.null(settings$exposure %||% settings$income)
  if (is.null(profile) || is.null(input[["years"]]) || has_volume) {
    return(settings)
  }
  if (is.null(profile$year)) {
    tell(
      "`profile` has no `year`, so every year is taken to have its mix and its exposure. ",
      "Give `exposure` or `income` if the book's size has changed."
    )
    return(settings)
  }
  known <- sort(unique(profile$year))
  years <- sort(union(c(known, settings$target_year), input$years[1]:input$years[2]))
  from <- nearest_years(years, known)
  lacking <- setdiff(years[years <= input$years[2]], known)
  if (length(lacking) > 0) {
    tell(
      "`profile` has no rows for ", listed(lacking), ", so each is taken to have the nearest ",
      "year's exposure. Give `exposure` or `income` if the book's size has changed."
    )
  }
  index <- function(at) index_factors(settings$inflation, at, last(years))
  money <- if (profile$is_income) index(from) / index(years) else 1
  totals <- lapply(profile$own, function(own) {
    sums <- sum_by(profile$volume[own], match(profile$year[own], known), length(known))
    list(year = years, exposure = sums[match(from, known)] * money)
  })
  settings[[if (profile$is_income) "income" else "exposure"]] <- stacked_table(input$keys, totals)
  settings
}

#' Calendars whose year priced had no exposure of its own, with the growth that the profile shows
#' @param calendars,profile As from `read_calendars()` and `read_profile()`.
#' @noRd
with_profile_growth <- function(calendars, profile) {
  for (at in which(vapply(calendars, function(own) isTRUE(own$is_carried), NA))) {
    calendar <- calendars[[at]]
    own <- profile$own[[at]]
    total <- function(year) sum(profile$volume[own][profile$year[own] == year])
    index <- if (profile$is_income) last(calendar$index) else 1
    growth <- total(calendar$target) / (index * total(last(calendar$year)))
    if (is.finite(growth) && growth > 0) {
      calendars[[at]]$target_exposure <- growth * calendar$target_exposure
    }
  }
  calendars
}

# The groups that have risks in a profile's last year, or in a rating, and no claim.
unclaimed_groups <- function(profile, market, keys) {
  if (length(keys) > 0) {
    latest <- if (is.null(profile$year)) {
      profile$rows
    } else {
      profile$rows[profile$year == max(profile$year)]
    }
    labels <- c(
      if (!is.null(profile)) key_text(table_rows(profile$table[names(keys)], latest)),
      if (!is.null(market)) key_text(market$keys[names(keys)])
    )
    setdiff(labels, key_text(keys))
  }
}

# Policy limits stay as they are from year to year, and sums insured rise with prices. Caps are the
# first kind as far as so many of them recur in another year.
recurring_shares <- c(0.8, 0.95)

# From 0 to 1.
fixedness <- function(caps, years, weights = rep(1, length(caps))) {
  policies <- list(set = as.double(years), cap = caps, weight = weights)
  share <- core(core_recurring_share(policies, threads()))
  min(max((share - recurring_shares[1]) / diff(recurring_shares), 0), 1)
}

# A few risks in an open top band may be far larger than its mean.
band_reach <- list(usual = 1.9, share = 0.05, most = 8)

#' Refuse claims that some risks cannot have had
#' @param caps Numbers: the claims'.
#' @param largest,least Numbers: for each claim, the largest and least cap of its year's risks.
#' @param where String: what holds those.
#' @noRd
check_band_reach <- function(caps, largest, least, where) {
  beyond <- caps / largest
  is_far <- beyond > band_reach$usual
  is_many <- sum(is_far, na.rm = TRUE) > max(1, band_reach$share * length(beyond))
  at <- which.max(beyond)
  unit <- "Check that both are in one unit: profiles are often in thousands."
  if (is_many || any(beyond > band_reach$most, na.rm = TRUE)) {
    fail(
      "input",
      paste0(
        "No band of ", where, " reaches the caps of ", counted(sum(is_far, na.rm = TRUE), "claim"),
        ": one is ", figures(caps[at]), ", where the largest band's is ",
        figures(largest[at]), "."
      ),
      c(unit, "Add the larger risks for the years in which they were written, or leave them out.")
    )
  }
  if (all(caps < least / band_reach$most)) {
    fail(
      "input",
      paste0(
        "The claims' caps end at ", figures(max(caps)), ", far below those of ", where,
        ", which start at ", figures(min(least)), "."
      ),
      unit
    )
  }
}
