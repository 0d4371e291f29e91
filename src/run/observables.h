/* A run's table of observables. It grows in place, so that a row costs the same however many there
 * are. The checkpoint says how much of it counts. Calls are collective, and return an exit code. */
#ifndef CSRD_SRC_RUN_OBSERVABLES_H
#define CSRD_SRC_RUN_OBSERVABLES_H

#include "run/simulation.h"

int observables_add_row(simulation *s);

/* Puts the rows so far on the disk. */
int observables_save(simulation *s);

/* Drops the rows after the checkpoint's. A table that has been changed is renamed instead. */
int observables_rewind(simulation *s);

#endif
