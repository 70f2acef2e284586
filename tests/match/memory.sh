#!/bin/bash
# verify and duplicates keep --memory as peak RSS on an index that is larger than the limit, leave
# no scratch file, and give the same answer as without it.
# shellcheck source=tests/cli/common.sh
. "${top_srcdir:?}/tests/cli/common.sh"
needs /usr/bin/time
# A sanitizer's shadow memory is not ours.
! grep -qa '__[at]san_init' "$CSTKIT" || exit 77

limit=24000000

within_limit() {
    TMPDIR=scratch /usr/bin/time -f %M -o peak "$CSTKIT" "$@" --memory "$limit" --quiet
    (($(cat peak) * 1024 <= limit)) || fail "$* took $(cat peak) KiB under a limit of $limit bytes"
    [[ -z $(ls -A scratch) ]] || fail "$* left $(ls -A scratch)"
}

mkdir scratch
"${top_builddir:?}/tests/support/write_text" 14000000 250 300 > input
for profile in fast sada; do
    cstkit build input -o index.cst --profile $profile --cache cache --quiet
    (($(stat -c %s index.cst) > limit)) || fail 'the index fits the limit'
    within_limit verify index.cst
    within_limit duplicates index.cst --min-length 50 --keep-first > $profile
done
within_limit verify --cache cache
cstkit duplicates index.cst --min-length 50 --keep-first --quiet > free
[[ -s free ]] || fail 'no duplicates'
cmp free fast
cmp free sada
