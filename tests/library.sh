# shellcheck shell=sh disable=SC2034
# Sourced by the scripts that inspect the library: its headers, and the warnings that it is free of.
headers="pint.h $(find pint -name '*.h' | sort)"
warnings='-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wvla -Werror'
c99="-std=c99 $warnings -Wstrict-prototypes -I."
precisions='double float long-double'

# With these flags a program sees only the declarations, and can share a build of the library.
# shellcheck disable=SC2086
guards=$(sed -n 's/^#define \(PINT_[A-Z0-9_]*_C_\)$/-D\1/p' $headers)

precision_flags() {
    case $1 in
    float) echo -DPINT_FLOAT -Wdouble-promotion ;;
    long-double) echo -DPINT_LONG_DOUBLE ;;
    esac
}

# includes HEADER...: the source text that includes them.
includes() {
    printf '#include "%s"\n' "$@"
}

# implements HEADER...: the same, with their implementation.
implements() {
    echo '#define PINT_IMPLEMENTATION'
    includes "$@"
}

# shellcheck disable=SC2086
# Lines of "includer included", as paths from the top.
include_graph() {
    grep '^ *# *include *"' $headers |
        sed -e 's|^\(\([^:]*/\)\{0,1\}[^:/]*\):[^"]*"\([^"]*\)".*|\1 \2\3|' -e 's|[^/ ]*/\.\./||g'
}

# What the headers have before their implementation.
declarations() {
    for header in $headers; do
        sed '/^#if defined(PINT_IMPLEMENTATION)/,$d' "$header"
    done
}
