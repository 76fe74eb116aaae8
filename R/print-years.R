# What the years of a dated fit show, in words.

describe_span <- function(years) paste(unique(range(years)), collapse = " to ")

describe_observed <- function(calendars) {
  parts <- describe_part_years(calendars)
  years <- unlist(lapply(calendars, `[[`, "year"))
  paste0("Observed ", describe_span(years), if (!is.null(parts)) paste0(" (only ", parts, ")"))
}

describe_calendar <- function(calendar) {
  paste0(
    describe_observed(list(calendar)), "; priced for ",
    calendar$target, ", in that year's money",
    if (has_exposure(calendar)) {
      paste0(", at an ", volume_name(calendar), " of ", readable(priced_exposure(calendar), 6))
    },
    ".", describe_income(calendar)
  )
}

describe_income <- function(calendar) {
  if (is_income(calendar)) {
    " Past income is indexed by any inflation given; changes in rate are yours to take out."
  }
}

# `exposures` are as from `priced_exposures()`.
say_exposures <- function(exposures) {
  if (length(exposures) > 0) {
    shown <- readable(exposures, 6)
    is_shared <- all(exposures == exposures[1])
    shown <- if (is_shared) shown[1] else listed(paste0(shown, " (", names(exposures), ")"))
    each <- if (is_shared && length(exposures) > 1) " in each group"
    say("The year priced has an ", volume_name(attributes(exposures)), " of ", shown, each, ".")
  }
}

no_trend <- function(calendar) {
  paste("No trend is allowed, beyond any index and", volume_name(calendar), "given.")
}

describe_years <- function(group, level, trend) {
  outlook <- group$outlook
  if (!trend) {
    return(c(
      no_trend(outlook$calendar), describe_unevenness(outlook$uneven),
      describe_next_count(outlook, level)
    ))
  }
  is_indexed <- any(outlook$calendar$index != 1)
  c(
    describe_large_trend(outlook, is_indexed, level),
    if (outlook$is_split) {
      paste0(
        "Inflation", if (is_indexed) " beyond that given", " is estimated at ",
        describe_growth(outlook$size_trend), "."
      )
    } else {
      "The data cannot tell a trend in size from one in number; a layer needs only both together."
    },
    describe_unevenness(outlook$uneven), describe_relative(outlook),
    describe_next_count(outlook, level)
  )
}

describe_large_trend <- function(outlook, is_indexed, level) {
  trend <- outlook$large_trend
  exposure <- whole_exposure(outlook$calendar)
  paste0(
    "The number of large losses",
    if (any(exposure != exposure[1])) paste(" per unit of", volume_name(outlook$calendar)),
    if (is_indexed) ", after the inflation given,",
    c(" is falling: ", " shows no clear trend: ", " is rising: ")[
      2 + (trend$lower > 0) - (trend$upper < 0)
    ],
    describe_growth(trend, paste(percent(level), "interval ")), "."
  )
}

# `trend` is an interval of a yearly log growth.
describe_growth <- function(trend, label = "") {
  rates <- round(100 * expm1(unlist(trend[c("estimate", "lower", "upper")])), 1)
  rates <- paste0(ifelse(rates > 0, "+", ""), number(rates, 6), "%")
  paste0(rates[1], " a year (", label, rates[2], " to ", rates[3], ")")
}

describe_unevenness <- function(chance) {
  c(
    "Years vary no more than chance would make them.",
    "It is unclear whether years vary more than chance would make them.",
    "Years vary more than chance would make them, and the intervals allow for that."
  )[findInterval(chance, c(0.4, 0.8)) + 1]
}

# The same numbers as the point in the figure of the years.
describe_next_count <- function(outlook, level) {
  range <- outlook$next_range
  paste0(
    "A listing for ", outlook$calendar$target, " should hold about ",
    readable(outlook$next_count, 3), " claims (", percent(level), " range ", whole(range$lower),
    " to ", whole(range$upper), ")."
  )
}

describe_relative <- function(outlook) {
  calendar <- outlook$calendar
  change <- round(100 * (outlook$relative - 1))
  paste0(
    "Expect ",
    if (change == 0) {
      "as many large losses"
    } else if (change >= 100) {
      paste(number(outlook$relative, 2), "times as many large losses")
    } else {
      paste0(abs(change), "% ", if (change > 0) "more" else "fewer", " large losses")
    },
    " in ", calendar$target, if (change == 0 || change >= 100) " as" else " than",
    " in the average past year",
    if (any(whole_exposure(calendar) != calendar$target_exposure)) {
      paste(", for the same", volume_name(calendar))
    },
    if (any(calendar$index != 1)) ", after the inflation given", ".",
    if (abs(change) >= 10 && outlook$large_trend$lower * outlook$large_trend$upper < 0) {
      " That follows the recent years, and the likeliest trends even though they are not clear."
    }
  )
}

describe_developed <- function(fit) {
  if (is_developed_fit(fit)) {
    " The claims are developed, and every interval includes the error of that."
  }
}
