#!/bin/bash
# The programs of docs/examples print what can be worked out on paper.
set -euo pipefail
examples=${top_builddir:?}/docs/examples
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# expect EXAMPLE [ARGUMENT...] compares the example's output with standard input.
expect() {
    "$examples/$1" "${@:2}" </dev/null >output
    diff -u - output
}

printf aaaa >run.txt

printf '%s\n' 'ele occurs 2 times' '  at offset 5' '  at offset 14' | expect 01_build_and_count
printf '%s\n' 'aaa occurs 2 times' '  at offset 0' '  at offset 1' |
    expect 01_build_and_count run.txt aaa

expect 02_navigate <<'END'
2 times, length 4: "issi"
2 times, length 3: "ssi"
2 times, length 2: "si"
4 times, length 1: "i"
12 times, length 0: ""
END
printf '%s times, length %s: "%s"\n' 2 3 aaa 3 2 aa 4 1 a 5 0 '' | expect 02_navigate run.txt

{
    printf '%s\t%s\t%s\n' row SA LCP 0 6 0 1 5 0 2 3 1 3 1 3 4 0 0 5 4 0 6 2 2
    echo '(((())((()))))'
} | expect 03_own_suffix_array
{
    printf '%s\t%s\t%s\n' row SA LCP 0 4 0 1 3 0 2 2 1 3 1 2 4 0 3
    echo '((((()))))'
} | expect 03_own_suffix_array run.txt

# stages STATE COUNT SUM
stages() {
    printf '%s: %s\n' text "$1" sa "$1" bwt "$1" lcp "$1"
    echo "$2 LCP values with a sum of $3"
}
stages finished 12 12 | expect 04_stages
stages 'done before' 12 12 | expect 04_stages
stages finished 5 6 | expect 04_stages run.txt

echo '19 leaves, 29 nodes, 7 children of the root' | expect 05_replace_construct
echo '5 leaves, 9 nodes, 2 children of the root' | expect 05_replace_construct run.txt

for example in 01_build_and_count 02_navigate 03_own_suffix_array 04_stages 05_replace_construct; do
    if "$examples/$example" absent.txt 2>errors; then
        echo "$example did not fail on a missing file"
        exit 1
    fi
    grep absent.txt errors
done
