#!/usr/bin/env bash
# Two processes on one cache. The first stops itself in mid-build, so that they surely meet.
# shellcheck source=tests/faults/common.sh
. "${top_srcdir:?}/tests/faults/common.sh"

holder=
trap '[ -z "$holder" ] || kill -KILL "$holder"; rm -rf "$work"' EXIT

start_holder() {
    FAULT="rename 4 $(kill -l STOP)" "$faulty" build text -o index --cache cache --force --quiet &
    holder=$!
    until grep -q '^State:.T' "/proc/$holder/status"; do
        kill -0 "$holder" || fail 'the holder did not stop'
        sleep 0.01
    done
}

# end_holder SIGNAL STATUS
end_holder() {
    local process=$holder
    holder=
    kill -"$1" "$process"
    ends_with "$2" wait "$process"
}

seq 1000 >other
ends_with 0 "$CSTKIT" build other -o other-good

start_holder
for command in 'build other -o second' 'text other' 'sa --force'; do
    # shellcheck disable=SC2086 # the command is split into words
    ends_with 1 "$CSTKIT" $command --cache cache
    says "process $holder on "
done
ends_with 0 "$CSTKIT" build other -o second --cache cache --id second
same second other-good
end_holder CONT 0
same index good

start_holder
end_holder KILL 137
ends_with 0 "$CSTKIT" build other -o second --cache cache
same second other-good
[ -z "$(find cache -name '*.cstkit-part' -o -name 'lock_*')" ] || fail "strays: $(ls cache)"
