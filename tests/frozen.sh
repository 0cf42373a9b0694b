#!/bin/sh
# The programs in tests/frozen/ stand for those of users. They must keep building and passing, so
# they are never edited. A new public name gets a new program there, and a new line in SUMS.
# Lists of flags and of files are split on purpose.
# shellcheck disable=SC2086
. tests/tally.sh
. tests/library.sh
compile="${CC:-cc} -std=c99 -Wall -Wextra -Wpedantic -Werror -O1 -I."

is_unedited() {
    (cd tests/frozen && cksum -- *.[ch] | diff SUMS -)
}

runs() {
    $compile $guards "$1" "$tmp/library.o" -o "$tmp/program" -lm && "$tmp/program"
}

# Prints the words of its input that match the pattern, once each, without the private ones.
words() {
    grep -o "$1" | grep -o '[A-Za-z][A-Za-z0-9_]*' | grep -v '_$' | sort -u
}

# The switches are set from outside a program.
uses_each_name() {
    cat tests/frozen/*.[ch] | words '[pP][iI][nN][tT]_[A-Za-z0-9_]*' >"$tmp/used"
    declarations | ${CC:-cc} -fpreprocessed -dD -E -P -w -x c - | grep -v '^#\(if\|elif\|error\)' |
        words '[pP][iI][nN][tT]_[A-Za-z0-9_]*' >"$tmp/names"
    grep -q '^PINT_OK$' "$tmp/names" && comm -13 "$tmp/used" "$tmp/names" | nothing
}

uses_each_field() {
    cat tests/frozen/*.[ch] | words '[.>][A-Za-z][A-Za-z0-9_]*' >"$tmp/used"
    declarations | ${CC:-cc} -fpreprocessed -E -P -w -x c - | sed -n '/struct pint_[a-z_]* {/,/^}/{/^ /p;}' |
        tr '\n;' ' \n' | sed 's/.*(\*\([a-z_]*\))(.*/\1/; s/\[[^]]*]//g; s/$/,/' |
        words '[A-Za-z0-9_]*,' >"$tmp/fields"
    grep -q '^monitor$' "$tmp/fields" && comm -13 "$tmp/used" "$tmp/fields" | nothing
}

implements pint.h >"$tmp/library.c"
check "the frozen programs are unedited" is_unedited
check "they use each public name" uses_each_name
check "they use each public field" uses_each_field
check "the library builds" $compile -c "$tmp/library.c" -o "$tmp/library.o"
for program in tests/frozen/*.c; do
    check "$program" runs "$program"
done
finish
