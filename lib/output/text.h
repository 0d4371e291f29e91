/* Text built in memory, the same in any locale. */
#ifndef CSRD_LIB_OUTPUT_TEXT_H
#define CSRD_LIB_OUTPUT_TEXT_H

#include "base/file.h"

/* All zeros is empty; free its `bytes` afterwards. Running out of memory is remembered. */
typedef struct csrd_text {
    CSRD_LIST(char) bytes;
    bool failed;
} csrd_text;

void csrd_text_add(csrd_text *text, const char *words);
void csrd_text_add_character(csrd_text *text, char character);

/* Adds enough digits to read the same double back, or `missing` if it is not finite. */
void csrd_text_add_real(csrd_text *text, double value, const char *missing);

/* Writes the text at `*offset`, which moves past it, and empties it. */
csrd_status csrd_text_drain(csrd_text *text, const csrd_draft *draft, int64_t *offset,
                            csrd_error *error);

#endif
