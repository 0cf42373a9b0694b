#!/bin/sh
# make check: lint, and the tests in each configuration, as independent jobs on all cores.
# Usage: check.sh [part of a job's name]. FULL=1 runs the slow tests too. A job whose tool is missing
# is skipped, or fails if CI is set.
# Lists of flags and of files are split on purpose.
# shellcheck disable=SC2046,SC2086
. tests/tally.sh
. tests/library.sh
out=${BUILD:-build}/check
sanitize='-g -fsanitize=address,undefined -fno-sanitize-recover=all'
# The address sanitizer can clash with the random placement of a position-independent program.
sanitize="$sanitize -fno-pie -no-pie"
# The options of the calling make are not meant for the builds below.
unset MAKEFLAGS MFLAGS

# Name, tool, command. The longest come first, so that the cores finish together.
job_table() {
    cat <<END
suite-sanitizers  gcc          unit gcc -O1 $sanitize
analyser          clang        analyse
suite-native      gcc          unit gcc -O3 -march=native
suite-fast-math   gcc          unit gcc -O2 -ffast-math
suite-clang       clang        unit clang -O2
suite-float       gcc          unit gcc -O2 -DPINT_FLOAT
suite-long-double gcc          unit gcc -O1 -DPINT_LONG_DOUBLE
suite-no-simd     gcc          unit gcc -O1 -DPINT_NO_SIMD
suite-cblas       openblas     cblas
headers-alone     gcc          suite sh tests/headers.sh alone
headers-together  gcc          suite sh tests/headers.sh together
tidy-programs     clang-tidy   tidy_programs
tidy-library      clang-tidy   tidy_library
mpi               mpicc        mpi
driver-sanitizers gcc          driver
examples          gcc          examples
docs              gcc          suite sh tests/docs.sh
gallery           gcc          check gallery make -s gallery BUILD=$out/gallery
warnings-gcc      gcc          strict gcc -x c $c99
warnings-clang    clang        strict clang -x c $c99
warnings-g++      g++          strict g++ -x c++ -std=c++11 $warnings -I.
warnings-clang++  clang++      strict clang++ -x c++ -std=c++11 $warnings -I.
tcc               tcc          check tcc tcc -Wall -Werror -I. -lm -run examples/minimal.c
format            clang-format format
shellcheck        shellcheck   check shellcheck shellcheck -x .ci/run tests/*.sh tests/*/*.sh bench/*/*.sh
END
}

sources() {
    find pint.h pint examples tests bench -name "$1" | sort
}

# unit COMPILER FLAG...: the C suite.
unit() {
    compiler=$1
    shift
    subset=--quick
    [ "${FULL:-0}" = 0 ] || subset=
    suite make -s unit BUILD="$out/$job" CC=$compiler CFLAGS="$* -Werror" ONLY=$subset
}

# The product and the exponential through OpenBLAS.
cblas() {
    for precision in double float; do
        suite make -s unit BUILD="$out/$job/$precision" CC=gcc TESTS=tests/test_kernels_dense.c \
            CFLAGS="-O1 -Werror -DPINT_USE_CBLAS $(precision_flags $precision | cut -d ' ' -f 1)" \
            LDLIBS=-lopenblas ONLY=
    done
}

driver() {
    check "the driver builds" make -s "$out/$job/solve" BUILD="$out/$job" CC=gcc TUNED="-Og $sanitize"
    suite sh tests/driver.sh "$out/$job/solve"
}

mpi() {
    check "the library builds" mpicc $c99 -O1 -c "$tmp/library.c" -o "$tmp/library.o"
    for program in tests/mpi/ranks examples/solve examples/mpi/heat2d; do
        check "$program builds" mpicc -std=c99 -Wall -Wextra -Werror -O1 -I. -DSOLVE_MPI $guards \
            $program.c "$tmp/library.o" -o "$tmp/${program##*/}" -lm
    done
    suite sh tests/mpi/programs.sh "$tmp/ranks" "$tmp/solve" "$tmp/heat2d"
}

examples() {
    check "minimal.c is under 40 lines" test "$(wc -l <examples/minimal.c)" -lt 40
    for precision in $precisions; do
        flags="$c99 $(precision_flags $precision)"
        check "examples in $precision" gcc $flags -fsyntax-only examples/*.c
        check "minimal.c builds in $precision" gcc $flags examples/minimal.c -o "$tmp/$precision" -lm
        check "minimal.c converges in $precision" "$tmp/$precision"
    done
}

# strict COMPILER FLAG...: the library in each precision and vector width.
strict() {
    for precision in $precisions; do
        for target in '' -march=native; do
            check "$1, $precision $target" "$@" $(precision_flags $precision) $target -fsyntax-only \
                "$tmp/library.c"
        done
    done
}

format() {
    check clang-format clang-format --dry-run --Werror $(sources '*.[ch]')
}

tidy() {
    clang-tidy --quiet --config-file=.clang-tidy "$@"
}

tidy_library() {
    check "clang-tidy on the library" tidy "$tmp/library.c" -- -std=c99 -I.
}

tidy_programs() {
    sh tests/list.sh "$tmp/test_list.h" tests/*.c
    mpi_flags=$(mpicc --showme:compile 2>/dev/null | sed 's/-I/-isystem /g')
    for file in $(sources '*.c'); do
        case $file in */mpi/*) [ -n "$mpi_flags" ] || continue ;; esac
        check "clang-tidy on $file" tidy $file -- -std=c99 -I. -I"$tmp" $guards $mpi_flags
    done
}

# By default the analyser starts from no function in a header. The bound on the paths per function
# keeps the time in step with the size of the library.
analyser() {
    clang --analyze -std=c99 -I. --analyzer-output text -Xclang -analyzer-werror \
        -Xclang -analyzer-opt-analyze-headers -Xclang -analyzer-config -Xclang max-nodes=50000 "$1"
}

finds_a_planted_bug() {
    printf 'PINT_PRIVATE_ int planted(void) { int *p = 0; return *p; }\n' >"$tmp/planted.h"
    includes pint/core/config.h planted.h >"$tmp/planted.c"
    ! analyser "$tmp/planted.c" 2>"$tmp/found" && grep NullDereference "$tmp/found"
}

analyse() {
    check "the analyser reads headers" finds_a_planted_bug
    check "the analyser finds nothing" analyser "$tmp/library.c"
}

# A tool is a command, or the library openblas.
is_installed() {
    [ "$1" = openblas ] || { command -v "$1" >/dev/null; return; }
    printf '#include <cblas.h>\nint main(void) { return 0; }\n' |
        gcc -x c - -o "$tmp/probe" -lopenblas 2>/dev/null
}

# run_job NAME TOOL COMMAND...
run_job() {
    job=$1 tool=$2
    shift 2
    if is_installed $tool; then
        implements $headers >"$tmp/library.c"
        "$@"
        echo "$job: $passed ok, $failed not"
    elif [ -n "${CI:-}" ]; then
        fail "$job: $tool is missing"
    else
        echo "$job: skipped, since $tool is missing"
    fi
}

run_jobs() {
    job_table | awk -v part="$1" 'index($1, part) { print $1 }' |
        xargs -n 1 -P "$(getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2)" sh "$0" --job
}

if [ "${1:-}" = --job ]; then
    # Printed at once, so that the output of two jobs does not mix.
    run_job $(job_table | awk -v name="$2" '$1 == name') >"$tmp/job.log" 2>&1
    cat "$tmp/job.log"
else
    suite run_jobs "${1:-}"
fi
finish
