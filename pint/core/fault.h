/* Private: a failure with its message, formatted without stdio. */
#include "config.h"

#if defined(PINT_IMPLEMENTATION) && !defined(PINT_CORE_FAULT_C_)
#define PINT_CORE_FAULT_C_
#include "scalar.h"
#include "status.h"
#include <stdarg.h>

#if defined(__GNUC__) && !defined(__MINGW32__)
#define PINT_PRINTF_(at) __attribute__((format(printf, at, (at) + 1)))
#else
#define PINT_PRINTF_(at)
#endif

enum {
    PINT_NUMERALS_ = 4,
    PINT_NUMERAL_SIZE_ = 16
};

typedef struct pint_fault_ {
    pint_status status;
    int code; /* of the callback that failed */
    char message[PINT_MESSAGE_SIZE];
    char numerals[PINT_NUMERALS_][PINT_NUMERAL_SIZE_]; /* a ring, for pint_show_ */
    size_t next_numeral;
} pint_fault_;

/* Text that is cut off at `end` and always terminated. */
typedef struct pint_text_ {
    char *at, *end;
} pint_text_;

PINT_COLD_ void pint_put_char_(pint_text_ *text, char c)
{
    if (text->at < text->end)
        *text->at++ = c;
    *text->at = '\0';
}

PINT_COLD_ void pint_put_string_(pint_text_ *text, const char *string)
{
    for (; *string != '\0'; string++)
        pint_put_char_(text, *string);
}

PINT_COLD_ void pint_put_count_(pint_text_ *text, size_t count)
{
    size_t unit = 1;
    while (count / unit >= 10)
        unit *= 10;
    for (; unit > 0; unit /= 10)
        pint_put_char_(text, (char)('0' + count / unit % 10));
}

PINT_COLD_ void pint_put_int_(pint_text_ *text, int value)
{
    if (value < 0)
        pint_put_char_(text, '-');
    pint_put_count_(text, value < 0 ? 0U - (unsigned)value : (unsigned)value);
}

/* Four significant digits of a finite x > 0, in the manner of %g. */
PINT_COLD_ void pint_put_magnitude_(pint_text_ *text, pint_real x)
{
    int exponent = 0;
    for (; x < 1 && exponent > -9999; exponent--)
        x *= 10;
    for (; x >= PINT_REAL(9.9995); exponent++)
        x /= 10;
    size_t digits = (size_t)(x * 1000 + PINT_REAL(0.5));
    const int plain = exponent >= -3 && exponent <= 3;
    int place = plain ? exponent : 0;
    if (place < 0)
        pint_put_string_(text, place == -1 ? "0." : place == -2 ? "0.0" : "0.00");
    for (size_t unit = 1000; unit > 0 && (digits > 0 || place >= 0); unit /= 10, place--) {
        pint_put_count_(text, digits / unit);
        digits %= unit;
        if (place == 0 && digits > 0)
            pint_put_char_(text, '.');
    }
    if (!plain) {
        pint_put_char_(text, 'e');
        pint_put_int_(text, exponent);
    }
}

/* x as an argument for %s. A real passed through "..." would be promoted to double. */
PINT_COLD_ const char *pint_show_(pint_fault_ *fault, pint_real x)
{
    if (!pint_is_finite_(x))
        return "not finite";
    if (x == 0)
        return "0";
    char *numeral = fault->numerals[fault->next_numeral++ % PINT_NUMERALS_];
    pint_text_ text = {numeral, numeral + PINT_NUMERAL_SIZE_ - 1};
    if (x < 0)
        pint_put_char_(&text, '-');
    pint_put_magnitude_(&text, pint_abs_(x));
    return numeral;
}

/* Adds to the message. The format knows %s, %d and %zu. */
PINT_COLD_ PINT_PRINTF_(2) void pint_append_(pint_fault_ *fault, const char *format, ...)
{
    pint_text_ text = {fault->message, fault->message + PINT_MESSAGE_SIZE - 1};
    va_list arguments;
    while (*text.at != '\0')
        text.at++;
    va_start(arguments, format);
    for (; *format != '\0'; format++) {
        if (*format != '%') {
            pint_put_char_(&text, *format);
        } else if (*++format == 's') {
            pint_put_string_(&text, va_arg(arguments, const char *));
        } else if (*format == 'd') {
            pint_put_int_(&text, va_arg(arguments, int));
        } else {
            pint_put_count_(&text, va_arg(arguments, size_t));
            format++;
        }
    }
    va_end(arguments);
}

PINT_INLINE_ pint_status pint_mark_(pint_fault_ *fault, pint_status status)
{
    fault->status = status;
    return status;
}

PINT_COLD_ pint_fault_ *pint_clear_(pint_fault_ *fault)
{
    fault->status = PINT_OK;
    fault->code = 0;
    fault->message[0] = '\0';
    return fault;
}

/* Records a failure and has its status as its value. */
#define PINT_FAIL_(fault, status, ...)                                                             \
    (pint_append_(pint_clear_(fault), __VA_ARGS__), pint_mark_(fault, status))

/* Returns from the caller with "bad argument" unless `condition` holds. */
#define PINT_REQUIRE_(fault, condition, ...)                                                       \
    do {                                                                                           \
        if (!(condition))                                                                          \
            return PINT_FAIL_(fault, PINT_BAD_ARGUMENT, __VA_ARGS__);                              \
    } while (0)

#endif
