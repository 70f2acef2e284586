# shellcheck shell=bash
# Sourced after common.sh by the tests that hold mems to MUMmer.

# same_on_both_strands REFERENCE QUERY LENGTH KIND MODE: mems of this kind gives the matches of
# MUMmer in this mode, which are left in the file `ours`. MUMmer counts from 1, and with -c gives a
# reverse match's rightmost offset in the query.
same_on_both_strands() {
    cstkit build -q "$1" -o reference.cst
    cstkit mems -q reference.cst "$2" --min-length "$3" --strand both --acgt-only --kind "$4" | sort > ours
    mummer "$5" -b -c -n -F -l "$3" "$1" "$2" 2> /dev/null |
        awk -v OFS='\t' '
            /^>/ { query = $2; reverse = $3 == "Reverse"; next }
            { print query, reverse ? $3 - $4 : $3 - 1, $1, $2 - 1, $4, reverse ? "-" : "+" }' |
        sort > theirs
    grep -q -- '-$' theirs || fail 'mummer found nothing on the reverse strand'
    cmp ours theirs
}
