# Turns whatever R's readers return into plain doubles, or says why not.

#' Losses as doubles
#' @param x Any object.
#' @param name String: what to call it in messages.
#' @return A double vector, copied only if it has to be.
#' @noRd
as_losses <- function(x, name) {
  if (is.numeric(x) && length(x) != NROW(x)) {
    fail(
      "input", paste(name, "has more than one column."),
      "Pass the one column that holds the losses."
    )
  }
  if (!is.numeric(x)) refuse_losses(x, name)
  if (is.double(x) && !is.object(x)) x else plain_doubles(x)
}

plain_doubles <- function(x) {
  if (inherits(x, "integer64")) {
    # Without its own method, an integer64's bits would be read as doubles.
    need_package("bit64", "read integer64 values")
    return(suppressWarnings(as.double(x)))
  }
  if (inherits(x, "haven_labelled")) {
    # SPSS files mark missing values with codes such as 99999.
    values <- as.double(unclass(x))
    range <- attr(x, "na_range") %||% c(Inf, -Inf)
    coded <- values %in% attr(x, "na_values") |
      (values >= range[1] & values <= range[2])
    return(replace(values, which(coded), NA))
  }
  as.double(x)
}

refuse_losses <- function(x, name) {
  if (!is.atomic(x) || length(x) == 0) {
    fail(
      "input", paste0(name, " must be numeric, not ", described(x), "."),
      "Pass a numeric vector, or a data frame and its loss column."
    )
  }
  text <- as.character(x[seq_len(min(length(x), 1e5))])
  unreadable <- !is.na(text) &
    is.na(suppressWarnings(as.numeric(iconv(text, to = "ASCII", sub = "?"))))
  example <- c(text[unreadable], text[!is.na(text)], "NA")[1]
  from_text <- paste(
    "Remove currency signs and thousands separators, and make the decimal",
    "mark a point, then use"
  )
  if (is.factor(x)) {
    kind <- "a factor"
    remedy <- paste(from_text, "`as.numeric(as.character(x))`.")
  } else if (is.character(x)) {
    kind <- "text"
    remedy <- paste(from_text, "`as.numeric(x)`.")
  } else {
    kind <- paste("of class", class(x)[1])
    remedy <- "Check that this is the loss column; if so, use `as.numeric(x)`."
  }
  fail(
    "input",
    paste0(
      name, " must be numeric, but it is ", kind, ", with values such as ",
      quoted(example), "."
    ),
    remedy
  )
}

refuse_missing <- function(count, name) {
  fail(
    "missing", paste0(name, " has ", counted(count, "missing value"), "."),
    "Set `na.rm = TRUE` to leave them out."
  )
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail(
      "package",
      paste0("The package ", package, " is needed to ", purpose, "."),
      paste0("Install it with `install.packages(", quoted(package), ")`.")
    )
  }
}
