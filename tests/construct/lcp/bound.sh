#!/bin/bash
# At its real block sizes, the external LCP step keeps --memory and a low limit of open files.
# shellcheck source=tests/cli/common.sh
. "${top_srcdir:?}/tests/cli/common.sh"
needs /usr/bin/time
# A sanitizer's shadow memory is not ours.
! grep -qa '__[at]san_init' "$CSTKIT" || exit 77

# All 256 bytes occur, so a symbol takes two in memory, and the text does not fit. The second half
# repeats the first, which outruns every segment.
length=14000000
limit=$((length / 8 + 48000000))
"${top_builddir:?}/tests/support/write_text" $((length / 2)) 256 3000 > half
cat half half > input
cstkit text input --cache cache --quiet
for stage in sa bwt lcp; do cstkit "$stage" --cache cache --quiet; done
mv cache/lcp_cst.sdsl expected

ulimit -n 24
/usr/bin/time -f %M -o peak "$CSTKIT" lcp --cache cache --memory "$limit" --quiet
grep -q '^lcp .* external ' cache/manifest_cst.cstkit || fail "$(cat cache/manifest_cst.cstkit)"
(($(cat peak) * 1024 <= limit)) || fail "$(cat peak) KiB under a limit of $limit bytes"
cmp expected cache/lcp_cst.sdsl
! compgen -G 'cache/*piece*' || fail 'pieces were left behind'
