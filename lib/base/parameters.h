/* The named values in the record of an output. */
#ifndef CSRD_LIB_PARAMETERS_H
#define CSRD_LIB_PARAMETERS_H

#include <csrd/output.h>

/* A model's numbers as a list, which lasts to the end of the block. */
#define CSRD_MODEL_PARAMETERS(model)                                                               \
    ((const csrd_parameter[]){{"dim", .value = (model)->dim},                                      \
                              {"omega", .value = (model)->omega},                                  \
                              {"theta", .value = (model)->theta},                                  \
                              {"per_cell", .value = (model)->per_cell},                            \
                              {"dt", .value = (model)->dt},                                        \
                              {"kT", .value = (model)->kT},                                        \
                              {"mass", .value = (model)->mass},                                    \
                              {"cell", .value = (model)->cell},                                    \
                              {0}})

/* The name under which the rule is recorded. Release 1.0 had only plain SRD and left this name to
 * the host, so under that rule a host's parameter may still take it. */
#define CSRD_COLLISION_KEY "collision"

/* The same for the precision, which is recorded only if it is single. */
#define CSRD_PRECISION_KEY "precision"

/* Succeeds if every name is new, and all text is UTF-8. Here and below, `parameters` may be NULL,
 * as may `fluid`.
 */
csrd_status csrd_parameters_check(const csrd_parameter *parameters, const csrd_fluid_options *fluid,
                                  csrd_error *error);

/* Whether a list that has passed the check leaves one of those keys to the library. */
bool csrd_parameters_leave(const csrd_parameter *parameters, const char *key);

#define CSRD_LONGEST_UNIT 15

/* Both are symbols of letters, or both NULL. */
csrd_status csrd_check_units(const char *length, const char *time, csrd_error *error);

#endif
