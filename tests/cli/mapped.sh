#!/bin/bash
# Queries on a mapped index: threads, pipes, little memory, and a file that changes under them.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

seq 150000 > text
seq 1 7 150000 > patterns
cstkit build -q text -o index

# answers THREADS
answers() {
    cstkit count index --patterns patterns --threads "$1"
    cstkit locate index 12 --threads "$1"
    cstkit extract index 5 900000 --threads "$1"
    cstkit repeats index --min-length 10 --threads "$1"
    cstkit duplicates index --min-length 9 --threads "$1"
    cstkit mems -q index patterns --min-length 8 --threads "$1"
}
answers 1 > one
answers 5 | cmp one -
cmp <(cstkit extract index 5 900000) <(tail -c +6 text | head -c 900000)
cmp <(cstkit locate index 12) <(grep -ob 12 text | cut -d : -f 1)

# A sanitizer's shadow memory is not ours.
if ! grep -qa '__[at]san_init' "$CSTKIT"; then
    (ulimit -d 65536 && prints "$(grep -o 12 text | wc -l)" cstkit count index 12)
fi

# interfere WORDS COMMAND...: runs the command between two patterns typed on a pipe.
interfere() {
    local answer status=0
    cp index victim
    touch -d 2020-01-01 victim
    mkfifo asked answered
    "$CSTKIT" count victim --patterns - < asked > answered 2> log &
    exec 3> asked 4< answered
    echo 149999 >&3
    read -r answer <&4
    [[ $answer == $'149999\t1' ]] || fail "the pipe answered $answer"
    "${@:2}"
    echo 31415 >&3
    exec 3>&-
    wait $! || status=$?
    exec 4<&-
    rm asked answered
    if [[ $1 ]]; then
        ((status == 1)) && grep -q "victim was $1" log
    else
        ((status == 0))
    fi || fail "after ${*:2}, status $status: $(cat log)"
}
interfere 'cut short' truncate -s 0 victim
interfere 'cut short' truncate -s -1 victim
interfere changed cp index victim
interfere '' cstkit build -q patterns -o victim
