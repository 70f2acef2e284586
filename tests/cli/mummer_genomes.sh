#!/bin/bash
# Usage: mummer_genomes.sh CSTKIT CORPORA
# mems against MUMmer on two Klebsiella pneumoniae genomes, HS11286 and MGH 78578, with their
# plasmids, from CORPORA/genomes.fa. `make check` does not run it, since it needs the corpora.
CSTKIT=$(realpath "${1:?the path of the command}")
genomes=$(realpath "${2:?the corpora directory}")/genomes.fa
top_srcdir=$(realpath "$(dirname "$0")/../..")
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=tests/cli/mummer_compare.sh
source "$top_srcdir/tests/cli/mummer_compare.sh"
needs mummer

strain() { awk -v name="$1" '/^>/ { wanted = index($0, name) } wanted' "$genomes"; }

strain HS11286 > reference.fa
strain 'MGH 78578' > query.fa
same_mems_as_mummer reference.fa query.fa 20
echo "The same $(wc -l < ours) matches of length 20 or more."
same_on_both_strands reference.fa query.fa 20 all -maxmatch
echo "The same $(wc -l < ours) on both strands."
same_on_both_strands reference.fa query.fa 20 unique -mumreference
echo "The same $(wc -l < ours) that are unique in the reference."
