#!/bin/sh
# Writes to $1 the header that declares and lists the tests in the files that follow. An unchanged
# header keeps its date.
set -eu
out=$1
shift
entries=$(sed -n -E 's/^((SLOW_)?TEST\([A-Za-z0-9_]+\)).*/\1/p' "$@")
printf '#ifdef TEST_LIST_ENTRIES\n%s\n#else\n%s\n#endif\n' "$entries" \
    "$(echo "$entries" | sed 's/$/;/')" >"$out.new"
if cmp -s "$out.new" "$out"; then rm "$out.new"; else mv "$out.new" "$out"; fi
