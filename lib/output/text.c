#include "output/text.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

void csrd_text_add_character(csrd_text *text, char character)
{
    char *end = csrd_list_extend(&text->bytes, 1, 1);
    text->failed |= !end;
    if (end)
        *end = character;
}

void csrd_text_add(csrd_text *text, const char *words)
{
    while (*words)
        csrd_text_add_character(text, *words++);
}

void csrd_text_add_whole(csrd_text *text, uint64_t value)
{
    char digits[24];
    (void)snprintf(digits, sizeof digits, "%" PRIu64, value);
    csrd_text_add(text, digits);
}

/* All that a locale changes in %g is the decimal mark, which may take several bytes. */
static void add_with_point(csrd_text *text, const char *number)
{
    static const char plain[] = "0123456789e+-";
    for (; *number && strchr(plain, *number); number++)
        csrd_text_add_character(text, *number);
    if (*number)
        csrd_text_add_character(text, '.');
    csrd_text_add(text, number + strcspn(number, plain));
}

void csrd_text_add_real(csrd_text *text, double value, const char *missing)
{
    if (!isfinite(value)) {
        csrd_text_add(text, missing);
        return;
    }
    char number[48];
    int digits = DBL_DIG;
    do
        (void)snprintf(number, sizeof number, "%.*g", digits, value + 0.0); /* never -0 */
    while (digits++ < DBL_DECIMAL_DIG && strtod(number, NULL) != value);
    add_with_point(text, number);
}

csrd_status csrd_text_drain(csrd_text *text, const csrd_draft *draft, int64_t *offset,
                            csrd_error *error)
{
    if (text->failed)
        return CSRD_FAIL_MEMORY(error, "the text of a file");
    CSRD_TRY(csrd_draft_write(draft, *offset, text->bytes.items, text->bytes.count, error));
    *offset += text->bytes.count;
    text->bytes.count = 0;
    return CSRD_OK;
}
