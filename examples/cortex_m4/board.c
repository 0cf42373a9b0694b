/* Starts a Cortex-M4 with no operating system, runs main, and tells a debugger or QEMU its status
 * and the stack that it used. */
#include <stdint.h>

enum {
    WRITE_TEXT = 0x04,
    EXIT_WITH_STATUS = 0x20,
    UNTOUCHED = 0x5a5a5a5a
};

extern uint32_t data_begin[], data_end[], data_image[], bss_end[], stack_top[];
int main(void);
void reset(void);

static void semihost(uint32_t operation, const void *argument)
{
    __asm__ volatile("mov r0, %0\n mov r1, %1\n bkpt 0xab"
                     :
                     : "r"(operation), "r"(argument)
                     : "r0", "r1", "memory");
}

static void leave(int status)
{
    const uint32_t reason[] = {0x20026, (uint32_t)status};
    for (;;)
        semihost(EXIT_WITH_STATUS, reason);
}

static void trap(void)
{
    leave(255);
}

static void report_stack(const char *base)
{
    static char text[] = "stack: ...... bytes\n";
    const uint32_t *deepest = bss_end;
    while (*deepest == UNTOUCHED)
        deepest++;
    for (int i = 12, bytes = base - (const char *)deepest; i > 6; i--, bytes /= 10)
        text[i] = (char)(bytes > 0 ? '0' + bytes % 10 : ' ');
    semihost(WRITE_TEXT, text);
}

void reset(void)
{
    uint32_t *stack = 0;
    __asm__ volatile("mov %0, sp" : "=r"(stack));
    *(volatile uint32_t *)0xe000ed88 |= 0xfU << 20U; /* switches the floating-point unit on */
    for (volatile uint32_t *word = data_begin; word < stack; word++)
        *word = word < data_end ? data_image[word - data_begin] : word < bss_end ? 0 : UNTOUCHED;
    const int status = main();
    report_stack((const char *)stack);
    leave(status);
}

__attribute__((section(".vectors"), used)) static const struct {
    const uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, trap, trap}};
