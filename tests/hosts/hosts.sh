#!/usr/bin/env bash
# Hosts that could disturb the library get the command's bytes, from either kind of library.
# shellcheck source=tests/hosts/common.sh
. "${top_srcdir:?}/tests/hosts/common.sh"

{ seq 1 6000; seq 1 3000; } >text
for profile in fast small sada; do
    ends_with 0 "$CSTKIT" build text -o "$profile.good" --profile "$profile"
done

# writes PROFILES COMMAND...
writes() {
    rm -f ./*.cst
    ends_with 0 "${@:2}"
    for profile in $1; do same "$profile.cst" "$profile.good"; done
}

# The host's libsdsl, which we do not link, moves huge pages with a memcpy() that overlaps.
echo interceptor_via_lib:libsdsl.so >suppressions
export ASAN_OPTIONS=${ASAN_OPTIONS:+$ASAN_OPTIONS:}suppressions=$PWD/suppressions

objects=$top_builddir/tests/hosts
for linkage in "${linkages[@]}"; do
    link_host "${CXX_LINK:?}" "$linkage" example "$objects/libexample.a" -- -lsdsl
    ends_with 0 ./example text >/dev/null
    same sdsl.cst fast.good

    link_host "$CXX_LINK" "$linkage" sdsl2 "$objects/libsdsl2.a" -- -lsdsl
    writes 'fast small sada' ./sdsl2
    writes 'fast small sada' ./sdsl2 hugepages

    if [ -e "$objects/libsdsl3.a" ]; then
        link_host "$CXX_LINK" "$linkage" sdsl3 "$objects/libsdsl3.a"
        writes 'fast small sada' ./sdsl3
    fi

    link_host "${CC_LINK:?}" "$linkage" large_tls -D_GNU_SOURCE -I"$prefix/include" \
        "$top_srcdir/tests/hosts/large_tls.c" -- -ldl
    CSTKIT_TEST=tiny writes fast ./large_tls
done

# No name in sdsl's namespace is defined, or left for a host or libsdsl to define.
for library in "$prefix"/lib/libcstkit.{a,so}; do [ ! -e "$library" ] || nm "$library"; done >symbols
grep -q cstkit_build symbols || fail 'nm lists no symbols'
if grep -E '[^0-9]4sdsl[0-9A-Z]' symbols >log; then fail "the library has sdsl's names"; fi

[ -e "$objects/libsdsl3.a" ] || { echo 'sdsl 3 is missing (Debian: libseqan3-dev)' && exit 77; }
