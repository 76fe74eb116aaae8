# Rows that are not claims: empty ones, reversals, and payments with the wrong sign.

# The rows with nothing in any cell, as a spreadsheet leaves. In one column, that is a missing loss.
empty_rows <- function(data, losses) {
  if (length(data) < 2 || !anyNA(losses)) {
    return(integer())
  }
  rows <- which(is.na(losses))
  for (column in as.list(data)) {
    if (!is.null(dim(column)) || length(column) != length(losses)) {
      return(integer())
    }
    cells <- column[rows]
    is_empty <- is.na(cells)
    if (is.character(cells) || is.factor(cells)) {
      is_empty <- is_empty | !grepl("[^ \t\r\n]", as.character(cells), useBytes = TRUE)
    }
    rows <- rows[is_empty]
  }
  rows
}

#' Refuse, or warn of, losses that are mostly negative
#' @param negative,positive,fewest Numbers of losses: below 0, above 0, and needed for a fit.
#' @noRd
check_sign <- function(negative, positive, fewest) {
  is_short <- positive < fewest
  if (negative >= 10 && negative > positive * (if (is_short) 1 else 3)) {
    (if (is_short) fail else caution)(
      if (is_short) "sample" else "sign",
      paste0(
        whole(negative), " amounts are negative and ", whole(positive),
        " positive, but only positive amounts are losses."
      ),
      "If payments are recorded as negative numbers, change their sign, as in `-paid`."
    )
  }
}

# Reversals are looked for among so many of the largest losses, at most.
most_reversible <- 2000

#' Warn of large losses that a negative amount cancels
#' @param negatives Numbers below 0.
#' @param books List of books, or `NULL`s.
#' @noRd
check_reversals <- function(negatives, books) {
  positive <- sum(unlist(lapply(books, `[[`, "n_positive")))
  top <- top_amounts(books, min(max(positive %/% 10, 10), most_reversible))
  large <- -negatives[-negatives >= min(top, Inf)]
  matched <- sort(unique(large[large %in% top]), decreasing = TRUE)
  others <- top[!top %in% matched]
  is_reversed <- vapply(matched, function(value) {
    # An entry may be reversed and then made again, but more copies than that are a heap.
    is_heap <- sum(top == value) > sum(large == value) + 1
    # Where most of the top is matched, as in rounded gains and losses, no match stands out.
    rivals <- if (length(others) > length(top) / 2) others else top
    !is_heap && length(large) * match_chance(value, rivals) < 0.05
  }, NA)
  reversed <- matched[is_reversed]
  if (length(reversed) > 0) {
    caution(
      "reversal",
      paste0(
        "Negative amounts exactly cancel ", counted(length(reversed), "large loss", "large losses"),
        ": ", listed(figures(reversed, 12)), ". A reversed entry still counts as a loss, which ",
        "raises the price."
      ),
      "Remove each entry with its reversal, or add up each claim's rows into one."
    )
  }
}

# The chance that an amount as round as `value` meets one of the other `amounts` by accident.
match_chance <- function(value, amounts) {
  units <- 10^(floor(log10(value)) - 0:11)
  is_multiple <- function(x, unit) abs(x - unit * round(x / unit)) < 1e-13 * x
  unit <- c(units[is_multiple(value, units)], 0)[1]
  near <- amounts[amounts != value & abs(amounts - value) <= value / 2]
  if (unit > 0) sum(is_multiple(near, unit)) * unit / value else 0
}

# The largest positive amounts in some books, with their repeats.
top_amounts <- function(books, most) {
  amounts <- unlist(lapply(books, function(book) {
    rows <- book$losses
    if (is.null(rows)) {
      NULL
    } else if (rows$type == "years") {
      top_amounts(rows$books, most)
    } else if (rows$type == "claims") {
      rows$loss[which(rows$loss > 0)]
    } else {
      at <- utils::head(which(!rows$is_bin), most)
      rep(rows$loss[at], pmin(rows$observed[at] + rows$censored[at], 100))
    }
  }))
  utils::head(sort(as.double(amounts), decreasing = TRUE), most)
}
