/* The geometry and mechanics of bodies, written apart from the library. */
#ifndef TESTS_SUPPORT_MECHANICS_H
#define TESTS_SUPPORT_MECHANICS_H

#include "support/bodies.h"
#include "support/event.h"
#include "support/host_solutes.h"

/* box_options, in the units of support/event.h. */
csrd_fluid_options scaled_box(int64_t x, int64_t y, int64_t z);

/* sphere_at in such a box, with lengths in cells from its corner. */
csrd_body scaled_sphere(double x, double y, double z, double radius);

/* The same body, free, with a mass of so many solvent particles of those units. */
csrd_body weighing(csrd_body body, double particles);

/* A hollow cylinder along z, or in 2D a hollow disc. */
csrd_body made_pipe(csrd_body body, int dim);

double moment_of_inertia(const csrd_body *body, int dim);

/* The kinetic energy and the momentum of the solvent and of the bodies that are not driven. */
csrd_totals totals_with_bodies(csrd_fluid *fluid, const csrd_bodies *bodies);

/* A fluid's box as it is now. */
typedef struct box_shape {
    int dim;
    double low[3], side[3];
    bool is_periodic[3];
} box_shape;

box_shape shape_of_box(const csrd_fluid *fluid);
double nearest_image(const box_shape *box, int axis, double separation);

/* The distance of a point from a body's surface, positive in the solvent. */
double clearance_from(const box_shape *box, const csrd_body *body, const double point[3]);

/* Asserts that the points are between the walls, and outside all bodies to within rounding. */
void assert_points_clear(const csrd_fluid *fluid, const csrd_bodies *bodies, int64_t count,
                         double (*points)[3]);
void assert_solvent_clear(csrd_fluid *fluid, const csrd_bodies *bodies);

/* Those of host_solutes_in's solutes that are outside the bodies. */
host_solutes host_solutes_among(const csrd_fluid *fluid, const csrd_bodies *bodies, int64_t count);

/* host_solutes_lend, with hit_bodies. */
csrd_solutes host_solutes_lend_hitting(const host_solutes *solutes, int64_t first, int64_t count);

#endif
