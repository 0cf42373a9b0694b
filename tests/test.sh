#!/bin/sh
# make test. Usage: test.sh C_SUITE DRIVER EXAMPLE...
. tests/tally.sh

in_halves() {
    HALF=0 "$1" >"$tmp/half.log" &
    HALF=1 "$1"
    second=$?
    wait $!
    first=$?
    cat "$tmp/half.log"
    return $((first | second))
}

suite in_halves "$1"
suite sh tests/driver.sh "$2"
suite sh tests/fuzz_driver.sh "$2"
shift 2
for example; do
    check "$example" "$example"
done
finish
