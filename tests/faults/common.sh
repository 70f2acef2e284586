# shellcheck shell=bash
# Sourced by the shell tests here. They start in a directory that holds `text` and its index `good`.
set -euo pipefail
export LC_ALL=C
faulty=${top_builddir:?}/tests/faults/cstkit
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
    echo "line ${BASH_LINENO[-2]}: $*" >&2
    [ ! -e "$work/log" ] || cat "$work/log" >&2
    exit 1
}

# ends_with STATUS COMMAND...: its messages go to `log`.
ends_with() {
    local status=0
    { "${@:2}"; } 2>"$work/log" || status=$?
    [ "$status" = "$1" ] || fail "status $status, not $1, from: ${*:2}"
}

says() { grep -qE -- "$1" "$work/log" || fail "no message like '$1'"; }
same() { cmp -s "$1" "$2" || fail "$1 differs from $2"; }

# holds_only DIR NAME...
holds_only() {
    [ "$(ls -A "$1")" = "$(printf '%s\n' "${@:2}")" ] || fail "$1 holds $(ls -AR "$1")"
}

# The stages that the last command ran rather than reused, on one line.
stages_done() {
    awk '/ s  peak / && $1 != "total" && $2 != "reused" { printf "%s ", $1 }' "$work/log"
}

# with_fault 'KIND NUMBER [SIGNAL]' ARGUMENT...
with_fault() { FAULT=$1 "$faulty" "${@:2}"; }

# count_calls KIND ARGUMENT...
count_calls() {
    ends_with 0 with_fault "$1 0" "${@:2}" >/dev/null
    sed -n 's/^calls: //p' "$work/log"
}

# Sets $drawn to the next seeded number from 1 to the argument.
seed=1
draw() {
    seed=$(((seed * 1103515245 + 12345) % 2147483648))
    # shellcheck disable=SC2034
    drawn=$((1 + seed / 256 % $1))
}

# The repeat is longer than the LCP threshold, so both phases have work.
{ seq 1 300; seq 1 200; } >text
ends_with 0 "$CSTKIT" build text -o good
ends_with 0 "$CSTKIT" verify good >/dev/null
