# From the books that were read to a fit, which keeps them so that it can be made again.

#' Check the arguments of `tail_fit()` that do not change how the claims are read
#' @param settings Named list of them.
#' @noRd
check_settings <- function(settings) {
  families <- settings$families %||% fit_families
  families <- check_choice(families, "families", fit_families, single = FALSE)
  settings$families <- intersect(fit_families, families)
  settings$level <- check_band_level(settings$level)
  check_flag(settings$pool, "pool")
  check_flag(settings$trend, "trend")
  if (!is.null(settings[["as_given"]])) {
    check_choice(
      settings$as_given, "as_given", c("years", "rows", "inflation", "truncation"), FALSE
    )
  }
  if (!is.null(settings[["market"]]) && !is_exposure(settings$market)) {
    refuse("market", "a result of `tail_exposure()`", settings$market)
  }
  # These are used only once every group's book is built, which may take a while.
  check_inflation(settings$inflation)
  check_target(settings$target_year)
  check_one_volume(settings$exposure, settings$income)
  settings
}

fewest_allowed <- function(settings, has_caps) {
  if (settings$pool || !is.null(settings[["market"]])) {
    return(1)
  }
  if (is.null(settings$alpha)) fewest_alone(has_caps) else fewest_with_view
}

#' Arguments as the user wrote them
#'
#' A variable that holds one value gives way to it. Data that were passed by value are too large to
#' keep, and are `NA`.
#' @param arguments List of expressions or quosures.
#' @param available Character: the data's columns.
#' @noRd
as_written <- function(arguments, available = NULL) {
  lapply(arguments, function(argument) {
    if (rlang::is_quosure(argument)) {
      is_variable <- rlang::quo_is_symbol(argument) && !rlang::as_name(argument) %in% available
      value <- if (is_variable) get0(rlang::as_name(argument), rlang::quo_get_env(argument))
      argument <- if (rlang::is_scalar_atomic(value)) value else rlang::quo_squash(argument)
    }
    if (utils::object.size(argument) < 2e4) argument else NA
  })
}

#' Fit what was read
#' @param input As from `read_books()`.
#' @param settings As from `check_settings()`.
#' @param reading How it was read: the arguments as `written`, the data's `columns`, the `fewest`
#'   losses that a group needed, and the `values` of `na.rm`, `maximum` and `year_start`. After
#'   `update()` has `raised` the reporting point, that has the `point` and the `input` as read.
#' @noRd
fit_input <- function(input, settings, reading) {
  if (settings$pool && length(input$keys) == 0) {
    fail("argument", "`pool = TRUE` needs groups.", "Name them with `by`, or leave `pool` out.")
  }
  # Fits saved by 0.4.0 have it only among the values.
  input$year_start <- input[["year_start"]] %||% reading$values$year_start
  settings$profile <- profile_table(settings[["profile"]], input)
  found <- fit_groups(input, settings, reading)
  request <- found$request
  replies <- found$replies
  fitted <- which(lengths(replies) > 0)
  # A life table does not say which loss had which covariates.
  if (is.null(request[["design"]])) {
    input$books[fitted] <- Map(summarised, input$books[fitted], replies[fitted])
  }
  fit <- new_fit(replies, input$keys, request)
  for (sentence in describe_mix(fit)) tell(sentence)
  if (length(found$unclaimed) > 0) fit$unclaimed <- found$unclaimed
  fit$year_start <- input[["year_start"]]
  fit$made_from <- list(input = input, fitted = fitted, settings = settings, reading = reading)
  fit
}

# The `replies` of `fit_books()` from what was read, its `request`, which gains any `...`, and any
# `unclaimed` groups.
fit_groups <- function(input, settings, reading, ...) {
  check_fit_memory(sum(lengths(input$books) > 0), settings$pool)
  views <- read_views(settings$alpha, input$keys)
  market <- settings[["market"]]
  is_rated <- if (!is.null(market)) !is.na(rated_places(open_result(market)$keys, input$keys))
  if (!settings$pool) input$books <- without_short_books(input, views, is_rated %||% FALSE)
  profile <- read_profile(settings[["profile"]], input)
  calendars <- fit_calendars(input, with_profile_totals(settings, profile, input), profile)
  unclaimed <- unclaimed_groups(profile, market, input$keys)
  if (length(unclaimed) > 0) warn_unclaimed(unclaimed)
  request <- c(
    settings[c("families", "level", "pool", "trend")], maximum = reading$values$maximum %||% Inf,
    rated_request(input, settings, reading, profile, calendars), ...
  )
  views <- Map(
    list, alpha = views,
    rating = read_ratings(market, input, calendars, request$coding$cap$fixed %||% 0)
  )
  replies <- fit_books(input$books, input$keys, request, calendars, views)
  list(request = request, replies = replies, unclaimed = unclaimed)
}

# With income, each calendar `is_income`, and its exposures are in the money of the year priced.
# It also has the `book_income` of that year.
fit_calendars <- function(input, settings, profile = NULL) {
  read <- function(volume, ...) {
    calendars <- read_calendars(
      input, volume, settings$inflation, settings$target_year, settings$pool, ...,
      as_given = settings[["as_given"]]
    )
    if (is.null(profile$year)) calendars else with_profile_growth(calendars, profile)
  }
  if (is.null(settings$income)) {
    return(read(settings$exposure))
  }
  income <- income_as_exposure(settings$income)
  calendars <- speaking_of_income(read(income, is_income = TRUE), input$keys)
  if (is.null(calendars)) {
    return(list())
  }
  is_used <- lengths(calendars) > 0
  # Groups may share one income, which then counts once.
  own <- key_values(c(list(is_used), input$keys[exposure_groups(income, input$keys)]), "\n")
  book <- sum(vapply(calendars[is_used & !duplicated(own)], priced_exposure, 0))
  lapply(calendars, function(calendar) {
    if (!is.null(calendar)) c(calendar, is_income = TRUE, book_income = book)
  })
}

# A book in bounded space: a year with very many claims gives way to the core's life table of it.
summarised <- function(book, reply) {
  large <- which(lengths(reply$summaries) > 0)
  for (at in if (is.null(book$developed)) large) {
    table <- do.call(new_life_table, reply$summaries[[at]])
    if (is.null(reply$outlook)) {
      book$losses <- table
    } else {
      year <- match(reply$outlook$calendar$year[at], book$losses$year)
      book$losses$books[[year]]$losses <- table
    }
  }
  book
}

made_from <- function(fit, purpose) {
  fit[["made_from"]] %||% fail(
    "format",
    paste0("This fit was saved before version 0.4.0, and lacks the claims to ", purpose, "."),
    "Fit it again with `tail_fit()`. Its own prices still stand."
  )
}
