# Splits rows into groups, and names groups.

#' Split rows by their keys
#' @param by Named list of vectors of equal length.
#' @return A list of `keys` (data frame, a sorted row for each group) and
#'   `rows` (list of row numbers). Rows with a missing key are in no group.
#' @noRd
split_rows <- function(by) {
  codes <- unname(Map(key_codes, by, names(by)))
  rows <- do.call(order, c(codes, na.last = NA, method = "radix"))
  changes <- lapply(codes, function(code) diff(c(0L, code[rows])) != 0)
  starts <- which(Reduce(`|`, changes))
  ends <- c(starts[-1] - 1L, length(rows))[seq_along(starts)]
  list(
    keys = new_table(lapply(by, function(key) unname(key[rows[starts]]))),
    rows = Map(function(start, end) rows[start:end], starts, ends)
  )
}

# Whole numbers that sort as the key does, in any locale.
key_codes <- function(key, name) {
  if (inherits(key, "POSIXlt")) key <- as.POSIXct(key)
  if (!is.atomic(key) || !is.null(dim(key)) || is.complex(key) || is.raw(key)) {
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
  match(key, sort(unique(key), method = "radix"))
}

tell_ungrouped <- function(count) {
  if (count > 0) {
    rlang::inform(
      paste("Left out", counted(count, "row"), "with a missing value in `by`."),
      class = "tailscore_message"
    )
  }
}

no_keys <- function() new_table(list(), 1L)

group_labels <- function(keys) {
  if (length(keys) == 0) {
    return("")
  }
  make.unique(key_text(keys))
}

key_text <- function(keys) {
  parts <- Map(function(key, name) paste(name, "=", as.character(key)), keys, names(keys))
  do.call(paste, c(unname(parts), sep = ", "))
}

#' Apply a function to each group
#'
#' A group that meets a `tailscore_error_sample` is left out with a warning,
#' unless that leaves none. Each kind of warning is given once.
#' @param items List with an element for each group; `NULL` ones are skipped.
#' @param keys Data frame with a row for each group.
#' @param f Function of one item.
#' @return A list like `items`, with `NULL` for the groups left out.
#' @noRd
over_groups <- function(items, keys, f) {
  if (length(keys) == 0) {
    return(lapply(items, f))
  }
  notes <- list()
  note <- function(kind, group, condition) {
    if (is.null(notes[[kind]])) notes[[kind]] <<- list(first = condition, met = logical(nrow(keys)))
    notes[[kind]]$met[group] <<- TRUE
    NULL
  }
  results <- Map(function(item, group) {
    tryCatch(
      withCallingHandlers(
        if (!is.null(item)) f(item),
        tailscore_warning = function(w) {
          note(w$kind, group, w)
          invokeRestart("muffleWarning")
        }
      ),
      tailscore_error_sample = function(e) note("group", group, e)
    )
  }, items, seq_along(items))
  notes <- lapply(notes, function(note) c(note, list(labels = group_labels(keys)[note$met])))
  report_groups(notes, none_left = all(lengths(results) == 0))
  results
}

report_groups <- function(notes, none_left) {
  cause <- function(note) paste0("In ", note$labels[1], ": ", note$first$problem)
  if (none_left) {
    fail(
      "sample", paste("No group can be used.", cause(notes$group)),
      notes$group$first$remedy
    )
  }
  for (kind in names(notes)) {
    note <- notes[[kind]]
    groups <- listed(paste0("(", note$labels, ")"), most = 10)
    scope <- if (kind == "group") {
      paste0("Left out ", counted(length(note$labels), "group"), ": ", groups)
    } else if (length(note$labels) > 1) {
      paste("This concerns", groups)
    }
    text <- c(if (!is.null(scope)) paste0(scope, "."), cause(note))
    caution(kind, paste(text, collapse = " "), note$first$remedy)
  }
}
