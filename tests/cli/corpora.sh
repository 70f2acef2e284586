#!/bin/bash
# The commands for text and token corpora, on answers that can be checked by eye.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

printf 'ab\tab\xffabcabcab' > text
cstkit build -q text -o text.cst
prints 'c\t2\nend\t1\n\\t\t1\n\\xff\t1' cstkit next text.cst ab
prints '63\t2\nend\t1\n09\t1\nff\t1' cstkit next text.cst --hex 6162
prints '' cstkit next text.cst zz
prints 'ca\tb\t2\nbc\ta\t2' cstkit next text.cst --patterns - <<< $'ca\nzz\nbc'
prints '-\t6\t14' cstkit duplicates text.cst --min-length 3
prints '-\t9\t14' cstkit duplicates text.cst --min-length 3 --keep-first

cstkit locate text.cst ab > all
cstkit locate text.cst ab --limit 3 > some
prints 3 grep -cxFf all some
sort -nuc some
prints "$(cat all)" cstkit locate text.cst ab --limit 6

integers 2 7 8 9 0 5 7 8 9 0 7 8 0 > ids
cstkit build -q ids --format u16 --separator 0 -o ids.cst
prints 3 fact ids.cst documents
prints '9\t2\nend\t1' cstkit next ids.cst 7,8
prints 0 cstkit count ids.cst 0
prints '0\t3\n1\t4' cut -f 2- <(cstkit duplicates ids.cst --min-length 3)
refused 2 '0 to 4294967295' build ids --format u16 --separator -1 -o ids.cst
refused 2 '--min-length' duplicates ids.cst
refused 2 '--limit' locate ids.cst 7 --limit 0
