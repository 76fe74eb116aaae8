# Writes inst/AUTHORS from the crates that Cargo.lock names.

metadata <- system(
  "cargo metadata --quiet --locked --format-version 1 --manifest-path src/rust/Cargo.toml",
  intern = TRUE
)
crates <- jsonlite::fromJSON(metadata)$packages
crates <- crates[!is.na(crates$source), ]
crates <- crates[order(crates$name, method = "radix"), ]
authors <- vapply(crates$authors, function(names) toString(sub(" *<.*", "", names)), "")
unnamed <- authors == ""
authors[unnamed] <- paste("the contributors to", crates$repository[unnamed])
has_file <- function(path) any(grepl("^(licen[cs]e|copying)", tolower(dir(dirname(path)))))
bare <- !vapply(crates$manifest_path, has_file, NA)
if (any(crates$license[bare] != "MIT")) stop("A crate has no licence file, and is not under MIT.")
terms <- readLines("LICENSE.md")
terms <- terms[grep("^Permission is hereby", terms):length(terms)]
writeLines(c(
  "tailscore links these Rust crates, or uses them to build. A tarball made for offline use",
  "holds their sources in src/rust/vendor.tar.xz, each with its licence file, but for those",
  "whose licence ends this file.",
  paste0("\n", crates$name, " ", crates$version, " (", crates$license, ")\n  by ", authors),
  paste("\nThese crates ship no licence file:", toString(crates$name[bare])),
  "They are the copyright of their authors, named above, under the MIT licence:\n", terms
), "inst/AUTHORS", useBytes = TRUE)
