# shellcheck shell=bash
# Sourced by the command's tests, which then run in an empty directory.
set -euo pipefail
export LC_ALL=C
: "${CSTKIT:?the path of the command}" "${top_srcdir:?the source directory}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "FAIL: line $LINENO: $BASH_COMMAND" >&2' ERR
cd "$work"

cstkit() { "$CSTKIT" "$@"; }

fail() {
    echo "FAIL: $*" >&2
    exit 1
}

# Skips the test unless all the programs are installed.
needs() {
    local program
    for program; do
        command -v "$program" > /dev/null || { echo "$program is missing" && exit 77; }
    done
}

# prints EXPECTED COMMAND...: the command succeeds and prints this, with escapes as for printf.
prints() {
    local expected actual
    expected=$(printf '%b' "$1")
    shift
    actual=$("$@") || fail "$* failed"
    [[ $actual == "$expected" ]] || fail "$* printed"$'\n'"$actual"$'\n'"and not"$'\n'"$expected"
}

# refused STATUS WORDS ARGUMENT...: cstkit ends with this status and one line that has the words.
refused() {
    local expected=$1 words=$2 status=0
    shift 2
    cstkit "$@" > refused.out 2> refused.err || status=$?
    ((status == expected)) || fail "cstkit $* ended with $status, not $expected: $(cat refused.err)"
    [[ ! -s refused.out && $(wc -l < refused.err) == 1 ]] || fail "cstkit $* printed: $(cat refused.*)"
    grep -qF -- "$words" refused.err || fail "cstkit $* did not say '$words': $(cat refused.err)"
}

# The command's output with its lines joined by spaces.
in_a_row() { "$@" | paste -sd ' '; }

fact() { cstkit info "$1" | awk -v key="$2" '$1 == key { print $2 }'; }

# integers SIZE VALUE...: little-endian integers of SIZE bytes.
integers() {
    local size=$1 value byte escape
    shift
    for value; do
        for ((byte = 0; byte < size; byte++)); do
            printf -v escape '\\x%02x' $((value >> 8 * byte & 255))
            printf '%b' "$escape"
        done
    done
}

# same_mems_as_mummer REFERENCE QUERY LENGTH: leaves the matches in the file `ours`.
same_mems_as_mummer() {
    cstkit build -q "$1" -o reference.cst
    cstkit mems -q reference.cst "$2" --min-length "$3" | sort > ours
    mummer -maxmatch -F -l "$3" "$1" "$2" 2> /dev/null |
        awk -v OFS='\t' '/^>/ { query = $2; next } { print query, $3 - 1, $1, $2 - 1, $4 }' | sort > theirs
    [[ -s theirs ]] || fail "mummer found nothing"
    cmp ours theirs
}
