# Sourced by the other scripts: moves to the checkout and keeps what they build inside it.
set -euo pipefail
if [ -n "${TAILSCORE_DATA:-}" ] && [ -d "$TAILSCORE_DATA" ]; then
  TAILSCORE_DATA=$(cd "$TAILSCORE_DATA" && pwd)
fi
case ${TAILSCORE_CURRENT:-/} in /*) ;; *) TAILSCORE_CURRENT=$PWD/$TAILSCORE_CURRENT ;; esac
cd "$(dirname "${BASH_SOURCE[0]}")/.."
library=$PWD/.library
current=${TAILSCORE_CURRENT:-$library/current}
mkdir -p "$library"
export PATH="$PATH:$HOME/.cargo/bin"
case ":${R_LIBS:-}:" in
  *":$library:"*) ;;
  *) export R_LIBS="$library${R_LIBS:+:$R_LIBS}" ;;
esac
export CARGO_TARGET_DIR=$library/target

# CRAN's limit for a tarball is 10 MB, though older versions of R note one past 5.
most_tarball_bytes=10000000
export _R_CHECK_CRAN_INCOMING_TARBALL_THRESHOLD_=$most_tarball_bytes

step() { printf '\n== %s\n' "$*"; }

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || { printf '%s\n' "$output" >&2; return 1; }
}

install_package() {
  local into=${1:-$library}
  step "Installing tailscore into ${into#"$PWD"/}"
  TAILSCORE_TARGET_DIR=$CARGO_TARGET_DIR \
    quietly R CMD INSTALL --preclean --clean --library="$into" .
}

# The folder that holds PostgreSQL's server, if there is one.
postgres_programs() {
  local program
  for program in /usr/lib/postgresql/*/bin/initdb "$(command -v initdb || true)"; do
    if [ -x "$program" ]; then dirname "$program" && return; fi
  done
}
