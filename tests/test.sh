#!/bin/sh
# make test. Usage: test.sh C_SUITE DRIVER EXAMPLE...
. tests/tally.sh
suite "$1"
suite sh tests/driver.sh "$2"
suite sh tests/fuzz_driver.sh "$2"
shift 2
for example; do
    check "$example" "$example"
done
finish
