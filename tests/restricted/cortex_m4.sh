#!/bin/sh
# Builds for a bare Cortex-M4, runs under QEMU, and prints the flash, RAM and stack that each program takes.
. tests/tally.sh
board=examples/cortex_m4

# build NAME ARGUMENT...
build() {
    name=$1
    shift
    arm-none-eabi-gcc -std=c99 -Wall -Wextra -Wdouble-promotion -Werror -Os -I. -mcpu=cortex-m4 -mthumb \
        -mfloat-abi=hard -mfpu=fpv4-sp-d16 -fno-math-errno -ffunction-sections -fdata-sections \
        -Wl,--gc-sections --specs=nano.specs -nostartfiles -T "$board/board.ld" "$@" -o "$tmp/$name"
}

runs() {
    timeout 120 qemu-system-arm -machine mps2-an386 -display none -monitor none -serial none \
        -semihosting -kernel "$tmp/$1" </dev/null >"$tmp/$1.log" 2>&1
}

# NAME: its flash, RAM and stack in bytes.
footprint() {
    { arm-none-eabi-size "$tmp/$1" && cat "$tmp/$1.log"; } |
        awk 'NR == 2 { printf "%d %d ", $1 + $2, $2 + $3 } /^stack/ { print $2 }'
}

# The library's own object: libm is free to use double inside.
needs_no_double_heap_or_stdio() {
    arm-none-eabi-nm -u "$tmp/all.o" | grep -v -E ' (mem[a-z]*|[a-z0-9]*f|__aeabi_(u?l|f2u?lz)[a-z0-9]*)$' | nothing &&
        arm-none-eabi-nm -u "$tmp/all.o" | grep -E 'printf|scanf|2d$' | nothing
}

check "every method builds" build all.o -c tests/restricted/all_methods.c
check "no double, heap or stdio" needs_no_double_heap_or_stdio
check "every method links" build all "$tmp/all.o" $board/board.c -lm
check "the example builds" build both $board/main.c $board/board.c -lm
check "Parareal alone builds" build parareal -DPINT_STEPS_ONLY $board/main.c $board/board.c -lm
for name in parareal both all; do
    check "$name runs" runs $name
    echo "$name: flash, RAM, stack: $(footprint $name)"
done
read -r flash _ stack <<END
$(footprint parareal)
END
check "Parareal fits 24 KiB of flash" test "$flash" -le 24576
check "Parareal fits 2 KiB of stack" test "$stack" -le 2048
finish
