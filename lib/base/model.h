/* What the collision rules have in common. */
#ifndef CSRD_LIB_MODEL_H
#define CSRD_LIB_MODEL_H

#include <csrd/model.h>

#include <math.h>

#define CSRD_LEAST_PER_CELL 1e-6
#define CSRD_MOST_PER_CELL 1e9

static inline double csrd_number_density(const csrd_model *model)
{
    return model->per_cell / pow(model->cell, model->dim);
}

/* In radians: srd-angular leaves a cell alone if its rotation is by less than this. */
#define CSRD_LEAST_ROTATION 1e-5

/* In cells squared: srd-strain leaves a cell alone unless each principal value of Σ m s ⊗ s is more
 * than this times the root of its mass times its count. Rounding changes its energy by about 1e-16
 * of its mass over the least of them. The choice does not depend on velocities, so it keeps
 * equilibrium. */
#define CSRD_LEAST_SPREAD 1e-6

#define CSRD_LAST_COLLISION CSRD_COLLISION_SRD_STRAIN

static inline bool csrd_is_angular(csrd_collision collision)
{
    return collision != CSRD_COLLISION_SRD && collision != CSRD_COLLISION_ANDERSEN;
}

static inline bool csrd_is_andersen(csrd_collision collision)
{
    return collision == CSRD_COLLISION_ANDERSEN || collision == CSRD_COLLISION_ANDERSEN_ANGULAR;
}

/* Checks a chiral angle against its limits, and against the rule. A message calls it `name`. */
csrd_status csrd_check_theta(csrd_collision collision, const char *name, double theta,
                             csrd_error *error);

#endif
