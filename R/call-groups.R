# Runs R code on each group, and gathers what goes wrong into one condition of each kind.

#' Apply a function to each group
#'
#' A group that meets a `tailscore_error_sample` is left out with a warning,
#' unless that leaves none. Each kind of warning is given once.
#' @param items List with an element for each group; `NULL` ones are skipped.
#' @param keys Data frame with a row for each group.
#' @param f Function of one item.
#' @param among Whole numbers: the groups to apply it to. The others stay as they are.
#' @return A list like `items`, with `NULL` for the groups left out.
#' @noRd
over_groups <- function(items, keys, f, among = which(lengths(items) > 0)) {
  if (length(keys) == 0) {
    return(replace(items, among, lapply(items[among], f)))
  }
  notes <- list()
  note <- function(kind, group, condition) {
    if (is.null(notes[[kind]])) notes[[kind]] <<- list(first = condition, met = logical(nrow(keys)))
    notes[[kind]]$met[group] <<- TRUE
    NULL
  }
  items[among] <- lapply(among, function(group) {
    tryCatch(
      withCallingHandlers(f(items[[group]]), tailscore_warning = function(w) {
        note(w$kind, group, w)
        invokeRestart("muffleWarning")
      }),
      tailscore_error_sample = function(e) note("group", group, e),
      tailscore_error_entry = function(e) fail_again(e, in_group(keys, group))
    )
  })
  if (all(lengths(items) == 0)) refuse_every_group(keys, notes$group$met, notes$group$first)
  for (kind in names(notes)) warn_of_groups(kind, keys, notes[[kind]]$met, notes[[kind]]$first)
  items
}

# The labels of the first groups that are `met`. There may be millions.
first_labels <- function(keys, met, most) {
  group_labels(lapply(keys, `[`, utils::head(which(met), most)))
}

refuse_every_group <- function(keys, met, error) {
  fail(
    "sample", paste0("No group can be used. In ", first_labels(keys, met, 1), ": ", error$problem),
    c(error$remedy, if (nrow(keys) > 100) {
      paste("`by` makes", whole(nrow(keys)), "groups. Check that it is not a claim's own number.")
    })
  )
}

warn_of_groups <- function(kind, keys, met, first) {
  labels <- first_labels(keys, met, 10)
  more <- if (sum(met) > 10) paste(whole(sum(met) - 10), "more")
  groups <- listed(c(paste0("(", labels, ")"), more), most = 11)
  scope <- if (kind == "group") {
    paste0("Left out ", counted(sum(met), "group"), ": ", groups, ". ")
  } else if (sum(met) > 1) {
    paste0("This concerns ", groups, ". ")
  }
  caution(kind, paste0(scope, "In ", labels[1], ": ", first$problem), first$remedy)
}

# Every group of the result gets its price, or the call stops.
in_every_group <- function(r, f) in_groups(r$samples, r$keys, f)

in_groups <- function(groups, keys, f, among = seq_along(groups)) {
  over_groups(as.list(seq_along(groups)), keys, among = among, function(group) {
    withCallingHandlers(f(group), tailscore_error = function(e) {
      if (length(keys) > 0) {
        if (inherits(e, "tailscore_error_sample")) fail_again(e, in_group(keys, group), "level")
        fail_again(e, in_group(keys, group))
      }
    })
  })
}

# The start of a sentence about one group, or NULL if there are no groups.
in_group <- function(keys, group) {
  if (length(keys) > 0) paste0("In ", key_text(lapply(keys, `[`, group)), ": ")
}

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

# Each group's values alone, without the names of their columns.
key_values <- function(keys, sep = ", ") {
  do.call(paste, c(unname(lapply(keys, as.character)), sep = sep))
}

# As `split()` and `tapply()` name them.
group_names <- function(keys) key_values(keys, ".")

# For each group, the position of its name.
match_groups <- function(names, keys) if (length(keys) > 0) match(group_names(keys), names) else NA
