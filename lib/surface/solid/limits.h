/* The limits that all bodies share. A message names the field; csrd_name_body adds whose it is. */
#ifndef CSRD_LIB_SOLID_LIMITS_H
#define CSRD_LIB_SOLID_LIMITS_H

#include "surface/solid/solid.h"

#define CSRD_REFUSE(error, ...) CSRD_FAIL(error, CSRD_ERROR_ARGUMENT, __VA_ARGS__)

#define CSRD_MOST_TURNING 1000.0 /* radians in a step, for a body that is not round */

/* The limit on a body's record of straying: the box's shortest side in a step. */
static inline double csrd_most_straying(const csrd_fluid *fluid)
{
    const double *side = fluid->lattice.length;
    return fmin(fmin(side[0], side[1]), side[fluid->lattice.dim - 1]) / fluid->options.model.dt;
}

/* The limit on what a force may do to a body: a cell a step, in a step. */
static inline double csrd_most_acceleration(const csrd_fluid *fluid)
{
    const csrd_model *model = &fluid->options.model;
    return fmin(fluid->speed_limit, model->cell / model->dt) / model->dt;
}

/* Clears what a body in a 2D fluid does not use. */
void csrd_flatten(csrd_solid *body);

/* Checks the position, velocity and spin, with `slack` times the room. */
csrd_status csrd_check_kinematics(const csrd_fluid *fluid, const csrd_solid *body, double slack,
                                  csrd_error *error);

/* Refuses a body that cannot be in a shear with this gradient. */
csrd_status csrd_check_can_slide(const csrd_solid *body, int gradient, csrd_error *error);

/* Checks the limits that a run, or a change of walls, can break. */
csrd_status csrd_check_state(const csrd_fluid *fluid, const csrd_solid *body, csrd_error *error);

/* Checks what a checkpoint has of a body's past. */
csrd_status csrd_check_records(const csrd_fluid *fluid, const csrd_solid *body, csrd_error *error);

/* Checks the mass and the force of a body that recoils. */
csrd_status csrd_check_mass(const csrd_fluid *fluid, const csrd_state *body, csrd_error *error);

/* Works out body->principal, and checks the tensor on the way. Gives that `tensor`, which is the
 * shape's if the state has zeros, and its `least` principal value. */
csrd_status csrd_find_principal(const csrd_fluid *fluid, csrd_solid *body, double tensor[3][3],
                                double *least, csrd_error *error);

/* Makes a unit of the 3 or 4 `values` of the field `name`. One that is a unit keeps its bits, so
 * that writing back what was read changes nothing. */
csrd_status csrd_normalise(const char *name, double *values, int count, csrd_error *error);

/* Passes on a failure, with `whose` and `number` before the message of its `cause`. */
csrd_status csrd_name_body(csrd_status status, const char *whose, int64_t number,
                           const csrd_error *cause, csrd_error *error);

#endif
