#!/bin/sh
# What a header-only library owes the programs that include it. Usage: headers.sh alone | together
# Lists of flags and of headers are split on purpose.
# shellcheck disable=SC2046,SC2086
. tests/tally.sh
. tests/library.sh

# These read the source from standard input. Without optimisation no function is dropped; without
# PIC, tables of function pointers are read-only data.
parse() {
    gcc $c99 "$@" -fsyntax-only -x c -
}
object() {
    object_name=$1
    shift
    gcc $c99 -O0 -fno-pic -fno-stack-protector "$@" -c -x c - -o "$tmp/$object_name.o"
}

# program OBJECT...
program() {
    (cd "$tmp" && gcc -no-pie "$@" -lm -o program)
}

# symbols OBJECT NM_FLAG...
symbols() {
    symbols_of=$1
    shift
    nm -P "$@" "$tmp/$symbols_of" | cut -d ' ' -f 1
}

exports() {
    symbols "$1" -g --defined-only
}

# Each declaration, definition and use of a public function in the source on standard input.
defined() {
    gcc $c99 -E -x c - | grep -o 'pint_[a-z0-9_]*_double' | sort
}

# Alone and repeated, a header declares; and it links whether it was declared first or not.
stands_alone() {
    includes "$1" "$1" | parse &&
        { includes "$1" && implements "$1" "$1"; } | object later && program main.o later.o &&
        implements "$1" | defined >"$tmp/first" && { includes "$1" && implements "$1"; } | defined | diff "$tmp/first" -
}

# A private header declares nothing.
compiles_alone() {
    implements "$1" "$1" | parse
}

alone() {
    echo 'int main(void) { return 0; }' | object main
    for header in $headers; do
        if grep -q '^#ifndef PINT_.*_H_$' "$header"; then
            check "$header stands alone" stands_alone "$header"
        else
            check "$header compiles alone" compiles_alone "$header"
        fi
    done
}

# builds_whole OBJECT FLAG...
builds_whole() {
    implements pint.h | object "$@"
}

# The same functions come out as from pint.h.
any_order() {
    implements $(printf '%s\n' $headers | sort -r) $headers | object reversed &&
        exports double.o >"$tmp/whole" && exports reversed.o | diff "$tmp/whole" -
}

# <windows.h> defines these.
after_hostile_macros() {
    {
        echo '#include <complex.h>'
        echo '#define min(a, b) @'
        echo '#define max(a, b) @'
        printf '#define %s @\n' near far small
        implements $headers
    } | parse
}

switch_compiles() {
    { echo '#include <stdlib.h>' && implements $headers; } | parse "$@"
}

# Against stand-in declarations, so that it needs no BLAS. Long double keeps the own code.
cblas_switch() {
    mkdir "$tmp/blas" && {
        echo 'enum { CblasRowMajor, CblasNoTrans };'
        echo '#define GEMM(T) (int, int, int, int, int, int, T, const T *, int, const T *, int, T, T *, int)'
        echo 'void cblas_sgemm GEMM(float), cblas_dgemm GEMM(double);'
    } >"$tmp/blas/cblas.h" || return
    for precision in $precisions; do
        implements pint/kernels/dense.h |
            object blas -DPINT_USE_CBLAS -I"$tmp/blas" $(precision_flags $precision) &&
            echo $precision $(symbols blas.o -u | grep cblas)
    done >"$tmp/calls"
    printf '%s\n' 'double cblas_dgemm' 'float cblas_sgemm' long-double | diff - "$tmp/calls"
}

one_precision_only() {
    includes pint.h | parse -DPINT_FLOAT -DPINT_LONG_DOUBLE 2>&1 | grep 'at most one'
}

# user NAME FLAG...: an object whose function NAME returns 0 if the library computes correctly.
user() {
    user_name=$1
    object "$@" <<END
#include "pint.h"
static int step(const pint_call *call, pint_real *u)
{
    *u += call->dt;
    return 0;
}
int $user_name(void)
{
    pint_real u = 1;
    const pint_problem problem = {.size = 1, .u0 = &u, .t_end = 2, .steps = 64, .step = step};
    return pint_parareal(&problem, NULL, &u, NULL) != PINT_OK || u != 3;
}
END
}

# both_run OBJECT...: beside the users `one` and `two`.
both_run() {
    echo 'int one(void), two(void); int main(void) { return one() || two(); }' | object both &&
        program both.o one.o two.o "$@" && "$tmp/program"
}

two_precisions() {
    user one && user two -DPINT_FLOAT && both_run double.o float.o long-double.o
}

mismatch_fails_to_link() {
    user main -DPINT_FLOAT && program main.o double.o 2>&1 | grep pint_parareal_float
}

two_static_copies() {
    user one -DPINT_STATIC -DPINT_IMPLEMENTATION && user two -DPINT_STATIC -DPINT_IMPLEMENTATION &&
        both_run && symbols one.o -g | grep -i pint | nothing
}

pays_for_its_own_methods() {
    implements pint/methods/parareal.h | object single && exports single.o >"$tmp/single" &&
        grep -q parareal "$tmp/single" && grep -E 'diag|mgrit|sdc|fft|eigen|schwarz' "$tmp/single" | nothing
}

steps_only() {
    user one -DPINT_STATIC -DPINT_IMPLEMENTATION -DPINT_STEPS_ONLY -O1 && user two && both_run double.o &&
        symbols one.o | grep -E 'krylov|newton|dirk' | nothing
}

# The suffix keeps the precisions apart.
exports_are_marked() {
    exports $1.o | grep -v "^pint_.*_$(echo $1 | tr - _)\$" | nothing
}

no_writable_data() {
    nm -P "$tmp/$1.o" | awk '$2 ~ /^[bBCdDgGsS]$/' | nothing
}

# imports_only OBJECT PATTERN: besides the pattern, only what <math.h> and <string.h> declare.
imports_only() {
    {
        printf '#include <%s.h>\n' math string
        echo 'void imports(void) {'
        symbols "$1" -u | grep -v -x -E "$2" | sed 's/.*/(void)&;/'
        echo '}'
    } | parse
}

no_heap() {
    builds_whole no_heap -DPINT_NO_MALLOC && imports_only no_heap.o ''
}

macros_are_marked() {
    grep -n -E '^ *# *(define|undef) ' $headers | grep -v -E '(define|undef) +(pint|PINT)_' | nothing
}

system_includes() {
    grep -n '# *include *<' $headers | grep -v -e '/dense\.h:.*<cblas\.h>' -e '/standby\.h:.*<omp\.h>' |
        grep -v -E '<(float|limits|math|stdarg|stddef|stdint|stdlib|string)\.h>' | nothing
}

# A pragma binds to the next statement, or sits between a push and its pop. Reading the text covers
# every branch of the preprocessor.
pragmas_end() {
    for header in $headers; do
        awk '!/# *pragma|_Pragma *\(/ || /omp (parallel|for|simd)|unroll|ivdep|clang loop/ { next }
            /push/ { depth++; next }
            /pop/ { depth--; next }
            depth <= 0 { print FILENAME ": " $0 }
            END { if (depth) print FILENAME ": pushes and pops do not match" }' "$header"
    done | nothing
}

folders_in_order() {
    include_graph | awk '
        function rank(path, parts) { return order[parts[split(path, parts, "/") > 1 ? 2 : 1]] }
        BEGIN {
            n = split("core kernels problem steppers theory methods models solve.h pint.h", names)
            for (i = 1; i <= n; i++) order[names[i]] = i
        }
        !rank($1) || !rank($2) || rank($2) > rank($1) { print $1 " includes " $2 }' | nothing
}

no_circles() {
    include_graph | tsort >/dev/null
}

together() {
    for precision in $precisions; do
        check "$precision: compiles" builds_whole $precision $(precision_flags $precision)
        check "$precision: exports only pint_ names" exports_are_marked $precision
        check "$precision: no writable data" no_writable_data $precision
        check "$precision: no stdio, abort or exit" imports_only $precision.o 'malloc|free'
    done
    for switch in -DPINT_STATIC -DPINT_NO_MALLOC -DPINT_NO_SIMD -DPINT_STEPS_ONLY -fopenmp \
        '-DPINT_MALLOC(n)=calloc(n,1) -DPINT_FREE(p)=free(p)'; do
        check "compiles with $switch" switch_compiles $switch
    done
    for property in any_order after_hostile_macros one_precision_only two_precisions \
        mismatch_fails_to_link pays_for_its_own_methods steps_only two_static_copies no_heap macros_are_marked system_includes \
        pragmas_end folders_in_order no_circles cblas_switch; do
        check $property $property
    done
}

case $1 in
alone) alone ;;
together) together ;;
*) fail "unknown part $1" ;;
esac
finish
