#!/bin/sh
# Tests the example driver from outside. Usage: driver.sh DRIVER
. tests/tally.sh
driver=$1
csv=$tmp/u.csv

# exits STATUS FLAG...: runs a small problem.
exits() {
    expected=$1
    shift
    "$driver" --nx 31 --steps 240 "$@" >"$tmp/out" 2>"$tmp/err"
    status=$?
    cat "$tmp/out" "$tmp/err"
    [ "$status" = "$expected" ]
}

# prints CONDITION FLAG...: a quiet success whose lines, as v[name], meet an awk condition.
prints() {
    condition=$1
    shift
    exits 0 "$@" && nothing <"$tmp/err" &&
        awk -F ': ' '!/^[a-z_]+: [^ ]/ || ($1 in v) { bad = 1 } { v[$1] = $2 }
            END { exit bad || v["status"] != "ok" || !('"$condition"') }' "$tmp/out"
}

is_refused() {
    word=$1
    shift
    exits 2 "$@" && grep -F -e "$word" "$tmp/err" && nothing <"$tmp/out"
}

# refused WORD FLAG...: bad usage, with the word in the cause.
refused() {
    check "refuses by name: $*" is_refused "$@"
}

# The names that a flag accepts, from --help.
choices() {
    "$driver" --help | sed -n "s/^  $1 NAME[^:]*: \([^[]*\).*/\1/p" | tr -d ,
}

check "no flags" "$driver"
check "--help" test -n "$(choices --method)"
check "the report" prints 'v["method"] == "parareal" && v["iterations"] > 0 && v["seconds"] > 0 &&
    v["slices"] > 1 && v["lanes"] > 0 && v["fine_steps"] >= 240 && v["workspace_bytes"] > 0 &&
    v["ideal_speedup"] > 0 && !("error" in v)'
check "--check" prints 'v["speedup"] > 0 && v["serial_seconds"] > 0' --check
check "serial stepping is its own yardstick" \
    prints 'v["method"] == "serial" && ("error" in v) && v["error"] == 0' --method serial --check

agrees() {
    check "agrees with serial stepping: $*" \
        prints '("error" in v) && v["error"] < 1e-7' --check --nu 0.1 "$@"
}
for problem in heat advection burgers; do
    for flag in --scheme --coarse --bc --u0 --source --guess; do
        for name in $(choices $flag); do
            case "$flag $name" in
            *leapfrog | *numerov) refused 'order 2' --problem $problem $flag "$name" ;;
            '--coarse rk4') agrees --problem $problem $flag "$name" --coarse-steps 10 ;; # to be stable
            *) agrees --problem $problem $flag "$name" ;;
            esac
        done
    done
done
# A method with a mesh or a scheme of its own is as close to serial stepping as the schemes' errors.
for method in $(choices --method); do
    case $method in
    paradiag-geometric | paradiag-bvm | paraexp | *idc) bound=2e-2 ;;
    tents) continue ;; # explicit schemes only
    *) bound=1e-7 ;;
    esac
    for problem in $(choices --problem); do
        case "$method $problem" in
        'stmg wave') check "stmg needs diffusion" exits 1 --method stmg --problem wave --scheme trapezoidal && continue ;;
        'parabolic-mg wave') refused 'first-order' --method "$method" --problem wave && continue ;;
        esac
        check "$method solves $problem" prints \
            'v["method"] ~ /^'"${method#auto}"'/ && ("error" in v) && v["error"] < '"$bound" \
            --method "$method" --problem "$problem" --scheme trapezoidal --nu 0.1 --u0 sine \
            --t-end 0.25 --source driven --threads 2 --check --snapshots 3 --out "$csv"
    done
done
agrees --problem advection --nu 0 --bc periodic --u0 sine
agrees --problem wave --u0 sine --scheme leapfrog --slices 4
agrees --problem wave --u0 sine --scheme numerov --method paradiag
agrees --nx 1 --steps 1
agrees --method tents --problem advection --scheme fe --u0 sine --source driven --subdomains 3
agrees --method tents --problem wave --scheme leapfrog --bc periodic --u0 sine --threads 2
agrees --steps 241 --window 100 --threads 2 --source driven

check "flags reach the method" prints 'v["slices"] == 5 && v["windows"] == 2 && v["threads"] == 2' \
    --slices 5 --window 120 --threads 2
check "--alpha" prints 'v["alpha"] == 0.125' --method paradiag --alpha 0.125
check "--stretch" prints 'v["stretch"] == 0.125' --method paradiag-geometric --stretch 0.125
check "--tol" prints 'v["estimated_error"] > 1e-7 && v["estimated_error"] < 1e-2' \
    --tol 1e-2 --coarse be --coarse-steps 1
check "--iterations 0 gives the guess" \
    prints 'v["iterations"] == 0 && v["fine_steps"] == 0 && v["coarse_steps"] == 12' \
    --iterations 0 --slices 4 --coarse-steps 3
check "--iterations makes no claim and no further sweep" \
    prints 'v["iterations"] == 1 && v["fine_steps"] == 240 && !("estimated_error" in v)' \
    --iterations 1
check "a method ignores what it has no use for" \
    prints 1 --method serial --slices 4 --alpha -1e-4 --levels 2 --speed 2

# sin(2 pi x) is an eigenvector of D2, so each step multiplies it by the scheme's R(z).
# decays HEADER BC R FLAG...
decays() {
    header=$1 bc=$2 factor=$3
    shift 3
    prints 1 --u0 sine --nu 0.5 --t-end 0.1 --bc "$bc" --tol 1e-12 --out "$csv" "$@" &&
        awk -F , -v header="$header" -v bc="$bc" '
            function off(a, b, limit) { return !(a - b <= limit && b - a <= limit) }
            BEGIN {
                pi = atan2(0, -1); wall = bc == "dirichlet"; h = 1 / (31 + wall)
                z = -0.5 * (2 * sin(pi * h) / h) ^ 2 * 0.1 / 240
            }
            NR == 1 { bad = $0 != header; columns = NF - 1; next }
            {
                x = (NR - 2 + wall) * h
                if (NF != columns + 1 || /[^-+.,0-9e]/ || off($1, x, 2e-16)) bad = 1
                for (j = 1; j <= columns; j++)
                    if (off($(j + 1), ('"$factor"') ^ (240 * j / columns) * sin(2 * pi * x), 1e-11))
                        bad = 1
            }
            END { exit bad || NR != 32 }' "$csv"
}
for method in $(choices --method); do
    case $method in paradiag-geometric | paradiag-bvm | paraexp | *idc | tents) continue ;; esac
    check "$method: CSV" decays x,u dirichlet '1 / (1 - z)' --method "$method" --scheme be
    check "$method: one snapshot" decays 'x,u(0.1)' periodic '1 / (1 - z)' \
        --method "$method" --scheme be --snapshots 1
    check "$method: snapshots inside slices" decays 'x,u(0.025),u(0.05),u(0.075),u(0.1)' periodic \
        '(2 + z) / (2 - z)' --method "$method" --scheme trapezoidal --snapshots 4 --slices 7 --check
done

plots() {
    prints 1 --plot "$tmp/u.svg" "$@" && grep -c '</svg>' "$tmp/u.svg" && grep iteration "$tmp/u.svg" &&
        ! grep -Ei '[^a-z](nan|inf)[^a-z]' "$tmp/u.svg"
}
check "--plot" plots --u0 sine
check "--plot of a direct method" plots --method paraexp --problem wave --u0 zero

# No precision meets this tolerance.
solver_fails() {
    exits 1 --tol 1e-30 --out "$1" && grep '^status: stalled$' "$tmp/out" && grep stalled "$tmp/err"
}
echo old >"$csv"
check "a solver failure" solver_fails "$csv"
check "a failure keeps an old file" grep -x old "$csv"
check "a solver failure" solver_fails "$tmp/new.csv"
check "a failure leaves no new file" test ! -e "$tmp/new.csv"

refused --frobnicate --frobnicate
refused stray stray
refused --plot --plot "$tmp/missing/u.svg"
refused maxwell --problem maxwell
refused --nx --nx
refused --out --out --check
for flag in --problem --bc --u0 --source --scheme --method --guess --coarse; do
    refused "$flag: 'nonesuch'" $flag nonesuch
done
for value in '' ' 1' 12x 1.5 1e3 -1 0 18446744073709551615 99999999999999999999; do
    refused "--steps: '$value'" --steps "$value"
done
for value in '' ' 1' 1x 1e 1,5 -1 0 nan inf 1e999 1e-999; do
    refused "--t-end: '$value'" --t-end "$value"
done
for flag in --nx --sigma --tol --threads --slices --coarse-steps --window --snapshots --alpha; do
    refused "$flag: '0'" $flag 0
done
refused alpha --method paradiag --alpha 2
refused sweep --method paradiag --guess sweep
refused theta --method paradiag-geometric --scheme sdirk22
refused --nu --nu -1
refused --iterations --iterations -1
refused --nx --nx 9000000000000000000
refused --nx --nx 1 --bc neumann
refused threads --threads 100000
refused --out --snapshots 4
refused --snapshots --snapshots 7 --out "$csv"
refused "$tmp/missing/u.csv" --out "$tmp/missing/u.csv"
refused --out --out "$tmp"
if [ -c /dev/full ]; then
    check "a full disk" exits 2 --out /dev/full
fi
finish
