#!/usr/bin/env bash
# What release 0.1.0 wrote, printed and compiled keeps working; see tests/fixtures/v1/make.sh.
# shellcheck source=tests/hosts/common.sh
. "${top_srcdir:?}/tests/hosts/common.sh"

fixtures=$top_srcdir/tests/fixtures/v1
alike() { diff -a -u "$1" "$2" >log || fail "$2 is not as $1"; }

for answers in "$fixtures"/*/answers; do
    fixture=${answers%/answers}
    rm -rf old new
    cp -R "$fixture" old && chmod -R u+w old
    (cd old && "$fixtures/ask.sh" "$CSTKIT") >answers 2>log || fail "$fixture was refused"
    alike "$answers" answers

    # Its cache is taken as it is, and a fresh one has the same arrays.
    build=(build old/input --format "$(sed -n 's/^format  *//p;T;q' "$answers")" -o index)
    ends_with 0 "$CSTKIT" "${build[@]}" --cache old/cache
    [[ $(stages_done) =~ ^(cst )?$ ]] || fail "$fixture: $(stages_done)were redone"
    ends_with 0 "$CSTKIT" "${build[@]}" --cache new
    for array in "$fixture"/cache/*.sdsl; do same "$array" "new/${array##*/}"; done
done

# The program as it was compiled then, and as it compiles now.
for linkage in "${linkages[@]}"; do
    for header in "$fixtures" "$prefix/include"; do
        link_host "${CC_LINK:?}" "$linkage" program -std=c99 -Wall -Werror -I"$header" \
            "$fixtures/program.c"
        rm -rf run && mkdir run
        (cd run && ../program "$fixtures"/collection/fast.cst) >printed 2>log || fail 'program failed'
        alike "$fixtures/program.out" printed
    done
done
