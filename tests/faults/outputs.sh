#!/usr/bin/env bash
# What the command does with the file at -o, and with what its parent set up.
# shellcheck source=tests/faults/common.sh
. "${top_srcdir:?}/tests/faults/common.sh"

# As after `cstkit build -o *.fa`: known by its name, by its content, or by the other inputs' names.
printf '>one\nGATTACA\n' >sequences
printf '@one\nGATTACA\n+\nIIIIIII\n' >reads
printf '{"text": "one"}\n' >records
printf '\223NUMPY\1\0' >array
printf '\377\376>\0a\0\n\0' >utf16
gzip <text >packed
cp text book.txt
cp sequences sequences.cst
ln -s book.txt link.cst
for name in a.fa A.FASTQ a.fna.gz a.jsonl a.npy a.xz a.bin b.bin a.bin.0; do printf '\7\0\0\0' >"$name"; done
ends_with 0 "$CSTKIT" build b.bin -o b.cst --cache cache
for output in sequences reads records array utf16 packed book.txt sequences.cst link.cst a.* A.*; do
    cp "$output" before
    ends_with 2 "$CSTKIT" build -o "$output" b.bin
    says "$output.*--force"
    ends_with 2 "$CSTKIT" cst -o "$output" --cache cache
    same "$output" before
    [ ! -e "$output.cache" ] || fail "$output.cache is left"
done
ends_with 0 "$CSTKIT" build -o a.fa text --force
same a.fa good

# An index under any name, a cut-off one, an empty file and a placeholder are replaced.
cp b.cst index.fa
head -c 100 good >cut-off
: >empty.fa
echo 'to be built' >placeholder.cst
for output in index.fa cut-off empty.fa placeholder.cst; do
    ends_with 0 "$CSTKIT" build text -o "$output"
    same "$output" good
done

ends_with 2 "$CSTKIT" verify good --report cut-off
same cut-off good

ends_with 2 "$CSTKIT" build text -o -
[ ! -e ./- ] || fail 'there is a file named -'

umask 022
for mode in 600 444 664; do
    chmod "$mode" cut-off
    ends_with 0 "$CSTKIT" build text -o cut-off
    [ "$(stat -c %a cut-off)" = "$mode" ] || fail "mode $mode became $(stat -c %a cut-off)"
done
chmod 600 cut-off
ends_with 137 with_fault 'rename 2 9' build text -o cut-off
[ "$(stat -c %a cut-off.cstkit-part)" = 600 ] || fail "a private index's draft is not private"
if chown 12:34 cut-off 2>/dev/null; then
    ends_with 0 "$CSTKIT" build text -o cut-off
    [ "$(stat -c %u:%g cut-off)" = 12:34 ] || fail 'the owner changed'
fi

# A link stays, and its target is made, relative to the link's own folder.
mkdir here there
ln -s ../there/second here/first
ln -s target there/second
ends_with 0 "$CSTKIT" build text -o here/first
[[ -L here/first && -L there/second ]] || fail 'a link was replaced'
same there/target good
ln -s nowhere/index astray
ln -s loop loop
for output in astray loop; do
    ends_with 1 "$CSTKIT" build text -o "$output"
    says 'nowhere/index: No such file|loop: Too many levels'
    [ -L "$output" ] || fail "$output was replaced"
done

for signal in INT TERM; do
    (trap '' "$signal" && ends_with 0 with_fault "rename 2 $(kill -l "$signal")" build text -o "$signal")
    same "$signal" good
done

# The plan keeps to `ulimit -d`, in which a sanitizer's shadow memory does not fit.
(ulimit -d 100000 && "$CSTKIT" --version) >/dev/null 2>&1 || exit 0
seq 1 4000000 >long
ends_with 0 "$CSTKIT" build long -o index --dry-run --threads 1 >plan
grep -qE '^sa +sais' plan || fail "the unbounded plan is $(cat plan)"
(ulimit -d 100000 && ends_with 0 "$CSTKIT" build long -o index --dry-run --threads 1 >plan)
if grep -qE '^sa +sais' plan; then fail 'the plan sorts 31 MB in memory, within 100 MB'; fi
