/* Bodies for tests. Each function fails the test if the library refuses. */
#ifndef TESTS_SUPPORT_BODIES_H
#define TESTS_SUPPORT_BODIES_H

#include "support/fluid.h"

csrd_body sphere_at(double x, double y, double z, double radius);

/* The volume of a sphere, or the area of a disc. */
double ball_volume(int dim, double radius);

/* The same body, free, and with the density of the default solvent. */
csrd_body made_free(csrd_body body, int dim);

csrd_bodies *new_bodies(csrd_fluid *fluid, int64_t count, const csrd_body *list);

/* The same by csrd_bodies_add, which keeps every particle and its id. */
csrd_bodies *new_bodies_keeping_solvent(csrd_fluid *fluid, int64_t count, const csrd_body *list);

csrd_body body_of(const csrd_bodies *bodies, int64_t number);

/* It also resets the impulse. */
csrd_body_impulse impulse_on(csrd_bodies *bodies, int64_t number);

/* One of each kind, some touching or across faces, for a box of at least 12 by 8 by 8 cells. */
csrd_bodies *new_mixed_bodies(csrd_fluid *fluid);

/* Asserts that two sets have the same bits, and takes their impulses to compare them too. */
void assert_same_bodies(csrd_bodies *first, csrd_bodies *second);

#endif
