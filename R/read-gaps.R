# Months with no claim in the middle of a listing, where an extract is missing.

# The other years lead to so many `claims` in a gap, or storms. One of more `months` than these has
# whole years in it, which their counts show.
listing_gap <- list(months = 3:23, claims = 20)

#' Each group's years, less the part of any that lies in a gap of the whole book's dates
#' @param pasts For each group, as from `observed_exposure()`; or `NULL`.
#' @param coverage As from `read_coverage()`.
#' @param is_given Logical: whether the user gave the exposure, which is then not changed.
#' @noRd
without_gaps <- function(pasts, coverage, is_given) {
  years <- seq(coverage$span[1], coverage$span[2])
  cells <- year_cell_counts(coverage$dates, years, coverage$start)
  counts <- binned(cells, 12)
  runs <- rle(c(t(counts)) == 0)
  long <- which(runs$values & runs$lengths %in% listing_gap$months)
  for (run in setdiff(long, c(1, length(runs$values)))) {
    months <- sum(runs$lengths[seq_len(run - 1)]) + seq_len(runs$lengths[run]) - 1
    at <- months %/% 12 + 1
    others <- setdiff(which(rowSums(counts) > 0), c(1, at, length(years)))
    # The same months must be busy in every other year, or this is a season.
    usual <- rowSums(counts[others, months %% 12 + 1, drop = FALSE])
    if (length(others) < 2 || min(usual) < listing_gap$claims / 2) next
    if (mean(usual) / cluster_size(cells[others, ], cells[others, ]) < listing_gap$claims) next
    lost <- rowsum(proportions(colSums(counts[others, ]))[months %% 12 + 1], years[at])
    # Whole years are judged by their counts.
    lost <- lost[lost < 1 - time_slack, , drop = FALSE]
    ends <- month_start(years[1], coverage$start + range(months))
    pasts <- without_gap(pasts, lost, ends, is_given)
  }
  pasts
}

# `lost` has the share of each year, which names its row. `ends` are the first and last month.
without_gap <- function(pasts, lost, ends, is_given) {
  year <- as.double(rownames(lost))
  # An exposure by month or quarter has said for itself what was observed.
  is_yearly <- function(past) !is_given || all(past$may_be_part[past$year %in% year])
  if (length(year) == 0 || !all(vapply(pasts, is_yearly, NA))) {
    return(pasts)
  }
  months <- paste(month.name[round(12 * ends) %% 12 + 1], floor(ends + time_slack))
  cause <- paste0(
    "There is no claim from ", months[1], " to ", months[2], ", unlike in other years."
  )
  insist <- as_given_advice("years", "there were none")
  if (is_given) {
    fail(
      "input", cause, c("If they are missing, give `exposure` by month, with 0 for those.", insist)
    )
  }
  tell(cause, " Those months are taken as not observed. ", insist)
  lapply(pasts, function(past) {
    share <- c(lost, 0)[match(past$year, year, length(year) + 1)]
    if (!is.null(past)) replace(past, "exposure", list(past$exposure * (1 - share)))
  })
}
