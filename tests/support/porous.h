/* Porous media whose permeabilities are known. */
#ifndef TESTS_SUPPORT_POROUS_H
#define TESTS_SUPPORT_POROUS_H

#include "support/bodies.h"

/* In cells: how far a no-slip surface may seem to be from where it is put. */
#define SLIP_LENGTH 0.015

/* Without a theta, and with a viscosity that is nearly all collisional. */
static inline csrd_fluid_options liquid_box(int64_t x, int64_t y, int64_t z)
{
    csrd_fluid_options options = box_options(x, y, z);
    options.model.omega = 130 * CSRD_PI / 180;
    options.model.theta = 0;
    return options;
}

/* It has no-slip walls across its last axis. */
static inline csrd_fluid *new_slit(csrd_fluid_options options)
{
    csrd_fluid *fluid = new_fluid(options);
    new_wall(fluid, face_options(options.model.dim - 1, CSRD_LOW));
    new_wall(fluid, face_options(options.model.dim - 1, CSRD_HIGH));
    return fluid;
}

/* `distance` gets a pointer to the fluid's options. The shape is the same all along z. */
static inline csrd_obstacle *add_shape(csrd_fluid *fluid,
                                       double (*distance)(void *, const double *))
{
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    csrd_geometry geometry = csrd_geometry_defaults();
    geometry.distance = distance;
    geometry.user = &options;
    geometry.voxels[CSRD_Z] = 1;
    csrd_obstacle *obstacle;
    assert_ok(csrd_obstacle_create(fluid, &geometry, NULL, &obstacle, &test_error));
    return obstacle;
}

/* A square array of discs that fill 30% of it has the permeability side² / 102.9 (Sangani and
 * Acrivos, Int. J. Multiphase Flow 8, 193). By their values for 20% and 40%, it falls by 4.2% for
 * each 1% of the radius. */
#define DISC_RADIUS sqrt(0.3 / CSRD_PI)
#define DISC_DRAG 102.9
#define DISC_SENSITIVITY 4.2

static inline double disc_array(void *user, const double *point)
{
    const csrd_fluid_options *options = user;
    const double side = (double)options->box[CSRD_X] * options->model.cell;
    return hypot(point[0] - options->origin[0] - side / 2,
                 point[1] - options->origin[1] - side / 2) -
           DISC_RADIUS * side;
}

static inline csrd_permeability permeability_of(csrd_fluid *fluid, double tolerance, double drive)
{
    csrd_permeability_options options = csrd_permeability_defaults();
    options.tolerance = tolerance;
    options.drive = drive;
    options.most_steps = (int64_t)(300 / pow(tolerance * drive, 2)); /* so that a fault ends soon */
    csrd_permeability found;
    assert_ok(csrd_permeability_run(fluid, &options, NULL, &found, &test_error));
    return found;
}

/* Within four errors, and the share `allowed` of what is expected. */
#define assert_estimate(estimate, expected, allowed)                                               \
    assert_near((estimate).value, expected, 4 * (estimate).error + (allowed)*fabs(expected))

#endif
