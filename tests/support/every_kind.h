/* A small fluid with an attachment of every kind that a checkpoint holds. */
#ifndef TESTS_SUPPORT_EVERY_KIND_H
#define TESTS_SUPPORT_EVERY_KIND_H

#include "support/fluid.h"

typedef struct every_kind {
    csrd_fluid *fluid;
    walls_and_forcing pieces;
    csrd_bodies *bodies;
    csrd_measurement *profile, *mean;
} every_kind;

/* The box needs sides of at least 4 cells. Attachments are made in the order of the struct. */
every_kind every_kind_in(csrd_fluid_options options);

/* Takes them all from such a fluid after it has been loaded. */
every_kind every_kind_of(csrd_fluid *fluid);

/* Steps, with a solute in every other collision. */
void every_kind_run(every_kind *all, int steps);

void every_kind_destroy(every_kind *all);

#endif
