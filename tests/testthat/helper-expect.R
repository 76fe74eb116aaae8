claims_data <- function(name) {
  data <- find_data(name)
  skip_if(is.null(data), "needs CASdatasets, or its files in TAILSCORE_DATA")
  data
}

suggested_data <- function(name, package) {
  skip_if_not_installed(package)
  get(utils::data(list = name, package = package, envir = environment()))
}

reference <- function(name) read.csv(test_path("reference", paste0(name, ".csv")))

# A misspelt column is NULL, and any claim about all of its elements is true.
expect_numbers <- function(x, label) {
  sound <- is.numeric(x) && length(x) > 0 && !anyNA(x)
  expect(sound, paste(label, "is empty, has missing values or is not numeric."))
  sound
}

# Unlike expect_equal(), this bounds every element and not their mean.
expect_close <- function(actual, expected, tolerance, floor = 1e-300) {
  if (expect_numbers(actual, "`actual`") && expect_numbers(expected, "`expected`")) {
    expect_length(actual, length(expected))
    expect_lte(max(abs(actual - expected) / pmax(abs(expected), floor)), tolerance)
  }
}

expect_between <- function(actual, low, high) {
  if (expect_numbers(actual, "`actual`")) {
    expect_gte(min(actual), low)
    expect_lte(max(actual), high)
  }
}

# Unlike expect_true(all()), this fails on nothing.
expect_every <- function(holds, label = deparse1(substitute(holds))) {
  expect_true(is.logical(holds) && length(holds) > 0 && all(holds), label = label)
}

expect_refusal <- function(call, words, kind = NULL) {
  stopifnot(is.character(words), length(words) > 0, nzchar(words))
  class <- paste(c("tailscore_error", kind), collapse = "_")
  error <- expect_error(call, class = class)
  expect_s3_class(error, "tailscore_error")
  check_advice(error)
  # A bug that the package caught is not a refusal.
  if (is.null(kind)) expect_false(inherits(error, "tailscore_error_internal"))
  for (word in words) expect_match(conditionMessage(error), word, fixed = TRUE)
}

# Gives the value, with the kinds and texts of the package's warnings.
with_cautions <- function(call) {
  texts <- character()
  value <- withCallingHandlers(call, tailscore_warning = function(w) {
    check_advice(w)
    texts[w$kind] <<- conditionMessage(w)
    invokeRestart("muffleWarning")
  })
  list(value = value, kinds = names(texts), texts = texts)
}

quietly <- function(call) with_cautions(call)$value

printed <- function(x) gsub("\\s+", " ", paste(capture.output(print(x)), collapse = " "))

expect_draws <- function(x, ...) {
  withr::local_pdf(NULL)
  expect_s3_class(expect_silent(plot(x, ...)), "ggplot")
}

in_order <- function(ranking, gammas) {
  table <- tidy(ranking)
  stopifnot(length(gammas) > 0, gammas %in% table$gamma)
  table[match(gammas, table$gamma), ]
}

# A model has an expected count, and a bare index has none, so their verdicts may differ.
without_fits <- function(table) table[names(table) != "fits"]

# A fit also keeps its claims and arguments as they were given.
without_source <- function(fit) replace(fit, "made_from", list(NULL))
