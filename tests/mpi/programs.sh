#!/bin/sh
# The methods, the driver and the 2D example under mpirun. Usage: programs.sh RANKS DRIVER HEAT2D
# Lists of flags are split on purpose.
# shellcheck disable=SC2086
. tests/tally.sh
. tests/mpi/launch.sh
driver=$2
small='--nx 31 --steps 240 --u0 sine --source driven --window 120 --slices 7 --subdomains 4 --snapshots 6'

# same_file COUNT FLAG...: one report, and the snapshots of one process.
same_file() {
    ranks=$1
    shift
    on_ranks 1 "$driver" $small "$@" --out "$tmp/one.csv" &&
        on_ranks "$ranks" "$driver" $small "$@" --check --out "$tmp/all.csv" >"$tmp/report" &&
        [ "$(grep -c '^status: ok' "$tmp/report")" = 1 ] && cmp "$tmp/one.csv" "$tmp/all.csv"
}

# ends STATUS WORD FLAG...
ends() {
    status=$1 word=$2
    shift 2
    on_ranks 3 "$driver" $small --out "$tmp/u.csv" "$@" 2>"$tmp/err"
    [ $? = "$status" ] && [ "$(grep -c "^solve:.*$word" "$tmp/err")" = 1 ]
}

for count in 1 2 3 5; do
    suite on_ranks $count "$1"
done
check "parareal on 2 ranks" same_file 2 --method parareal --threads 2
check "paradiag on 3 ranks" same_file 3 --method paradiag --problem wave --scheme trapezoidal
check "schwarz on 5 ranks" same_file 5 --method schwarz --problem burgers --nu 0.1
check "tents on 3 ranks" same_file 3 --method tents --problem wave --scheme leapfrog --bc periodic
check "a method for one rank" ends 2 'one rank' --method ridc
check "a bad path" ends 2 missing --out "$tmp/missing/u.csv"
check "a solver failure" ends 1 stalled --tol 1e-30
check "2D heat split both ways" on_ranks 4 "$3" 2 8
check "2D heat in uneven parts" on_ranks 5 "$3" 5 2
finish
