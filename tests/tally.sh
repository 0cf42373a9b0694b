# shellcheck shell=sh
# Sourced by the test scripts: counts their checks, and gives them a scratch directory, $tmp.
set -u
LC_ALL=C
export LC_ALL
passed=0
failed=0
tally='^[0-9][0-9]* passed, [0-9][0-9]* failed$'
tmp=${TMPDIR:-/tmp}/pint-test.$$
mkdir -m 700 "$tmp" || exit 1
trap 'rm -rf "$tmp"' EXIT
trap 'exit 1' HUP INT TERM

fail() {
    failed=$((failed + 1))
    echo "FAILED: $*"
}

# check NAME COMMAND...: one check. Its output is shown only if it fails.
check() {
    check_name=$1
    shift
    if ("$@") >"$tmp/check.log" 2>&1; then
        passed=$((passed + 1))
    else
        fail "$check_name"
        cat "$tmp/check.log"
    fi
}

# suite COMMAND...: adds the tallies that a command prints to ours. A crash counts as a failure.
suite() {
    { "$@" 2>&1; echo $? >"$tmp/suite.status"; } | tee "$tmp/suite.log" | sed "/$tally/d"
    read -r suite_passed suite_failed <<END
$(awk "/$tally/"' { p += $1; f += $3 } END { print p + 0, f + 0 }' "$tmp/suite.log")
END
    passed=$((passed + suite_passed))
    failed=$((failed + suite_failed))
    if [ "$suite_failed" = 0 ]; then
        [ "$(cat "$tmp/suite.status")" = 0 ] && [ "$suite_passed" -gt 0 ] && return
        fail "$*"
    fi
}

# Succeeds if there is no input, and shows it otherwise.
nothing() {
    ! grep .
}

finish() {
    echo "$passed passed, $failed failed"
    exit $((failed > 0))
}
