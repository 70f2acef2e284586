# shellcheck shell=bash
# Installs the libraries under $prefix, to link programs against them as a user would.
# With CSTKIT_PREFIX set, the installation there is tested instead.
# shellcheck source=tests/faults/common.sh
. "${top_srcdir:?}/tests/faults/common.sh"

prefix=${CSTKIT_PREFIX:-$work/prefix}
if [ -z "${CSTKIT_PREFIX:-}" ]; then
    mkdir -p "$prefix/lib/pkgconfig" "$prefix/include"
    (cd "$top_builddir" && ./libtool --quiet --mode=install install libcstkit.la "$prefix/lib") 2>log ||
        fail 'the libraries were not installed'
    cp "$top_builddir/cstkit.pc" "$prefix/lib/pkgconfig"
    cp "$top_srcdir/lib/cstkit.h" "$prefix/include"
fi

# The kinds of library that this build has.
linkages=()
[ ! -e "$prefix/lib/libcstkit.a" ] || linkages+=(static)
[ ! -e "$prefix/lib/libcstkit.so" ] || linkages+=(shared)
[ "${#linkages[@]}" -gt 0 ] || fail "$prefix has no library"

# link_host COMPILER static|shared OUTPUT ARGUMENT...: COMPILER may have flags. What follows a --
# among the arguments is linked after the library.
link_host() {
    local before=() library="-L$prefix/lib -lcstkit -Wl,-rpath,$prefix/lib"
    if [ "$2" = static ]; then
        library=$(pkg-config --static --libs "$prefix/lib/pkgconfig/cstkit.pc")
        library=${library/-lcstkit/$prefix/lib/libcstkit.a}
    fi
    local compiler=$1 output=$3
    shift 3
    while [ "${1---}" != -- ]; do before+=("$1") && shift; done
    # shellcheck disable=SC2086 # both are split into words
    ends_with 0 $compiler -o "$output" "${before[@]}" $library "${@:2}"
}

# glibc then fills what malloc() returns, so that nothing is zero by luck.
export MALLOC_PERTURB_=165
