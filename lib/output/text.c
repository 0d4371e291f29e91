#include "output/text.h"

#include "base/notation.h"

void csrd_text_add_character(csrd_text *text, char character)
{
    char *end = CSRD_EXTEND(&text->bytes, 1);
    text->failed |= !end;
    if (end)
        *end = character;
}

void csrd_text_add(csrd_text *text, const char *words)
{
    while (*words)
        csrd_text_add_character(text, *words++);
}

void csrd_text_add_real(csrd_text *text, double value, const char *missing)
{
    csrd_text_add(text, csrd_numeral_of_real(value, missing).text);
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
