#!/bin/bash
# mems against MUMmer, on small genomes that share mutated pieces.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# shellcheck source=tests/cli/mummer_compare.sh
source "$top_srcdir/tests/cli/mummer_compare.sh"
needs mummer

# genome SEED PREFIX: three records, made of pieces of one ancestor, with 2% substitutions.
# Some pieces are of the other strand, and some hold a run of N.
genome() {
    awk -v seed="$1" -v prefix="$2" '
        function random(bound) { state = state * 48271 % 2147483647; return state % bound }
        function base() { return substr("ACGT", random(4) + 1, 1) }
        BEGIN {
            state = 1
            for (i = 0; i < 3000; i++) ancestor[i] = base()
            state = seed
            for (record = 1; record <= 3; record++) {
                print ">" prefix record " seeded"
                for (piece = 0; piece < 12; piece++) {
                    start = random(2500); end = start + 20 + random(480); line = ""; reverse = random(3) == 0
                    for (i = start; i < end; i++) {
                        residue = i % 701 < 25 ? "N" : random(50) ? ancestor[i] : base()
                        line = reverse ? substr("TGCAN", index("ACGTN", residue), 1) line : line residue
                    }
                    print piece % 4 ? line : tolower(line)
                }
            }
        }'
}

for seed in 11 22 33; do
    genome $seed reference > reference.fa
    genome $((seed + 1)) query > query.fa
    same_mems_as_mummer reference.fa query.fa $((seed - 3))
    same_on_both_strands reference.fa query.fa $((seed - 3)) all -maxmatch
    same_on_both_strands reference.fa query.fa $((seed - 3)) unique -mumreference
done
