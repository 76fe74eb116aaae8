# Rows that say nothing: the zeros that fill a spreadsheet, and a template's copied last column.

# So many claims do not fall to 0 at once by chance, nor does twice that much news stop dead. A last
# valuation is filled in if its claims fall to 0 at over `share`, and `times` as often as before; or
# if it has `times` less news than the one before, twice over.
filler <- list(rows = 5, share = 0.25, times = 3)

#' The rows of a history that are not filler
#' @param rows As from `cells_by_claim()`.
#' @noRd
informative_rows <- function(rows) {
  seen <- cumsum(rows$amount != 0)
  before <- (seen - (rows$amount != 0))[starts_run(rows$claim)]
  rows <- lapply(rows, `[`, seen > before[cumsum(starts_run(rows$claim))])
  rows <- lapply(rows, `[`, !is_zero_after_closing(rows))
  rows$is_new <- starts_run(rows$claim)
  rows$had_amount <- !rows$is_new & c(FALSE, rows$amount[-length(rows$amount)] != 0)
  rows$has_news <- starts_run(rows$claim, rows$amount, rows$open)
  keep <- rep(TRUE, length(rows$claim))
  for (at in split(seq_along(keep), rows$group)) keep[at] <- !is_filler(lapply(rows, `[`, at))
  lapply(rows[setdiff(names(rows), c("is_new", "had_amount", "has_news"))], `[`, keep)
}

# Where most claims that close with an amount then show 0, those zeros are blanks.
is_zero_after_closing <- function(rows) {
  closings <- !rows$open & rows$amount > 0
  follows <- c(FALSE, closings[-length(closings)] & diff(rows$claim) == 0)
  if (sum(follows) < filler$rows || mean(rows$amount[follows] == 0) < 0.5) {
    return(logical(length(follows)))
  }
  latest <- cummax(seq_along(closings) * (rows$amount != 0))
  rows$amount == 0 & closings[latest]
}

# `rows` are one group's.
is_filler <- function(rows) {
  month <- valuation_month(rows$time)
  months <- sort(unique(month))
  code <- match(month, months)
  count <- function(is_counted) tabulate(code[is_counted], length(months))
  is_zero <- rows$amount == 0
  known <- cumsum(count(rows$is_new))
  is_blank <- count(!is_zero) == 0 & count(TRUE) >= pmax(filler$rows, known / 2)

  end <- max(which(!is_blank))
  earlier <- seq_along(months) < end & !is_blank
  fallen <- count(is_zero & rows$had_amount)
  standing <- count(rows$had_amount)
  usual <- sum(fallen[earlier]) / sum(standing[earlier])
  share <- max(filler$share, filler$times * if (is.nan(usual)) filler$share else usual)
  is_blank[end] <- fallen[end] >= max(filler$rows, share * standing[end])

  # News is compared for the same length of time. The first valuation's is of many years.
  news <- count(rows$has_news & !(is_zero & is_blank[code]))
  gaps <- c(Inf, diff(months))
  busy <- max(which(news >= 2 * filler$rows), 0)
  due <- if (busy > 0) news[busy] * pmin(gaps / gaps[busy], 1) / filler$times^2 else -1
  is_copy <- seq_along(months) > busy & count(TRUE) >= filler$rows & news <= due
  is_copy <- rev(cumprod(rev(is_copy | is_blank))) > 0 & is_copy
  is_blank[code] & is_zero | is_copy[code] & !rows$has_news
}
