#!/bin/bash
# No name can break TSV, JSON or Graphviz output.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

needs jq dot

mkdir d
names=($'d/1\ttab' $'d/2\nline\r' 'd/3"quote' $'d/4\\' 'd/5<é>&lt;' $'d/6\xff\x01')
for name in "${names[@]}"; do
    printf 'x"\\$&' > "$name"
done
cstkit build -q d -o index

cstkit locate index x > found
prints 6 wc -l < found
row=0
while IFS=$'\t' read -r field offset; do
    printf -v name '%b' "$field"
    [[ $name == "${names[row++]}" && $offset == 0 && $field != *\"* ]]
    prints x cstkit extract index 0 1 --document "$name"
done < found
# shellcheck disable=SC2016
columns='{ count[NF]++ } END { for (n in count) print count[n] " lines of " n }'
prints '36 lines of 5' awk -F '\t' "$columns" <(cstkit mems -q index d --min-length 5)
prints '1 lines of 4' awk -F '\t' "$columns" <(cstkit repeats index --min-length 5)

cstkit info index --json --documents > info.json
iconv -f UTF-8 -t UTF-8 info.json > /dev/null
for row in 0 1 2 3 4; do
    [[ $(jq -r ".document_list[$row].name" info.json) == "${names[row]}" ]]
done
prints "36 $(wc -c < index)" jq -r '"\(.leaves) \([.parts[]] | add)"' <(cstkit info index --json)

cstkit draw index | dot -Tsvg > tree.svg 2> log
[[ ! -s log ]]
prints "$(fact index nodes)" grep -c 'class="node"' tree.svg
grep -qF 'd/5&lt;é&gt;&amp;lt;:0' tree.svg
