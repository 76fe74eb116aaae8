# Leaves a lazy table's totals and reversed entries out, as `read_listing()` does a data frame's.

#' The rows that are claims
#' @param claims,counts As for `rows_with_cutoffs()`.
#' @param count Function that gives the `counts` of some `claims`.
#' @param by Character: the names of the groups' columns.
#' @return A list of `claims` and `counts`.
#' @noRd
only_claims <- function(claims, counts, count, by) {
  keys <- rlang::set_names(counts[claims$key_names[seq_along(by)]], by)
  as_one <- list(keys = no_keys(), code = rep(1L, nrow(counts)))
  groups <- if (length(by) > 0) group_codes(keys) else as_one
  total <- counted_totals(counts, as_one)
  if (length(total) > 0) {
    tell_of_totals(total)
    is_sum <- paste(claims$loss, "BETWEEN", literal(total * (1 - 1e-6)), "AND 1e290")
    claims$from <- nested(select("*", claims$from, paste(when(is_sum, 1), "= 0")), "claims")
    return(only_claims(claims, count(claims), count, by))
  }
  check_no_subtotals(counts, groups)
  if (sum(counts$negative) > 0) {
    in_groups <- function(values) vapply(group_rows(groups), function(rows) sum(values[rows]), 0)
    check_sign(in_groups(counts$negative), in_groups(counts$positive), groups$keys)
    amounts <- lapply(c(1, -1), function(sign) fetch_extremes(claims, sign))
    sizes <- c(positive = sum(counts$positive), negative = sum(counts$negative))
    from <- reversed_from(amounts[[1]], amounts[[2]], sizes, sum(counts$under) > 0)
    if (from < Inf) {
      claims$from <- netted_rows(claims, from, length(by))
      counts <- count(claims)
      matched <- intersect(amounts[[1]], amounts[[2]])
      tell_of_reversals(sizes[["positive"]] - sum(counts$positive), matched[matched >= from])
    }
  }
  list(claims = claims, counts = counts)
}

# The largest losses that are the sums of the others in their `sets` of the rows of `counts`.
counted_totals <- function(counts, sets) {
  rows <- group_rows(sets)
  over_sets <- function(f, values) vapply(rows, function(at) f(values[at], 0, na.rm = TRUE), 0)
  most <- over_sets(max, counts$most_loss)
  gap <- abs(over_sets(sum, counts$cost) / most - 2)
  positive <- over_sets(sum, counts$positive)
  # A round amount is a sum by accident more easily.
  is_sum <- ifelse(signif(most, 4) == most, gap < 1e-12 & positive >= 100, gap < 1e-6)
  found <- most[which(is_sum & positive >= 4)]
  if (length(found) >= length(rows) / 100) found
}

# A query cannot name one row, so the user must leave these out.
check_no_subtotals <- function(counts, groups) {
  sets <- list(groups)
  if ("tailscore_year" %in% names(counts)) {
    each <- list(keys = new_table(list(), nrow(counts)), code = seq_len(nrow(counts)))
    sets <- c(sets, list(each, group_codes(counts["tailscore_year"])))
  }
  totals <- unique(unlist(lapply(sets, counted_totals, counts = counts)))
  if (length(totals) > 0) {
    fail(
      "entry",
      paste0("A loss is the sum of the others of its group or year: ", listed(amount(totals)), "."),
      c("If it is a subtotal, leave it out with `dplyr::filter()`.", as_is_advice("it is a claim"))
    )
  }
}

# The largest amounts of one sign, without it.
fetch_extremes <- function(claims, sign) {
  size <- paste0(sign, "e0 * ", claims$loss)
  query <- select(c(amount = size), claims$from, c(paste(size, "> 0"), is_usable(claims)))
  plain_doubles(from_database(strictly({
    rows <- dplyr::tbl(claims$con, dbplyr::sql(query))
    rows <- dplyr::arrange(rows, !!quote(desc(amount)))
    dplyr::collect(utils::head(rows, most_reversible))[[1]]
  })))
}

# As `reversed_rows()`. Only amounts of `from` or more are sorted. The first `groups` keys are `by`.
netted_rows <- function(claims, from, groups) {
  loss <- claims$loss
  is_large <- c(
    paste0("ABS(", loss, ") >= ", literal(from * (1 - 1e-6))), paste(loss, "<> 0"),
    is_usable(claims)
  )
  by <- claims$keys[seq_len(groups)]
  order <- c(setdiff(claims$keys, by), claims$point, if (!is.null(claims$given_flag)) claims$flag)
  opposite <- function(keys) {
    with_sign <- function(sign) {
      paste(total(when(paste(loss, sign, 0), 1)), over(c(keys, paste0("ABS(", loss, ")"))))
    }
    when(paste(loss, "> 0"), with_sign("<"), with_sign(">"))
  }
  place <- function(keys, first = NULL) {
    paste("ROW_NUMBER()", over(c(keys, loss), c(first, order, loss), running = FALSE))
  }
  in_year <- when(paste(place(claims$keys), "<=", opposite(claims$keys)), 1)
  paired <- select(
    c("claims.*", tailscore_in_year = in_year, tailscore_opposite = opposite(by)), claims$from,
    is_large
  )
  placed <- select(c("inside.*", tailscore_place = place(by, "tailscore_in_year")), nested(paired))
  is_small <- paste(when(paste0("(", is_large, ")", collapse = " AND "), 1), "= 0")
  nested(name = "claims", paste(
    select("*", nested(placed), "tailscore_place > tailscore_opposite"), "UNION ALL",
    select(c("claims.*", 0, 0, 0), claims$from, is_small)
  ))
}
