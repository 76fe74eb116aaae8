# Splits rows into groups, and names groups.

#' Number the groups of some rows
#' @param by Named list of vectors of equal length.
#' @return A list of `keys` (data frame, a sorted row for each group) and `code`: each row's
#'   group, or `NA` if a key is missing.
#' @noRd
group_codes <- function(by) {
  found <- unname(Map(key_codes, by, names(by)))
  if (length(found) == 1) {
    found <- found[[1]]
  } else {
    codes <- lapply(found, `[[`, "code")
    rows <- do.call(order, c(codes, na.last = NA, method = "radix"))
    starts <- Reduce(`|`, lapply(codes, function(code) diff(c(0L, code[rows])) != 0))
    code <- replace(rep(NA_integer_, length(codes[[1]])), rows, cumsum(starts))
    found <- list(code = code, first = rows[starts])
  }
  list(keys = new_table(lapply(by, function(key) unname(key[found$first]))), code = found$code)
}

# For each group, its row numbers.
group_rows <- function(groups) {
  split_by_code(seq_along(groups$code), groups$code, nrow(groups$keys))
}

split_rows <- function(by) {
  groups <- group_codes(by)
  list(keys = groups$keys, rows = group_rows(groups))
}

# Whole numbers that sort as the key does, in any locale, and a row that has each.
key_codes <- function(key, name) {
  if (inherits(key, "POSIXlt")) key <- as.POSIXct(key)
  if (!is.atomic(key) || length(dim(key)) > 1 || is.complex(key) || is.raw(key)) {
    fail(
      "column", paste0("Cannot group by ", ticked(name), "."),
      "Group by a column of text, numbers, dates or logicals, or a factor."
    )
  }
  if (inherits(key, "integer64")) {
    need_package("bit64", "read integer64 values")
    key <- ifelse(is.na(key), NA, formatC(as.character(key), width = 20))
  }
  key <- as.vector(unclass(key))
  if (is.character(key)) key <- enc2utf8(key)
  sorted_codes(key)
}

sorted_codes <- function(key) {
  # Small whole numbers, such as a factor's, need no hashing.
  most <- if (is.integer(key)) max(key, 0L) else NA
  if (isTRUE(most <= length(key)) && min(key, 1L) == 1) {
    rows <- integer(most)
    rows[key] <- seq_along(key)
    is_used <- rows > 0
    return(list(code = if (all(is_used)) key else cumsum(is_used)[key], first = rows[is_used]))
  }
  first <- which(!duplicated(key))
  first <- first[order(key[first], na.last = NA, method = "radix")]
  list(code = match(key, key[first]), first = first)
}

tell_ungrouped <- function(count) {
  if (count > 0) tell("Left out ", counted(count, "row"), " with a missing value in `by`.")
}

no_keys <- function() new_table(list(), 1L)
