/* A body in the middle of a round container, with a thermostat. */
#ifndef TESTS_SUPPORT_DISH_H
#define TESTS_SUPPORT_DISH_H

#include "support/blocks.h"
#include "support/bodies.h"

typedef struct dish {
    csrd_model model;
    csrd_fluid *fluid;
    csrd_bodies *bodies; /* the inner one, and then the container */
    double middle;
} dish;

/* `spin` is the container's. Free it with destroy_with_attachments. */
dish open_dish(csrd_model model, csrd_body inner, double radius, const double spin[3]);

/* A free body that only turns. */
csrd_body rotor_of(double radius, int dim);

/* The means of a body's spin, and of the torques on up to two, after a block to settle in. */
void measure_spin(csrd_fluid *fluid, csrd_bodies *bodies, int block_steps, block_mean spin[3]);
void measure_torques(csrd_fluid *fluid, csrd_bodies *bodies, int block_steps,
                     block_mean torques[2][3]);

#endif
