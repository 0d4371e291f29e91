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

/* Succeeds if every name is new, and all text is UTF-8. `parameters` may be NULL. */
csrd_status csrd_parameters_check(const csrd_parameter *parameters, csrd_error *error);

#define CSRD_LONGEST_UNIT 15

/* Both are symbols of letters, or both NULL. */
csrd_status csrd_check_units(const char *length, const char *time, csrd_error *error);

#endif
