# A thin DBI connection to Spark or DuckDB, which engine.py runs in a child process.

invisible(loadNamespace("DBI"))
methods::setClass(
  "PipeConnection",
  contains = "DBIConnection", where = globalenv(),
  slots = c(engine = "character", child = "ANY", folder = "character")
)
methods::setClass(
  "PipeResult",
  contains = "DBIResult", where = globalenv(), slots = c(rows = "data.frame")
)

local_engine <- function(engine, frame = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = frame)
  child <- processx::process$new(
    Sys.getenv("TAILSCORE_PYTHON"), c(normalizePath("engine.py"), engine, folder),
    stdin = "|", stdout = "|", stderr = file.path(folder, "log"), wd = folder, cleanup_tree = TRUE
  )
  withr::defer(child$kill_tree(), frame)
  methods::new("PipeConnection", engine = engine, child = child, folder = folder)
}

ask <- function(connection, statement) {
  child <- connection@child
  unsent <- paste0(jsonlite::toJSON(jsonlite::unbox(as.character(statement))), "\n")
  while (length(unsent) > 0) unsent <- child$write_input(unsent)
  repeat {
    if (child$poll_io(120000)[["output"]] == "timeout") stop("The engine does not answer.")
    line <- child$read_output_lines(1)
    if (length(line) > 0) break
    if (!child$is_incomplete_output()) {
      log <- utils::tail(readLines(file.path(connection@folder, "log"), warn = FALSE))
      stop(paste(c("The engine has ended.", log), collapse = "\n"))
    }
  }
  reply <- jsonlite::fromJSON(line, simplifyDataFrame = FALSE)
  if (!is.null(reply$error)) stop(reply$error)
  columns <- lapply(reply$columns, function(column) as.vector(unlist(column$values), column$kind))
  list2DF(stats::setNames(columns, unlist(reply$names)))
}

local({
  method <- function(name, class, f) {
    methods::setMethod(getExportedValue("DBI", name), class, f, where = globalenv())
  }
  method("dbSendQuery", c("PipeConnection", "character"), function(conn, statement, ...) {
    methods::new("PipeResult", rows = ask(conn, statement))
  })
  method("dbFetch", "PipeResult", function(res, n = -1, ...) res@rows)
  method("dbHasCompleted", "PipeResult", function(res, ...) TRUE)
  method("dbClearResult", "PipeResult", function(res, ...) TRUE)
  method("dbQuoteIdentifier", c("PipeConnection", "character"), function(conn, x, ...) {
    mark <- if (conn@engine == "Spark") "`" else "\""
    if (methods::is(x, "SQL")) {
      return(x)
    }
    DBI::SQL(sprintf("%s%s%s", mark, gsub(mark, strrep(mark, 2), x, fixed = TRUE), mark))
  })

  # Of what the package asks, both drivers change only these casts from dbplyr's defaults.
  translation <- function(con) {
    cast <- if (con@engine == "Spark") dbplyr::sql_cast else dbplyr::sql_try_cast
    scalar <- dbplyr::sql_translator(
      .parent = dbplyr::base_scalar, as.integer = cast("INTEGER"), as.numeric = cast("DOUBLE")
    )
    dbplyr::sql_variant(scalar, dbplyr::base_agg, dbplyr::base_win)
  }
  registerS3method("sql_translation", "PipeConnection", translation, asNamespace("dbplyr"))
  registerS3method("dbplyr_edition", "PipeConnection", function(con) 2L, asNamespace("dbplyr"))
})

stored_table <- function(connection, query) {
  table <- basename(tempfile("claims"))
  ask(connection, paste("CREATE TABLE", table, "AS", query))
  dplyr::tbl(connection, table)
}

# A table whose columns have the given SQL types. Its values travel as text in a file, since
# the engines escape literals differently.
engine_table <- function(connection, data, types) {
  text <- lapply(data, function(values) {
    if (!is.double(values)) {
      return(as.character(values))
    }
    replace(sprintf("%.17g", values), is.na(values) & !is.nan(values), NA)
  })
  names(text) <- paste0("c", seq_along(text))
  path <- tempfile(tmpdir = connection@folder, fileext = ".json")
  jsonlite::stream_out(list2DF(text), file(path), verbose = FALSE, na = "null")
  quoted <- DBI::dbQuoteIdentifier(connection, names(data))
  columns <- toString(paste0("CAST(", names(text), " AS ", types, ") AS ", quoted))
  # On Spark, each group then lies in several partitions.
  query <- switch(connection@engine,
    Spark = "SELECT /*+ REPARTITION(2) */ %s FROM json.`%s`",
    DuckDB = "SELECT %s FROM read_json('%s')"
  )
  stored_table(connection, sprintf(query, columns, path))
}
