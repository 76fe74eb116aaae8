# What the database is asked, in standard SQL. `claims` is as returned by claims_query().

select <- function(columns, from, where = NULL, by = NULL) {
  named <- rlang::names2(columns) != ""
  columns[named] <- paste(columns[named], "AS", names(columns)[named])
  paste(c(
    "SELECT", toString(columns), "FROM", from,
    if (length(where) > 0) c("WHERE", paste0("(", where, ")", collapse = " AND ")),
    if (length(by) > 0) c("GROUP BY", toString(by))
  ), collapse = " ")
}

nested <- function(query, name = "inside") paste0("(", query, ") ", name)

when <- function(condition, then, otherwise = "0") {
  paste("CASE", paste("WHEN", condition, "THEN", then, collapse = " "), "ELSE", otherwise, "END")
}

total <- function(value) paste0("SUM(", value, ")")

over <- function(keys, order = NULL, running = !is.null(order)) {
  paste(c(
    "OVER (", if (length(keys) > 0) c("PARTITION BY", toString(keys)),
    if (!is.null(order)) c("ORDER BY", toString(paste(order, "DESC"))),
    if (running) "ROWS UNBOUNDED PRECEDING", ")"
  ), collapse = " ")
}

# With an exponent, every engine reads it as a double.
literal <- function(value) sprintf("%.17e", value)

# Engines that store NaN sort it above infinity, and let it equal itself.
is_missing <- function(value) {
  paste0("(", value, " IS NULL OR (", value, " > 1.79e308 AND ", value, " = -", value, "))")
}

# Infinite; or text, which SQLite sorts above every number.
is_wild <- function(value) paste0("(", value, " > 1.79e308 OR ", value, " < -1.79e308)")

is_usable <- function(claims) {
  c(
    paste("NOT", is_missing(c(claims$loss, claims$point))),
    paste(c(claims$keys, claims$flag), "IS NOT NULL")
  )
}

# What can be wrong with a row, in the order that it is looked for.
row_faults <- function(claims) {
  point <- claims$point
  c(
    missing = is_missing(claims$loss), wild = is_wild(claims$loss),
    unflagged = if (!is.null(claims$given_flag)) is_missing(paste0("(", claims$flag, ")")),
    no_point = if (!is.null(point)) is_missing(point),
    under = if (!is.null(point)) paste(point, "> 0 AND", claims$loss, "<", point),
    nonpositive = paste(claims$loss, "<= 0")
  )
}

# A positive whole number that rises with a positive value, `steps` times for each doubling.
bin_of <- function(claims, value, steps) {
  place <- dbplyr::sql(paste0("(", claims$log(value), " + 1100) * ", steps))
  as.character(dbplyr::translate_sql(as.integer(!!place), con = claims$con))
}

#' Each group's counts, and a cut-off that enough of its losses reach
#'
#' One scan puts the losses in bins, so no window sees more than a group's bins.
#' @param claims As returned by `claims_query()`.
#' @param wanted SQL for how many losses must reach the cut-off, given `positives`.
#' @param down_to Number or `NULL`: an amount, above which the losses are counted.
#' @noRd
count_query <- function(claims, wanted, down_to) {
  keys <- claims$keys
  faults <- row_faults(claims)
  rows <- select(c(
    keys,
    bin = when(faults, -seq_along(faults), bin_of(claims, claims$loss, 8)),
    loss = claims$loss, flag = claims$flag, point = claims$point
  ), claims$from)
  is_positive <- "bin > 0"
  bins <- select(c(
    keys, "bin",
    size = "COUNT(*)", least_loss = "MIN(loss)", most_loss = "MAX(loss)",
    negative = total(when("loss < 0", 1)),
    # No sum of such losses overflows.
    cost = total(when("loss BETWEEN -1e290 AND 1e290", "loss * 1e0")),
    censored = if (is.null(claims$given_flag)) "0" else total("flag"),
    above = if (is.null(down_to)) "0" else total(when(paste("loss >", literal(down_to)), 1)),
    least_point = if (!is.null(claims$point)) "MIN(point)",
    most_point = if (!is.null(claims$point)) "MAX(point)",
    truncated = if (!is.null(claims$point)) total(when("point > 0", 1))
  ), nested(rows), by = c("bin", keys)) # A sort is faster if its first key has few ties.
  positive <- total(when(is_positive, "size"))
  running <- select(c(
    "inside.*",
    reached = paste(positive, over(keys, "bin")), positives = paste(positive, over(keys)),
    aboves = paste(total(when(is_positive, "above")), over(keys))
  ), nested(bins))
  is_usable <- paste0("(bin > 0 OR bin = ", -length(faults), ")")
  # 1.0 would be a decimal, and a product of decimals may overflow or round.
  extreme <- function(f, value, among) paste0(f, "(", when(among, value, "NULL"), ") * 1e0")
  is_needed <- paste(is_positive, "AND reached - size <", wanted)
  select(c(
    keys,
    vapply(rlang::set_names(seq_along(faults), names(faults)), function(at) {
      total(when(paste("bin =", -at), "size"))
    }, ""),
    positive = positive, censored = total(when(is_usable, "censored")), above = "MAX(aboves)",
    open_nil = total(when(paste("bin =", -length(faults)), "censored")),
    least_loss = extreme("MIN", "least_loss", is_usable),
    most_loss = extreme("MAX", "most_loss", is_positive), negative = total("negative"),
    cost = total("cost"),
    cutoff = extreme("MIN", "least_loss", is_needed), wanted = paste0("MAX(", wanted, ")"),
    if (!is.null(claims$point)) {
      c(
        least_point = extreme("MIN", "least_point", is_usable),
        most_point = extreme("MAX", "most_point", is_usable),
        truncated = total(when(is_usable, "truncated"))
      )
    }
  ), nested(running), by = keys)
}

#' The usable rows, with each group's cut-off
#' @param claims As returned by `claims_query()`.
#' @param counts Data frame: the reply to `counting`, which is a `count_query()`.
#' @return SQL whose columns are the keys, `loss`, `flag`, any `point`, `cutoff` and `wanted`.
#' @noRd
rows_with_cutoffs <- function(claims, counts, counting, where) {
  columns <- c(claims$keys, loss = claims$loss, flag = claims$flag, point = claims$point)
  rows <- select(columns, claims$from, c(where, is_usable(claims)))
  keys <- counts[claims$key_names]
  # Rounding on the way to R and back must not lose the loss that set the cut-off.
  cutoffs <- literal(pmax(counts$cutoff, 0, na.rm = TRUE) * (1 - 1e-6))
  wanted <- typed(floor(counts$wanted))
  if (length(keys) == 0) {
    return(select(c("inside.*", cutoff = cutoffs, wanted = wanted), nested(rows)))
  }
  if (nrow(keys) <= 200 && all(vapply(keys, is_plain_key, NA))) {
    values <- lapply(keys, function(key) if (is.character(key)) paste0("'", key, "'") else key)
    is_group <- do.call(paste, c(unname(Map(paste, claims$keys, "=", values)), sep = " AND "))
    most <- typed(max(counts$wanted))
    own <- c(cutoff = when(is_group, cutoffs), wanted = when(is_group, wanted, most))
    return(select(c("inside.*", own), nested(rows)))
  }
  same <- paste0("inside.", claims$keys, " = counted.", claims$keys, collapse = " AND ")
  select(
    c("inside.*", cutoff = "counted.cutoff * 0.999999", "counted.wanted"),
    paste(nested(rows), "JOIN", nested(counting, "counted"), "ON", same)
  )
}

# Engines differ on how to escape text, so only keys that need none are written into a query.
is_plain_key <- function(key) {
  rlang::is_bare_integer(key) ||
    (rlang::is_bare_character(key) && all(grepl("^[A-Za-z0-9 _.-]*$", key, perl = TRUE)))
}

# The largest losses of each group. Only those that reach its cut-off are ranked.
top_query <- function(claims, counts, counting, wanted) {
  least <- literal(min(counts$cutoff[wanted > 0]) * (1 - 1e-6))
  rows <- rows_with_cutoffs(claims, counts, counting, paste(claims$loss, ">=", least))
  own <- c("loss", "flag", if (!is.null(claims$point)) "point")
  order <- setdiff(own, if (is.null(claims$given_flag)) "flag")
  place <- paste("ROW_NUMBER()", over(claims$keys, order, running = FALSE))
  ranked <- select(c(claims$keys, own, "wanted", place = place), nested(rows), "loss >= cutoff")
  select(c(claims$keys, own), nested(ranked), "place <= wanted")
}

# As the core's `Censoring`. It must rank every loss.
censoring_query <- function(claims) {
  keys <- claims$keys
  place <- paste("ROW_NUMBER()", over(keys, c(claims$loss, claims$flag), running = FALSE))
  rows <- select(c(keys, flag = claims$flag, place = place), claims$from, is_usable(claims))
  sum_of <- function(term) total(when("flag = 1 AND place > 1", term))
  select(c(
    keys,
    bits = sum_of(paste(claims$log("place"), "-", claims$log("place - 1"))),
    variance = sum_of("1e0 / place / (place - 1)")
  ), nested(rows), by = keys)
}

# As the core's `Truncation`. It must sort every distinct amount.
truncation_query <- function(claims) {
  keys <- claims$keys
  part <- function(place, where, ...) {
    select(c(keys, place = paste(place, "* 1e0"), ...), claims$from, c(where, is_usable(claims)))
  }
  changes <- paste(
    part(
      claims$loss, paste(claims$loss, "> 0"),
      events = paste("1 -", claims$flag), net = "1", entering = "0",
      own = when(paste(claims$loss, "=", claims$point), 1)
    ),
    "UNION ALL",
    part(claims$point, paste(claims$point, "> 0"), events = 0, net = -1, entering = 1, own = 0)
  )
  sums <- vapply(c(events = "events", net = "net", entering = "entering"), total, "")
  steps <- select(c(keys, "place", sums, own = "MAX(own)"), nested(changes), by = c(keys, "place"))
  risk <- paste(total("net"), over(keys, "place"), "+ own * entering")
  risks <- select(c("inside.*", risk = risk), nested(steps))
  left <- paste0("(", when("risk > events", "risk - events", 1), ")")
  terms <- select(c(
    "inside.*",
    bits = when("events > 0", paste(claims$log("risk"), "-", claims$log(left))),
    variance = when("events > 0", paste("1e0 /", left, "- 1e0 / risk"))
  ), nested(risks))
  below <- paste(
    total("bits"), over(keys), "-", total("bits"), over(keys, "place"), "+ (1 - own) * bits"
  )
  depths <- select(
    c("inside.*", below = below, bottom = paste("MIN(place)", over(keys))), nested(terms)
  )
  select(c(
    keys,
    bits = total("bits"), variance = total("variance"),
    gaps = total(when("events > 0 AND risk = events", 1)),
    unreported = total(paste("entering * (EXP(below *", literal(log(2)), ") - 1)")),
    uncovered = paste0("MAX(", when("risk = own * entering AND place > bottom", "place"), ")")
  ), nested(depths), by = keys)
}

#' As the core's `Book`: the largest amounts, and heaps and bins below them
#'
#' With ties, those amounts reach far below the cut-off. So from the bin of `count_query()` that
#' holds it down, amounts merge only if they agree to 5 digits. That also bounds what the window
#' sees, at 80,000 rows for each doubling.
#' @inheritParams rows_with_cutoffs
#' @noRd
summary_query <- function(claims, counts, counting) {
  keys <- claims$keys
  rows <- rows_with_cutoffs(claims, counts, counting, paste(claims$loss, "> 0"))
  exact <- when("loss >= cutoff * 1.0906", "loss", "NULL")
  own <- c("loss", "flag", bin = bin_of(claims, "loss", 8e4), amount = exact)
  # A mean of equal amounts may round away from them.
  is_mixed <- "MIN(loss) < MAX(loss)"
  fine <- select(c(
    keys,
    loss = when(is_mixed, "AVG(loss * 1e0)", "MIN(loss) * 1e0"), size = "COUNT(*)",
    censored = total("flag"), amounts = when(is_mixed, "COUNT(*)", 1)
  ), nested(select(c(keys, own), nested(rows))), by = c("bin", keys, "amount"))
  running <- function(count) paste(total(count), over(keys, "loss"))
  ranked <- select(
    c("inside.*", reached = running("amounts"), losses = running("size")), nested(fine)
  )
  is_alone <- paste(
    "reached - amounts <", typed(book_summary$exact),
    "OR size *", typed(1 / book_summary$heap_share), ">= losses"
  )
  steps <- ceiling(log(2) / book_summary$bin_width)
  bin <- when(is_alone, "reached", paste0("-", bin_of(claims, "loss", steps)))
  select(c(
    keys,
    loss = when(is_mixed, "SUM(loss * size) / SUM(size)", "MIN(loss)"), size = total("size"),
    censored = total("censored"), amounts = total("amounts"), "bin"
  ), nested(select(c("inside.*", bin = bin), nested(ranked))), by = c(keys, "bin"))
}

entries_query <- function(claims) {
  rows <- select(
    c(claims$keys, point = claims$point, bin = bin_of(claims, claims$point, 280)), claims$from,
    c(paste(claims$point, "> 0"), is_usable(claims))
  )
  select(
    c(claims$keys, point = "MIN(point) * 1e0", entering = "COUNT(*)"), nested(rows),
    by = c(claims$keys, "bin")
  )
}
