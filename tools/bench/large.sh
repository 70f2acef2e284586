#!/bin/bash
# Builds and verifies one large text, prints its figures, and removes what it made.
# usage: large.sh CSTKIT SEED_TEXT LENGTH WORK_DIRECTORY [BUILD OPTION...]
#
# The text is copies of SEED_TEXT, each with its letters rotated one further, so that no copy repeats
# another. The work directory needs about 10 times LENGTH of disk; the build checks that first.
set -euo pipefail
export LC_ALL=C
cstkit=${1:?} seed=${2:?} length=${3:?}
work=$(mktemp -d -p "${4:?}")
trap 'rm -rf "$work"' EXIT

copies() {
    local letters=abcdefghijklmnopqrstuvwxyz turn
    for ((turn = 0; turn < 26; turn++)); do
        tr "$letters" "${letters:turn}${letters:0:turn}" < "$seed" || return 0
    done
}
copies | head -c "$length" > "$work/text"
(($(stat -c %s "$work/text") == length)) || { echo "$seed is too short" >&2 && exit 1; }
sync

# The file system's own count also sees scratch files, which have no name.
used() { df -B1 --output=used "$work" | tail -n 1; }
before=$(used)
peak=$before
/usr/bin/time -f 'build: %e s, peak RSS %M KiB' "$cstkit" build "$work/text" -o "$work/index" "${@:5}" &
while kill -0 $! 2> /dev/null; do
    now=$(used)
    peak=$((now > peak ? now : peak))
    sleep 1
done
wait $!
echo "peak disk: $((peak - before)) bytes, index: $(stat -c %s "$work/index") bytes"
/usr/bin/time -f 'verify: %e s, peak RSS %M KiB' "$cstkit" verify "$work/index"
