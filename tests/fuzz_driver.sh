#!/bin/sh
# Seeded nonsense in the driver's flags, under a cap on memory and time. Usage: fuzz_driver.sh DRIVER [CASES]
# Lists of flags are split on purpose.
# shellcheck disable=SC2086
. tests/tally.sh
set -f

# A long run is no fault, so the sizes and counts of work are small or impossible.
"$1" --help | awk -v cases="${2:-300}" '
    function pick(list, items, n) { n = split(list, items, " "); return items[1 + int(rand() * n)] }
    $1 ~ /^--/ && $2 ~ /^(NAME|N|X)$/ {
        flags = flags " " $1
        values[$1] = $2 == "X" ? "0 1 -1 0.5 1e-300 1e300 -1e-5 1e-5 nan" : \
            "0 1 2 3 7 13 64 -1 4611686018427387904 9223372036854775809 18446744073709551614"
        if ($2 == "NAME") { list = $0; sub(/^[^:]*: /, "", list); sub(/\[.*/, "", list); gsub(/,/, "", list); values[$1] = list }
    }
    END {
        srand(20)
        while (cases-- > 0) {
            line = "--nx 9 --steps 24 --method " pick(values["--method"]) " --problem " pick(values["--problem"])
            for (k = int(rand() * 5); k >= 0; k--) { flag = pick(flags); line = line " " flag " " pick(values[flag]) }
            print line
        }
    }' >"$tmp/cases"

# Success, or else status 1 or 2 with a cause.
ends_well() {
    # shellcheck disable=SC3045
    (ulimit -v 2000000 && exec timeout 20 "$@") >/dev/null 2>"$tmp/err"
    status=$?
    [ $status = 0 ] || { [ $status -le 2 ] && grep -q '^solve: ' "$tmp/err"; } || echo "status $status: $*"
}

all_end_well() {
    while read -r flags; do
        ends_well "$1" $flags
    done <"$tmp/cases" | nothing && [ -s "$tmp/cases" ]
}

check "the driver ends well on any flags" all_end_well "$1"
finish
