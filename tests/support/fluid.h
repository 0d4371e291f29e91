/* Fluids for tests. Each function fails the test if the library refuses. */
#ifndef TESTS_SUPPORT_FLUID_H
#define TESTS_SUPPORT_FLUID_H

#include "support/test.h"

#include "base/model.h"

#include <csrd/csrd.h>

/* In bytes. It sets the size of the tiles of the fluids that are made next. */
extern double test_cache_size;

/* Double, unless the environment has CSRD_TEST_PRECISION=single. */
csrd_precision test_precision(void);

/* A tolerance that is only for rounding, for that precision. */
static inline double rounding(double in_double, double in_single)
{
    return test_precision() == CSRD_PRECISION_SINGLE ? in_single : in_double;
}

/* The defaults on one thread and in that precision, in a box of the given sides. A `z` of 0 makes
 * it 2D. */
csrd_fluid_options box_options(int64_t x, int64_t y, int64_t z);

enum {
    RULES = CSRD_LAST_COLLISION + 1
};

/* One of the two SRD rules that conserve angular momentum. */
static inline csrd_collision angular_srd(int which)
{
    return which ? CSRD_COLLISION_SRD_STRAIN : CSRD_COLLISION_SRD_ANGULAR;
}

/* Its odd viscosity is 1.3 times the even one, at a Schmidt number of 16. */
csrd_model strongly_odd(int dim);

/* The same options with another rule, and no theta if that cannot have one. */
csrd_fluid_options with_rule(csrd_fluid_options options, int collision);

csrd_fluid *new_fluid(csrd_fluid_options options);

/* On every cell, at the model's kT. */
csrd_thermostat *new_thermostat(csrd_fluid *fluid);
void destroy_with_attachments(csrd_fluid *fluid);
void run_steps(csrd_fluid *fluid, int64_t steps);
uint64_t fluid_hash(csrd_fluid *fluid);
csrd_totals fluid_totals(csrd_fluid *fluid);
csrd_model fluid_model(const csrd_fluid *fluid);

/* Default wall options for a face. */
csrd_wall_options face_options(int axis, int side);
csrd_wall *new_wall(csrd_fluid *fluid, csrd_wall_options options);
csrd_wall_uptake wall_uptake(const csrd_wall *wall);

/* A copy of all the particles, by id. */
typedef struct snapshot {
    int64_t count;
    double (*position)[3], (*velocity)[3];
    uint8_t *species;
} snapshot;

snapshot take_snapshot(csrd_fluid *fluid);
void write_snapshot(csrd_fluid *fluid, const snapshot *particles);
void free_snapshot(snapshot *particles);

/* A busy fluid's attachments: walls of several kinds on y (and z in 3D), a thermostat, a reservoir
 * and a force. */
typedef struct walls_and_forcing {
    csrd_wall *walls[3];
    csrd_thermostat *thermostat;
    csrd_reservoir *reservoir;
    csrd_force *force;
} walls_and_forcing;

walls_and_forcing add_walls_and_forcing(csrd_fluid *fluid);
void remove_walls_and_forcing(walls_and_forcing *pieces);

#endif
