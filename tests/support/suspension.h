/* Suspensions of every solid shape, and their mechanics. Any fault fails the test. */
#ifndef TESTS_SUPPORT_SUSPENSION_H
#define TESTS_SUPPORT_SUSPENSION_H

#include "support/compounds.h"

enum {
    SOLID_SHAPES = 5 /* a sphere, a capsule, a prolate and an oblate spheroid, and a cluster */
};

/* It is free, of so many solvent masses, and reaches up to 1.5 cells from its centre. */
csrd_body body_of_shape(const csrd_model *model, int shape, double particles);

/* Scatters `count` bodies that take the shapes in turn. */
csrd_bodies *new_suspension(csrd_fluid *fluid, int count, double particles);

/* Gives them all a layer and a conversion. One sphere of a cluster gets no layer. */
void coat_suspension(csrd_bodies *bodies, csrd_layer layer, csrd_conversion conversion);

/* The kinetic energy of the solvent and the bodies. */
double suspension_energy(csrd_fluid *fluid, const csrd_bodies *bodies);

/* Asserts that no two bodies overlap and that no particle is in one, across sliding faces too. */
void assert_suspension_clear(csrd_fluid *fluid, const csrd_bodies *bodies);

/* A fluid of at least 6 by 6 by 5 cells with all that can go with such bodies: a shear of one of
 * the pairs of sheared.h, layers, conversions, a body of sites, beads, a potential, forces that
 * depend on velocity and a measurement of the stress. Free it with destroy_with_attachments. */
csrd_fluid *new_busy_suspension(csrd_fluid_options options, int pair, csrd_measurement **field);

#endif
