# shellcheck shell=sh
# on_ranks COUNT PROGRAM [ARGUMENT]...: Open MPI over shared memory and loopback, whatever the cores.
on_ranks() {
    as_root=
    [ "$(id -u)" != 0 ] || as_root=--allow-run-as-root
    timeout 300 mpirun $as_root --oversubscribe --mca btl self,vader --mca pml ob1 \
        --mca oob_tcp_if_include lo -n "$@" </dev/null
}
