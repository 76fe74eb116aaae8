# The table in ?"tailscore-conventions" says which options each verb takes. These tests hold it to
# the truth: each pair of options works, or gets an error that says what does.

option_claims <- function() {
  withr::local_seed(1)
  claims <- data.frame(line = c("a", "b"), paid = rpareto_tail(400, 0.25), size = runif(400))
  claims$capped <- seq_len(400) %% 7 == 0
  claims$d <- ifelse(claims$paid > 1.2 & claims$size < 0.3, 1.2, 1)
  claims
}

# Each option as arguments. Those of one kind exclude each other.
verb_options <- function(claims, lazy) {
  list(
    "by" = list(by = "line"), "censored" = list(censored = "capped"),
    "truncation" = list(truncation = "d"), "lazy table" = list(x = lazy),
    "automatic k" = list(k = "auto"), "occurrence" = list(occurrence = TRUE),
    "CRPS" = list(score = "crps"), "Energy score" = list(score = "energy", beta = 0.5),
    "power score" = list(score = "power"),
    "model or fit" = list(models = list(tail_model("t", df = 3), tail_fit(claims$paid))),
    "Pareto limit" = list(models = list(tail_model("t", df = 3)), tail = "limit"),
    "simulated losses" = list(models = list(ppoints(5000)^-0.3)),
    "forecast" = list(models = list(tail_model("lnorm", meanlog = claims$size / 9))),
    "refitted" = list(models = list(function(seen) tail_model("exp", rate = 1 / mean(seen$paid))))
  )
}

# A row for each option: whether each verb takes it, and the options that it cannot go with.
documented_options <- function() {
  page <- tools::Rd_db("tailscore")[["tailscore-conventions.Rd"]]
  text <- paste(as.character(page), collapse = "")
  text <- sub("(?s).*?\\\\tabular\\{l*\\}\\{\\s*(option.*?)\\n\\}.*", "\\1", text, perl = TRUE)
  cells <- strsplit(strsplit(paste0(text, "\n"), "\\\\cr\\s*")[[1]], "\\tab", fixed = TRUE)
  cells <- trimws(do.call(rbind, cells))
  table <- setNames(as.data.frame(cells[-1, -1]), cells[1, -1])
  rownames(table) <- cells[-1, 1]
  table
}

is_expected <- function(table, verb, pair) {
  clashes <- function(one, other) other %in% strsplit(table[one, "not with"], ", ")[[1]]
  takes <- table[pair, verb]
  all(takes != "no") && !clashes(pair[1], pair[2]) && !clashes(pair[2], pair[1]) &&
    (!"CRPS" %in% takes || "CRPS" %in% pair)
}

run_options <- function(verb, claims, chosen) {
  arguments <- list(x = claims, loss = "paid")
  if ("gammas" %in% names(formals(verb))) arguments$gammas <- 0.25
  for (option in chosen) arguments[names(option)] <- option
  set.seed(1)
  suppressMessages(quietly(do.call(verb, arguments)))
}

expect_sound <- function(found, verb, claims, chosen, label) {
  pair <- names(chosen)
  result <- tidy(found)
  optional <- c("gamma", "expected", "ratio", "lower", "upper", "p_count")
  expect_every(!is.na(result[!names(result) %in% optional]), label)
  if ("lazy table" %in% pair) {
    local <- run_options(verb, claims, chosen[setdiff(pair, "lazy table")])
    expect_equal(result, tidy(local), tolerance = 1e-4, label = label)
  }
  if ("by" %in% pair && !any(c("lazy table", "forecast", "refitted") %in% pair)) {
    alone <- run_options(verb, claims[claims$line == "b", ], chosen[setdiff(pair, "by")])
    expect_equal(result[result$line == "b", -1], tidy(alone), ignore_attr = TRUE)
  }
  is_one_law <- !any(c("forecast", "refitted") %in% pair)
  if (verb %in% c("tail_rank", "tail_index", "tail_fit") && is_one_law) {
    expect_every(is.finite(quietly(tail_premium(found, 2.5, 1))$premium), label)
  }
}

test_that("each pair of options works, or is refused, as the help says", {
  skip_on_cran()
  claims <- option_claims()
  types <- c("TEXT", "REAL", "REAL", "BOOLEAN", "REAL")
  options <- verb_options(claims, lazy_table(local_database("SQLite"), claims, types))
  table <- documented_options()
  expect_equal(rownames(table), names(options))
  expect_equal(sum(lengths(lapply(options, `[[`, "score"))) + 1, length(scoring_rules))
  pairs <- c(lapply(names(options), rep, 2), combn(names(options), 2, simplify = FALSE))
  shares_argument <- \(pair) {
    pair[1] != pair[2] && any(duplicated(unlist(lapply(options[pair], names))))
  }
  for (column in setdiff(names(table), "not with")) {
    for (verb in paste0("tail_", strsplit(column, ", ")[[1]])) {
      for (pair in Filter(Negate(shares_argument), pairs)) {
        label <- toString(c(verb, pair))
        found <- tryCatch(run_options(verb, claims, options[pair]), tailscore_error = identity)
        works <- !inherits(found, "error")
        expect_equal(works, is_expected(table, column, pair), label = label)
        if (works) expect_sound(found, verb, claims, options[unique(pair)], label)
        expect_false(inherits(found, "tailscore_error_internal"), label = label)
      }
    }
  }
})
