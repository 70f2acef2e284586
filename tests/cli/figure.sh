#!/bin/bash
# Figure 1 of Gog and Ohlebusch's paper, a stage at a time and in every form of dump.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

sa='18 2 8 3 12 7 0 5 14 16 10 1 6 15 9 17 4 13 11'
lcp='0 0 1 0 5 0 1 2 3 1 1 0 1 2 2 0 1 4 0'
lf='15 11 5 1 18 12 0 16 17 13 14 6 7 8 2 9 3 4 10'
printf el_anele_lepanelen > text

cstkit text text --cache c
prints 'text\tdone\nsa\tmissing\nbwt\tmissing\nwt\tmissing\nlcp\tmissing\nbp\tmissing' cstkit status --cache c
for stage in sa bwt wt lcp bp; do
    cstkit $stage --cache c
done
prints 'done done done done done done' in_a_row cut -f2 <(cstkit status --cache c)
cstkit cst --cache c -o staged.cst
cstkit build text -o whole.cst
cmp staged.cst whole.cst
prints 29 fact whole.cst nodes
prints 19 fact whole.cst leaves
prints 'c: ok' cstkit verify --cache c
prints 'whole.cst: ok' cstkit verify whole.cst

prints "$sa" in_a_row cstkit dump sa --cache c
prints "$lcp" in_a_row cstkit dump lcp --cache c
prints "$lf" in_a_row cstkit dump lf --cache c
cmp <(cstkit dump bwt --cache c) <(printf 'nle_pl\0nnlleee_eaae')
cmp <(cstkit dump text --cache c) <(cat text - <<< '' | tr '\n' '\0')
[[ $(cstkit dump bp --cache c) =~ ^\([()]{36}\)$ ]]

prints "${sa#18 }" in_a_row cstkit dump sa --cache c --no-sentinel
prints "${lcp#0 }" in_a_row cstkit dump lcp --cache c --no-sentinel
prints nle_plnnlleee_eaae cstkit dump bwt --cache c --no-sentinel
cmp <(cstkit dump text --cache c --no-sentinel) text

read -ra rows <<< "$sa"
cmp <(cstkit dump sa --cache c --as u32) <(integers 4 "${rows[@]}")
cmp <(cstkit dump sa --cache c --as u64) <(integers 8 "${rows[@]}")
cmp <(cstkit dump sa --cache c --as npy --no-sentinel) <(
    printf '\x93NUMPY\x01\x00\x76\x00%-117s\n' "{'descr': '<u8', 'fortran_order': False, 'shape': (18,), }"
    integers 8 "${rows[@]:1}"
)

for algorithm in auto sais divsufsort ranges; do
    cstkit sa --cache c --force --algorithm $algorithm 2> log
    [[ $algorithm == auto ]] || grep -q $algorithm log
    prints "$sa" in_a_row cstkit dump sa --cache c
done
for algorithm in auto two-phase two-phase-queued two-phase-direct go kasai phi; do
    cstkit lcp --cache c --force --algorithm $algorithm --threshold 2 2> log
    [[ $algorithm == auto ]] || grep -q $algorithm log
    prints "$lcp" in_a_row cstkit dump lcp --cache c
done

# Suffix arrays made elsewhere, with and without the sentinel's row.
for size in 4 5 8; do
    for first in 0 1; do
        integers $size "${rows[@]:first}" > foreign
        cstkit text -q text --cache "from$size$first"
        cstkit sa -q --cache "from$size$first" --from foreign --as u$((8 * size))
        prints "$sa" in_a_row cstkit dump sa --cache "from$size$first"
    done
done
cstkit text -q text --cache wrong
integers 4 8 2 "${rows[@]:3}" > swapped
refused 1 swapped sa -q --cache wrong --from swapped --as u32
refused 1 swapped sa -q --cache wrong --from swapped --as u64
