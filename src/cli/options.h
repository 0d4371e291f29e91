/* Reading a command's options. A command sets its defaults and then lists where values go:
 *
 *     shared_options shared = shared_defaults();
 *     shared.steps = 20000;
 *     int experiment = 0, axis = 0;
 *     const option own[] = {
 *         {"EXPERIMENT", "heat|diffusion", "what to measure", .choice = &experiment},
 *         {"--axis", "y|z", "direction of the gradient", .choice = &axis},
 *         {0}};
 *     if (!read_options(context, own, &shared))
 *         return context->exit_code;
 */
#ifndef CSRD_SRC_OPTIONS_H
#define CSRD_SRC_OPTIONS_H

#include "cli/command.h"

#include <csrd/fluid.h>

typedef struct option {
    const char *name;  /* without leading dashes, it is a positional word, which is required */
    const char *value; /* what the help shows for the value; for a choice, the words, as "y|z" */
    const char *help;

    /* Set exactly one. The help shows what it holds as the default, unless that is NaN, NULL, a
     * negative choice or an integer below `least`. */
    bool *flag, *cleared; /* the option makes the first true, and the second false */
    double *real, *angle;
    int64_t *integer;
    uint64_t *seed;
    int64_t *box;
    int *choice; /* the word's place in `value`, from 0 */
    const char **text;

    int64_t least, most; /* of an integer; a `most` of 0 sets no limit */
    bool required;
} option;

typedef struct shared_options {
    csrd_model model;
    int64_t box[3]; /* in cells; in 2D, box[2] is 1 */
    int64_t steps;  /* if the default is 0, the help shows none and the command chooses */
    uint64_t seed;
    csrd_precision precision;
    int threads; /* 0 leaves it to the library */
    bool json;
} shared_options;

/* The paper's fluid in a box of 20 cells a side, with seed 1. */
shared_options shared_defaults(void);

/* Reads the command line into `shared` and into `own`, a list that ends with {0}, and checks the
 * model. Returns false, with context->exit_code set, after printing the help or a refusal. */
bool read_options(command_context *context, const option *own, shared_options *shared);

/* The fluid that the shared options describe, spread over the ranks if there are any. */
csrd_fluid_options fluid_options_of(const command_context *context, const shared_options *shared);

/* Whether the user typed an option, such as "--per-cell". */
bool was_given(const command_context *context, const char *name);

static inline bool is_positional(const option *entry)
{
    return entry->name[0] != '-';
}

#endif
