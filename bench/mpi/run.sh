#!/bin/sh
# Two ranks against one, and the counts behind docs/scaling.md. Usage: run.sh BUILD
set -eu
. tests/mpi/launch.sh

# gain NAME PROGRAM [ARGUMENT]...
gain() {
    name=$1
    shift
    one=$(on_ranks 1 "$@")
    two=$(on_ranks 2 "$@")
    printf '%s\n' "$one" "$two" | awk -v name="$name" '/^seconds/ { s[++n] = $2 }
        END { printf "%s: %.3f s on one rank, %.3f s on two, %.2fx\n", name, s[1], s[2], s[1] / s[2] }'
}

gain 'black-box heat' "$1/bench/mpi/black_box"
gain '2D heat' "$1/examples/mpi/heat2d" 1 16384
on_ranks 16 "$1/bench/mpi/scaling"
