#!/bin/sh
# Prints the whole library as one header: pint.h's guide, then each header after all that it includes.
set -eu
. tests/library.sh
sed '/^$/,$d' pint.h
for header in $(include_graph | awk '{ print $2, $1 }' | tsort | grep -v -x pint.h); do
    echo
    grep -v '^#include "' "$header"
done
