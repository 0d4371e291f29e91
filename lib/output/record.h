/* What made an output, as one JSON object. */
#ifndef CSRD_LIB_OUTPUT_RECORD_H
#define CSRD_LIB_OUTPUT_RECORD_H

#include "base/parameters.h"
#include "output/text.h"

typedef struct csrd_record {
    const csrd_fluid_options *options; /* or NULL */
    const csrd_parameter *parameters;  /* or NULL */
    int64_t step, averaged_steps;      /* each is left out if it is negative */
    int species;                       /* and so is this */
} csrd_record;

/* A record that has no step or species yet. */
static inline csrd_record csrd_record_of(const csrd_fluid_options *options,
                                         const csrd_parameter *parameters)
{
    return (csrd_record){options, parameters, -1, -1, -1};
}

csrd_status csrd_record_write(const csrd_record *record, csrd_text *text, csrd_error *error);

/* Whether there is nothing at `path`, or a record. One that names no fluid counts only if its table
 * is there. */
bool csrd_record_may_replace(const char *path, bool has_table);

#endif
