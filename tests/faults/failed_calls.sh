#!/usr/bin/env bash
# Failed calls and real system limits, through the command. test_failed_calls tries every call of
# the library; here are the first and the last, which are the command's own, and a seeded sample.
# shellcheck source=tests/faults/common.sh
. "${top_srcdir:?}/tests/faults/common.sh"

mkdir out
build=(build text -o out/index --threads 2 --quiet)

recovers() {
    ends_with 0 with_fault 'change 0' "${build[@]}"
    same out/index good
    holds_only out index
    rm out/index
}

# fails_or_works CAUSE COMMAND...: one line that names the cause, or success. Counts $failures.
fails_or_works() {
    local status=0
    "${@:2}" >printed 2>log || status=$?
    [ "$status" != 0 ] || return 0
    [[ $status = 1 && $(wc -l <log) = 1 ]] || fail "status $status from: ${*:2}"
    says "$1"
    failures=$((failures + 1))
    return 1
}

declare -A causes=([open]='Too many open files' [read]='Input/output error' [memory]=memory
    [write]='No space left' [sync]='Input/output error' [rename]='Input/output error')
for kind in open read write sync rename memory; do
    calls=$(count_calls "$kind" "${build[@]}")
    rm out/index
    points=(1 2 "$calls")
    failures=0
    # Many calls may fail without harm, such as half of the reads, which ask about the machine.
    for ((tries = 0; tries < 6 || (failures == 0 && tries < 40); tries++)); do
        draw "$calls"
        point=${points[tries]:-$drawn}
        if fails_or_works "${causes[$kind]}" with_fault "$kind $point" "${build[@]}"; then
            same out/index good
        fi
        recovers
    done
    [ "$failures" -gt 0 ] || fail "no failed $kind was reported"
done

grep -bo 29 text | cut -d: -f1 >offsets
calls=$(count_calls memory locate good 29)
for point in 1 2 3 $((calls / 2)) $(seq $((calls - 5)) "$calls"); do
    if fails_or_works memory with_fault "memory $point" locate good 29; then same printed offsets; fi
done

# limited OPTION VALUE ARGUMENT...
limited() { (ulimit "$1" "$2" && exec "$CSTKIT" "${@:3}"); }

for kilobytes in 1 2 4; do
    ends_with 1 limited -f "$kilobytes" "${build[@]}"
    says 'out/index.*File too large'
    recovers
done

# The lowest limit at which the command starts depends on the system's libraries.
failures=0
for files in {4..24}; do
    limited -n "$files" --version >/dev/null 2>&1 || continue
    if fails_or_works 'Too many open files' limited -n "$files" "${build[@]}"; then break; fi
    recovers
done
[ "$failures" -gt 0 ] || fail 'no limit on open files was felt'
same out/index good
rm out/index

# A sanitizer's shadow memory fits no limit on the address space.
limited -v 1000000 --version >/dev/null 2>&1 || exit 0
seq 1 300000 >text
ends_with 0 "$CSTKIT" build text -o good
failures=0
for ((kilobytes = 20000; kilobytes < 1000000; kilobytes += 8000)); do
    limited -v $((kilobytes - 1000)) --version >/dev/null 2>&1 || continue
    if fails_or_works memory limited -v "$kilobytes" "${build[@]}"; then break; fi
done 2>/dev/null
[ "$failures" -gt 0 ] || fail 'no limit on the address space was felt'
same out/index good
holds_only out index
