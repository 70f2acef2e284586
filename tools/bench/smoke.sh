#!/usr/bin/env bash
# Usage: smoke.sh BUILD [DIR]
# Runs the whole benchmark once on tiny stand-ins for the corpora. DIR, if given, keeps the page.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
build=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
page=${2:-$work}/performance.md

mkdir "$work/corpora"
for name in english xml sources sources.1G proteins; do
    cat "$here"/driver/*.py "$here"/*.cpp <(echo "$name") >"$work/corpora/$name"
done
awk 'BEGIN { for (i = 1; i <= 40000; i++) printf "%s", substr("ACGT", 1 + int(4 * rand()), 1) }' |
    fold -w 10000 >"$work/corpora/genomes"
awk '{ print ">" NR; print }' "$work/corpora/genomes" >"$work/corpora/genomes.fa"

bench() {
    python3 -B "$here/driver" --build "$build" --corpora "$work/corpora" --rounds 1 "$@"
}
bench --page "$page" --peer 'copy=cp {text} {dir}' >"$work/targets"
if grep 'not measured' "$work/targets" | grep -v MPI; then exit 1; fi
grep -q 'speed-up over copy' "$page"

cp "$page" "$work/before.md"
bench --page "$page" --page-only >/dev/null
cmp "$page" "$work/before.md"

# A peer that writes other bytes must fail the run.
if bench --page "$work/wrong.md" build --text xml --peer 'wrong=cp {text} {index}' \
    >/dev/null 2>"$work/errors"; then
    echo 'A wrong index passed the comparison.' >&2
    exit 1
fi
grep -q 'peer wrong on xml: its fast index differs' "$work/errors"
