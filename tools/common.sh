# Sourced by the other scripts: moves to the checkout and keeps what they build inside it.
set -euo pipefail
if [ -n "${TAILSCORE_DATA:-}" ] && [ -d "$TAILSCORE_DATA" ]; then
  TAILSCORE_DATA=$(cd "$TAILSCORE_DATA" && pwd)
fi
cd "$(dirname "${BASH_SOURCE[0]}")/.."
library=$PWD/.library
mkdir -p "$library"
export PATH="$PATH:$HOME/.cargo/bin"
case ":${R_LIBS:-}:" in
  *":$library:"*) ;;
  *) export R_LIBS="$library${R_LIBS:+:$R_LIBS}" ;;
esac
export CARGO_TARGET_DIR=$library/target

step() { printf '\n== %s\n' "$*"; }

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || { printf '%s\n' "$output" >&2; return 1; }
}

install_package() {
  step "Installing tailscore into .library"
  TAILSCORE_TARGET_DIR=$CARGO_TARGET_DIR \
    quietly R CMD INSTALL --preclean --clean --library="$library" .
}

# The folder that holds PostgreSQL's server, if there is one.
postgres_programs() {
  local program
  for program in /usr/lib/postgresql/*/bin/initdb "$(command -v initdb || true)"; do
    if [ -x "$program" ]; then dirname "$program" && return; fi
  done
}
