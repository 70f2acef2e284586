#!/usr/bin/env bash
# A build removes and replaces only what it made.
# shellcheck source=tests/faults/common.sh
. "${top_srcdir:?}/tests/faults/common.sh"

cp text original
ln text hard
ln -s text soft
for output in text ./text "$PWD/text" hard soft; do
    if "$CSTKIT" build text -o "$output" --force 2>log; then fail "-o $output was taken"; fi
    says 'input'
    same text original
done

# Inputs that have the names of the build's own files.
for input in out/index.cstkit-part out/index.cache/{text_cst.sdsl,sa_cst.sdsl,sa_cst.sdsl.cstkit-part} \
    out/index.cache/{lock,manifest,wt}_cst.cstkit; do
    mkdir -p out/index.cache
    cp original "$input"
    if "$CSTKIT" build "$input" -o out/index --force 2>log; then same out/index good; fi
    same "$input" original
    rm -r out
done

# The user's files in a cache, be it named or the default one.
for cache in '' named; do
    directory=${cache:-index.cache}
    mkdir -p "$directory/folder"
    theirs=(notes folder/sa_cst.sdsl sa_other.sdsl sa_cst.sdsl.bak)
    for file in "${theirs[@]}"; do cp original "$directory/$file"; done
    ends_with 137 with_fault 'rename 4 9' build text -o index ${cache:+--cache "$cache"}
    ends_with 0 "$CSTKIT" build text -o index --force ${cache:+--cache "$cache"}
    same index good
    for file in "${theirs[@]}"; do same "$directory/$file" original; done
done
holds_only index.cache folder notes sa_cst.sdsl.bak sa_other.sdsl

# A file that has one of sdsl's names, but that no build made, goes only with --force.
for name in {text,sa,bwt,lcp}_cst.sdsl; do
    mkdir clash
    cp original "clash/$name"
    ends_with 1 "$CSTKIT" build text -o index --cache clash
    says "$name"
    same "clash/$name" original
    ends_with 0 "$CSTKIT" build text -o index --cache clash --force
    same index good
    rm -r clash
done
