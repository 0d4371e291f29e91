/* Making what an interaction is, from the host's options or from a checkpoint. */
#ifndef CSRD_LIB_LAW_H
#define CSRD_LIB_LAW_H

#include "dynamics/dynamics.h"

/* These two fill in an empty law. Free it whatever they return. The first needs the beads whole. */
csrd_status csrd_law_make(const csrd_dynamics *dynamics, const csrd_interaction_options *options,
                          csrd_force_law *law, csrd_error *error);

/* It leaves the members' numbers unchecked, as their beads may come later in the file. */
csrd_status csrd_law_read(const csrd_fluid *fluid, csrd_archive *archive, csrd_force_law *law,
                          csrd_error *error);

void csrd_law_write(void *written, csrd_archive *archive);

void csrd_law_free(csrd_force_law *law);

#endif
