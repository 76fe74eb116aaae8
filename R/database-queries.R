# What the database is asked. Users' names go no further than select_terms().

select_terms <- function(x, terms, keys) {
  chosen <- c(terms$loss, terms$by, terms$censored)
  names(chosen) <- c("tailscore_loss", keys, rep("tailscore_flag", length(terms$censored)))
  as_subquery(dplyr::transmute(dplyr::ungroup(x), !!!chosen))
}

# Keeps dbplyr from moving a later filter inside the user's window functions. It also drops an
# ORDER BY that no LIMIT needs, which an empty arrange() does only before dbplyr 2.6.
as_subquery <- function(rows) {
  query <- withCallingHandlers(
    dbplyr::sql_render(rows, subquery = TRUE),
    warning = function(w) {
      if (grepl("ORDER BY is ignored", conditionMessage(w), fixed = TRUE)) rlang::cnd_muffle(w)
    }
  )
  strictly(dplyr::tbl(dbplyr::remote_src(rows), query))
}

# SQL divides whole numbers to a whole number.
with_true_division <- function(expr) {
  if (!is.call(expr) || rlang::is_quosure(expr)) {
    return(expr)
  }
  for (at in which(vapply(as.list(expr), is.call, NA))) expr[[at]] <- with_true_division(expr[[at]])
  if (rlang::is_call(expr, "/", 2)) expr[[2]] <- bquote((1 * (.(expr[[2]]))))
  expr
}

# As text, since dbplyr writes a number out in full: here 309 digits.
huge <- function(sign = "") dbplyr::sql(paste0(sign, "1.79e308"))

# Engines that store NaN sort it above infinity, and let it equal itself.
is_missing <- function() {
  bquote(is.na(tailscore_loss) | (tailscore_loss > .(huge()) & tailscore_loss == -tailscore_loss))
}

# Infinite; or text, which SQLite sorts above every number.
is_wild <- function() {
  bquote(!(.(is_missing())) & (tailscore_loss > .(huge()) | tailscore_loss < .(huge("-"))))
}

is_usable <- function() rlang::expr(!(!!is_missing()) & !is.na(.data$tailscore_flag))

recode_flags <- function(rows, no, yes) {
  dplyr::mutate(rows, tailscore_flag = dplyr::case_when(
    .data$tailscore_flag == !!no ~ 0L, .data$tailscore_flag == !!yes ~ 1L
  ))
}

by_keys <- function(rows, keys) dplyr::group_by(rows, !!!rlang::syms(keys))

count_query <- function(rows, keys, down_to = 0) {
  conditions <- rlang::exprs(
    missing = !!is_missing(), wild = !!is_wild(),
    unflagged = !(!!is_missing()) & is.na(.data$tailscore_flag),
    positive = !!is_usable() & .data$tailscore_loss > 0L,
    above = !!is_usable() & .data$tailscore_loss > !!down_to,
    censored = !!is_usable() & .data$tailscore_flag == 1L
  )
  counts <- lapply(conditions, function(condition) {
    rlang::expr(sum(dplyr::case_when(!!condition ~ 1L, TRUE ~ 0L), na.rm = TRUE))
  })
  dplyr::summarise(by_keys(rows, keys), rows = dplyr::n(), !!!counts, .groups = "drop")
}

usable_rows <- function(rows, keys) {
  known <- lapply(rlang::syms(keys), function(key) rlang::expr(!is.na(!!key)))
  dplyr::filter(rows, !!is_usable(), !!!known)
}

falling <- function() list(quote(desc(tailscore_loss)), quote(desc(tailscore_flag)))

with_ranks <- function(rows, keys) {
  ordered <- dbplyr::window_order(by_keys(rows, keys), !!!falling())
  dplyr::mutate(ordered, tailscore_rank = dplyr::row_number())
}

#' The largest losses of each group
#' @param rows Lazy table from `with_flags()`.
#' @param keys Character: its grouping columns.
#' @param k As returned by `check_k()`.
#' @param most Number: the most losses that any group needs.
#' @noRd
top_query <- function(rows, keys, k, most) {
  rows <- dplyr::filter(usable_rows(rows, keys), .data$tailscore_loss > 0L)
  if (length(keys) == 0) {
    return(utils::head(dplyr::arrange(rows, !!!falling()), most))
  }
  if (is.numeric(k)) {
    rows <- dplyr::filter(with_ranks(rows, keys), .data$tailscore_rank <= !!as.integer(most))
  } else {
    rows <- dplyr::mutate(with_ranks(rows, keys), tailscore_count = dplyr::n())
    rows <- dplyr::filter(
      rows, (.data$tailscore_rank - 1L) * !!depth_divisor(k) <= .data$tailscore_count
    )
  }
  dplyr::select(unordered(rows), !!!keys, "tailscore_loss", "tailscore_flag")
}

unordered <- function(rows) dbplyr::window_order(dplyr::ungroup(rows))

# As the core's `Censoring`. Engines differ on the base of a logarithm, so it is divided out.
kaplan_meier_query <- function(rows, keys) {
  rows <- unordered(with_ranks(usable_rows(rows, keys), keys))
  rows <- dplyr::mutate(rows, rank = as.double(.data$tailscore_rank))
  sum_of <- function(term) {
    bquote(sum(case_when(tailscore_flag == 1L & rank > 1L ~ .(term), TRUE ~ 0), na.rm = TRUE))
  }
  dplyr::summarise(
    by_keys(rows, keys),
    bits = !!sum_of(quote((log(rank) - log(rank - 1)) / log(2))),
    variance = !!sum_of(quote(1 / (rank * (rank - 1)))), .groups = "drop"
  )
}
