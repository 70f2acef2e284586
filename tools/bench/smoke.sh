#!/usr/bin/env bash
# Usage: smoke.sh BUILD [DIR]
# Runs the whole benchmark once on tiny stand-ins for the corpora, with this build standing in for
# the release. DIR, if given, keeps the page.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
build=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
page=${2:-$work}/performance.md

mkdir "$work/corpora"
for name in english xml sources sources.1G; do
    cat "$here"/driver/*.py "$here"/*.cpp <(echo "$name") >"$work/corpora/$name"
done
awk 'BEGIN { for (i = 1; i <= 40000; i++) printf "%s", substr("ACGT", 1 + int(4 * rand()), 1) }' |
    fold -w 10000 >"$work/corpora/genomes"
records() { awk '{ print ">" NR; print }'; }
records <"$work/corpora/genomes" >"$work/corpora/genomes.fa"
head -n 3 "$work/corpora/genomes" | records >"$work/corpora/mg1655.fa"
tail -n 3 "$work/corpora/genomes" | sed '2{y/ACGT/TGCA/}' | awk 'NR == 2 {
    for (i = length; i > 0; i--) printf "%s", substr($0, i, 1); print ""; next } 1' |
    records >"$work/corpora/dh1.fa"

bench() {
    python3 -B "$here/driver" --build "$build" --corpora "$work/corpora" --rounds 1 \
        --released "$build/cstkit" "$@"
}
bench --page "$page" --peer 'copy=cp {text} {dir}' >/dev/null
bench --page "$page" huge | tee "$work/targets"
[ -e "$build/cstkit-mpi" ] || sed -i /rank/d "$work/targets"
if grep -E 'not measured| only$' "$work/targets"; then exit 1; fi
grep -q 'speed-up over copy' "$page"

cp "$page" "$work/before.md"
bench --page "$page" --page-only >/dev/null
cmp "$page" "$work/before.md"

# A resumed run adds only the rounds that are missing, and the page tells them.
bench --page "$page" --resume --peer-rounds 1 stages=2 --text xml 2>"$work/runs" >/dev/null
[ "$(awk '{ printf "%s ", $2 }' "$work/runs")" = 'lcp bp ' ]
grep -q 'medians of 2 runs for lcp on xml, bp on xml' "$page"

# A peer that writes other bytes must fail the run.
if bench --page "$work/wrong.md" build --text xml --peer 'wrong=cp {text} {index}' \
    >/dev/null 2>"$work/errors"; then
    echo 'A wrong index passed the comparison.' >&2
    exit 1
fi
grep -q 'peer wrong on xml: its fast index differs' "$work/errors"
