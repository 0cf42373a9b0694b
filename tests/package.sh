#!/bin/sh
# Each way to get the library, used outside the checkout, from the archive that make dist builds.
. tests/tally.sh
version=$(sed -n 's/^#define PINT_VERSION "\(.*\)"/\1/p' pint/core/config.h)
source=$tmp/pint-$version

unpack() {
    make -s dist BUILD="$tmp/build" && tar -x -z -f "$tmp/build/dist/pint-$version.tar.gz" -C "$tmp"
}

# user HEADER: a program that checks the version and a result.
user() {
    cat >"$tmp/user/main.c" <<END
#define PINT_IMPLEMENTATION
#include <$1>
#include <stdio.h>
#include <string.h>
static int step(const pint_call *call, pint_real *u)
{
    *u += call->dt;
    return 0;
}
int main(void)
{
    char version[40];
    pint_real u = 1;
    const pint_problem problem = {.size = 1, .u0 = &u, .t_end = 2, .steps = 64, .step = step};
    sprintf(version, "%d.%d.%d", PINT_VERSION_MAJOR, PINT_VERSION_MINOR, PINT_VERSION_PATCH);
    return strcmp(version, "$version") || pint_parareal(&problem, NULL, &u, NULL) || u != 3;
}
END
}

# by_flags FLAG...
by_flags() {
    cd "$tmp/user" && cc -std=c99 -Wall -Wextra -Werror main.c "$@" -o main && ./main
}

# by_cmake LINES [FLAG]...
by_cmake() {
    printf '%s\n' 'cmake_minimum_required(VERSION 3.14)' 'project(user C)' "$1" \
        'add_executable(main main.c)' 'target_link_libraries(main PRIVATE pint::pint)' \
        >"$tmp/user/CMakeLists.txt"
    shift
    rm -rf "$tmp/user/build" && cd "$tmp/user" && cmake -S . -B build "$@" && cmake --build build &&
        build/main
}

by_pkg_config() {
    export PKG_CONFIG_PATH="$tmp/prefix/share/pkgconfig"
    # shellcheck disable=SC2046
    pkg-config --exact-version="$version" pint && by_flags $(pkg-config --cflags --libs pint)
}

installs_alike() {
    make -s -C "$source" install DESTDIR="$tmp" PREFIX=/prefix &&
        cmake -S "$source" -B "$tmp/cmake" -DCMAKE_INSTALL_PREFIX="$tmp/other" &&
        cmake --install "$tmp/cmake" && diff -r "$tmp/prefix" "$tmp/other"
}

refuses_a_later_version() {
    ! by_cmake 'find_package(pint 999 REQUIRED)' -DCMAKE_PREFIX_PATH="$tmp/prefix"
}

make_repository() {
    cd "$source" && git init -q -b main . && git add . &&
        git -c user.name=pint -c user.email=pint@localhost commit -q -m archive
}

fetched() {
    by_cmake "include(FetchContent)
FetchContent_Declare(pint $1)
FetchContent_MakeAvailable(pint)"
}

mkdir "$tmp/user"
check "make dist" unpack
user pint.h
check "the single header" by_flags -I"$tmp/build/dist" -lm
user pint/methods/parareal.h
check "make install and cmake --install" installs_alike
check "pkg-config" by_pkg_config
check "find_package" by_cmake "find_package(pint $version REQUIRED)" -DCMAKE_PREFIX_PATH="$tmp/prefix"
check "find_package of a later version" refuses_a_later_version
check "add_subdirectory" by_cmake "add_subdirectory($source pint)"
check "FetchContent of the archive" fetched "URL $tmp/build/dist/pint-$version.tar.gz"
check "a repository" make_repository
check "FetchContent of a repository" fetched "GIT_REPOSITORY file://$source GIT_TAG main"
finish
