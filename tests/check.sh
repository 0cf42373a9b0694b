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
headers-alone     gcc          suite sh tests/headers.sh alone
coverage          gcov         coverage
analyser          clang        analyse
suite-threads     gcc          threads
suite-aarch64     qemu-aarch64+aarch64-linux-gnu-gcc emulated qemu-aarch64 aarch64-linux-gnu-gcc -O2
suite-x86-32      qemu-i386+i686-linux-gnu-gcc emulated qemu-i386 i686-linux-gnu-gcc -Os
suite-native      gcc          unit gcc -O3 -march=native
suite-long-double gcc          unit gcc -O1 -DPINT_LONG_DOUBLE
suite-fast-math   gcc          unit gcc -O2 -ffast-math
suite-clang       clang        unit clang -O2
suite-float       gcc          unit gcc -O2 -DPINT_FLOAT
suite-no-simd     gcc          unit gcc -O1 -DPINT_NO_SIMD
driver-sanitizers gcc          driver
headers-together  gcc          suite sh tests/headers.sh together
cortex-m4         qemu-system-arm+arm-none-eabi-gcc suite sh tests/restricted/cortex_m4.sh
mpi               mpicc        mpi
suite-cblas       openblas     cblas
tidy-programs     clang-tidy   tidy_programs
package           cmake+pkg-config+git suite sh tests/package.sh
gallery           gcc          check gallery make -s gallery BUILD=$out/gallery
examples          gcc          examples
frozen            gcc          suite sh tests/frozen.sh
docs              gcc          suite sh tests/docs.sh
no-heap           gcc          check no-heap builds_and_runs gcc $c99 -O0 tests/restricted/all_methods.c
mingw             x86_64-w64-mingw32-gcc mingw
c++-example       g++          check lambdas builds_and_runs g++ -std=c++11 $warnings -I. examples/lambdas.cpp
fortran-example   gfortran     fortran
tidy-library      clang-tidy   tidy_library
warnings-gcc      gcc          strict gcc -x c $c99
warnings-clang    clang        strict clang -x c $c99
warnings-g++      g++          strict g++ -x c++ -std=c++11 $warnings -I.
warnings-clang++  clang++      strict clang++ -x c++ -std=c++11 $warnings -I.
tcc               tcc          tiny
format            clang-format format
shellcheck        shellcheck   check shellcheck shellcheck -x .ci/run .package/*.sh tests/*.sh tests/*/*.sh bench/*/*.sh
END
}

sources() {
    find pint.h pint examples tests bench -name "$1" | sort
}

# unit COMPILER FLAG...: the C suite.
unit() {
    compiler=$1
    shift
    subset="--quick ${among:-}"
    [ "${FULL:-0}" = 0 ] || subset=
    suite make -s unit BUILD="$out/$job" CC=$compiler CFLAGS="$* -Werror" ONLY="$subset"
}

# The thread sanitizer knows POSIX threads, not OpenMP.
threads() {
    export OPENMP=
    among='workers threads three_ranks on_ranks'
    unit gcc -O1 -g -fsanitize=thread -fno-pie -no-pie
    check "the pool example" builds_and_runs gcc -std=c99 -I. -O1 -fsanitize=thread -fno-pie -no-pie -pthread examples/pool.c
}

# emulated EMULATOR COMPILER FLAG: emulation is slow, so it takes the tests that reach each method and kernel.
emulated() {
    export OPENMP='' EMULATOR=$1 CASES=100
    among='sweep_of fuzzed refused times_are_right_in_the one_byte tridiagonal fft_of lu_ p3_ p5_ h5_'
    unit $2 $3 -static
}

# Of the lines of pint/ that have code.
coverage() {
    export OPENMP=
    rm -f "$out/$job"/tests/*.gcda
    unit gcc -Og --coverage
    percent=$(gcov -n "$out/$job/tests/implementation.o" | awk '
        /^File/ { ours = /pint\// }
        /^Lines/ && ours { split($2, p, /[:%]/); lines += $4; run += p[2] * $4; ours = 0 }
        END { printf "%.1f", run / lines }')
    echo "coverage: $percent% of the lines"
    check "coverage is at least 95%" test "${percent%.*}" -ge 95
}

# builds_and_runs COMPILER ARGUMENT...
builds_and_runs() {
    "$@" -o "$tmp/program" -lm && "$tmp/program"
}

tiny() {
    for program in examples/minimal.c tests/restricted/all_methods.c; do
        check "$program by tcc" builds_and_runs tcc -Wall -Werror -I. $program
    done
}

mingw() {
    { echo '#include <windows.h>' && cat "$tmp/library.c" && echo 'int main(void) { return 0; }'; } >"$tmp/windows.c"
    check "after <windows.h>" x86_64-w64-mingw32-gcc $c99 "$tmp/windows.c" -o "$tmp/windows.exe"
}

fortran() {
    check "the shim builds" gcc $c99 -c examples/fortran/shim.c -o "$tmp/shim.o"
    check "the rod" builds_and_runs gfortran -std=f2008 -Wall -Werror -J "$tmp" examples/fortran/rod.f90 "$tmp/shim.o"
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
    check "the driver builds" make -s "$out/$job/solve" BUILD="$out/$job" CC=gcc TUNED="-O0 $sanitize"
    suite sh tests/driver.sh "$out/$job/solve"
}

mpi() {
    check "the library builds" mpicc $c99 -O1 -c "$tmp/library.c" -o "$tmp/library.o"
    for program in tests/mpi/ranks examples/solve examples/mpi/heat2d; do
        check "$program builds" mpicc -std=c99 -Wall -Wextra -Werror -O1 -I. -DSOLVE_MPI $guards \
            $program.c "$tmp/library.o" -o "$tmp/${program##*/}" -lm
    done
    export OMPI_MCA_mpi_yield_when_idle=1
    suite sh tests/mpi/programs.sh "$tmp/ranks" "$tmp/solve" "$tmp/heat2d"
}

examples() {
    check "minimal.c is under 40 lines" test "$(wc -l <examples/minimal.c)" -lt 40
    for precision in $precisions; do
        flags="$c99 $(precision_flags $precision)"
        check "examples in $precision" gcc $flags $guards -fsyntax-only examples/*.c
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
    check clang-format clang-format --dry-run --Werror $(sources '*.[ch]') $(sources '*.cpp')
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
        case $file in */board.c) target=--target=thumbv7em-none-eabi ;; *) target= ;; esac
        check "clang-tidy on $file" tidy $file -- -std=c99 -I. -I"$tmp" $guards $mpi_flags $target
    done
    check "clang-tidy on the C++ example" tidy --header-filter=examples examples/lambdas.cpp -- -I. $guards
}

# By default the analyser starts from no function in a header. The bound on the paths per function
# keeps the time in step with the size of the library.
analyser() {
    clang --analyze -std=c99 -I. --analyzer-output text-minimal -Xclang -analyzer-werror \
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

# A tool is a command, several joined by +, or the library openblas.
is_installed() {
    if [ "$1" != openblas ]; then
        for name in $(echo "$1" | sed 's/+\([a-z]\)/ \1/g'); do
            command -v $name >/dev/null || return
        done
        return 0
    fi
    printf '#include <cblas.h>\nint main(void) { return 0; }\n' |
        gcc -x c - -o "$tmp/probe" -lopenblas 2>/dev/null
}

# run_job NAME TOOL COMMAND...
run_job() {
    job=$1 tool=$2
    shift 2
    if is_installed $tool; then
        implements $headers >"$tmp/library.c"
        began=$(date +%s)
        "$@"
        echo "$job: $passed ok, $failed not, in $(($(date +%s) - began)) s"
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
