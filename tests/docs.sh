#!/bin/sh
# Runs the C code of the README and the tutorial, and checks that the reference names the whole API.
# Lists of flags and of files are split on purpose.
# shellcheck disable=SC2086
. tests/tally.sh
. tests/library.sh
compile="${CC:-cc} $c99"

# extract PAGE NAME: a program $tmp/NAME-K.c for the K-th block of C with a main function. The blocks
# without one are put before all later programs. Errors point into the page.
extract() {
    awk -v stem="$tmp/$2" '
        /^```c$/ { inside = 1; block = "#line " NR + 1 " \"" FILENAME "\"\n"; next }
        inside && /^```$/ {
            inside = 0
            pending = block !~ /\nint main\(/
            if (pending)
                shared = shared block
            else
                printf "%s%s", shared, block >(stem "-" ++programs ".c")
        }
        inside { block = block $0 "\n" }
        END { exit inside || pending || !programs }' "$1"
}

# runs PROGRAM [ARGUMENT OF THE COMPILER]...
runs() {
    $compile "$@" -o "$tmp/program" -lm && "$tmp/program"
}

# The functions, types and macros that the headers declare before their implementation.
public_names() {
    declarations | sed -n -e 's/^#define \([A-Za-z0-9_]*\).*/\1/p' -e 's/^} \(pint_[a-z0-9_]*\);.*/\1/p' \
        -e 's/^typedef .*(\*\(pint_[a-z0-9_]*\)).*/\1/p' -e 's/^typedef .* \(pint_[a-z0-9_]*\);.*/\1/p' |
        grep -v '_$' | sort -u
}

referenced_names() {
    tr -cs 'A-Za-z0-9_' '\n' <docs/reference.md | grep -i '^pint_' | sort -u
}

reference_is_complete() {
    public_names >"$tmp/public"
    grep -q '^pint_serial$' "$tmp/public" && referenced_names | comm -13 - "$tmp/public" | nothing
}

reference_is_current() {
    for name in $(referenced_names); do
        grep -qw "$name" $headers || echo "$name"
    done | nothing
}

links_resolve() {
    grep -o '](\([^):#]*\)[)#]' "$1" | sed 's/^](//; s/.$//' | while read -r target; do
        [ -e "$(dirname "$1")/$target" ] || echo "$target"
    done | nothing
}

check "the README's code is a program" extract README.md readme
for program in "$tmp"/readme-*.c; do
    check "the README's program" runs "$program"
done

# The tutorial's programs share one build of the implementation.
implements pint.h >"$tmp/library.c"
check "the library builds" $compile -c "$tmp/library.c" -o "$tmp/library.o"
check "the tutorial's code ends in a program" extract docs/tutorial.md tutorial
for program in "$tmp"/tutorial-*.c; do
    check "${program##*/}" runs "$program" $guards "$tmp/library.o"
done

check "the reference names everything public" reference_is_complete
check "the reference names nothing else" reference_is_current
for page in README.md docs/*.md; do
    check "the links of $page" links_resolve "$page"
done
finish
