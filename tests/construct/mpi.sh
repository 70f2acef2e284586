#!/bin/bash
# Real ranks on this machine, over shared memory, give the bytes of a plain build.
# shellcheck source=tests/cli/common.sh
. "${top_srcdir:?}/tests/cli/common.sh"
program=${top_builddir:?}/cstkit-mpi
write_text=$top_builddir/tests/support/write_text
[[ -x $program && ${MPIRUN-} ]] || exit 77
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_plm=isolated
# Open MPI keeps its own memory until it exits.
export ASAN_OPTIONS=${ASAN_OPTIONS-}:detect_leaks=0

# together RANKS OPTION...
together() { "$MPIRUN" -np "$1" "$program" build input -o together.cst "${@:2}" < /dev/null; }

same_as_plain() {
    cstkit build input -o plain.cst --quiet "${@:2}"
    together "$@" --quiet
    cmp plain.cst together.cst || fail "$1 ranks with '${*:2}'"
    [[ ! -e together.cst.cache ]] || fail "left behind: $(ls together.cst.cache)"
}

"$write_text" 700000 4 3000 > input
for ranks in 1 2 3; do same_as_plain "$ranks"; done
"$write_text" 5000 3 900 > input
CSTKIT_TEST=wide,tiny same_as_plain 3 --threshold 7 --profile sada
CSTKIT_TEST=tiny same_as_plain 2 --format u16 --threads 2
: > input
same_as_plain 3

status=0
"$MPIRUN" -np 2 "$program" build absent -o x.cst 2> errors < /dev/null || status=$?
((status == 1 && $(grep -c absent errors) == 1)) || fail "status $status: $(cat errors)"

# Each rank writes down its process id, and rank 1 is killed once a range is finished.
"$write_text" 8000000 4 3000 > input
cstkit build input -o plain.cst --quiet
rm together.cst
# shellcheck disable=SC2016 # the rank's shell expands these
"$MPIRUN" -np 2 sh -c 'echo $$ > pid.$OMPI_COMM_WORLD_RANK && exec "$@"' - \
    "$program" build input -o together.cst --threads 1 --cache cache --quiet < /dev/null &> killed.log &
until compgen -G 'cache/sa-piece-*.cstkit' > /dev/null; do
    kill -0 $! || fail "the job ended before any range: $(cat killed.log)"
    sleep 0.01
done
kill -KILL "$(cat pid.1)"
! wait $! || fail 'the job outlived its rank'
while kill -0 "$(cat pid.0)" 2> /dev/null; do sleep 0.05; done
pieces=(cache/sa-piece-*.cstkit)
printf damage >> "${pieces[0]}"
together 3 --cache cache 2> rerun.log
cmp plain.cst together.cst
((${#pieces[@]} == 1)) || grep -q "kept $((${#pieces[@]} - 1)) of" rerun.log || fail "$(cat rerun.log)"
! compgen -G 'cache/*piece*' || fail 'pieces were left behind'
