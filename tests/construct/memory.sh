#!/bin/bash
# --memory bounds the peak RSS, changes no byte, and refuses early what cannot fit.
# shellcheck source=tests/cli/common.sh
. "${top_srcdir:?}/tests/cli/common.sh"
needs /usr/bin/time
# A sanitizer's shadow memory is not ours.
! grep -qa '__[at]san_init' "$CSTKIT" || exit 77

length=16000000
limit=$((length / 8 + 46000000))
# Nearly every LCP value of the first text is large; the second does not compress.
for shape in '4 200000' '255 0'; do
    # shellcheck disable=SC2086 # two arguments
    "${top_builddir:?}/tests/support/write_text" "$length" $shape > input
    cstkit build input -o free.cst --quiet
    cstkit build input -o bound.cst --memory "$limit" --dry-run > plan 2>&1
    if ! grep -q blocks plan || ! grep -q external plan; then fail "the plan is $(cat plan)"; fi
    /usr/bin/time -f %M -o peak "$CSTKIT" build input -o bound.cst --memory "$limit" --quiet
    (($(cat peak) * 1024 <= limit)) || fail "$(cat peak) KiB under a limit of $limit bytes"
    cmp free.cst bound.cst
done

refused 1 'would do' build input -o small.cst --memory 30M --quiet
refused 1 'sa stage (sais)' build input -o small.cst --memory "$limit" --sa sais --quiet
[[ ! -e small.cst.cache ]] || fail 'a refused build left a cache'
# Nothing is read before the disk is found too small.
if truncate -s 500G sparse 2> /dev/null && (($(df -B1G --output=avail . | tail -n 1) < 2000)); then
    refused 1 'not enough disk space' build sparse -o huge.cst --memory 9000G --quiet
fi
