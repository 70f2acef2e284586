#!/usr/bin/env bash
# A closed pipe on standard output ends quietly, and a full one is an error.
# shellcheck source=tests/faults/common.sh
. "${top_srcdir:?}/tests/faults/common.sh"

ends_with 0 "$CSTKIT" build text -o index --cache cache
# Descriptor 4 is a pipe whose only reader has gone.
mkfifo pipe
exec 3<>pipe
exec 4>pipe 3<&-

while read -ra command; do
    ends_with 1 "$CSTKIT" "${command[@]}" >/dev/full
    says 'standard output.*No space left'
    "$CSTKIT" "${command[@]}" >&4 2>log || true
    [ ! -s log ] || fail "${command[*]} complains of a closed pipe"
done <<'END'
count index 1
locate index 1
extract index 0 1000
repeats index --min-length 3
mems index text --min-length 9 --quiet
info index
status --cache cache
dump sa --cache cache
--help
END
