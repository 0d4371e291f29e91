/* What walls and bodies are between steps, and the books of what they have taken. */
#ifndef CSRD_LIB_LEDGER_H
#define CSRD_LIB_LEDGER_H

#include <csrd/body.h>
#include <csrd/wall.h>

#include "surface/surface.h"

/* Exact sums, in the solvent's mass and thermal speed. A body can have more momentum than one
 * csrd_sum holds, so a larger term goes into `coarse`, in units of CSRD_COARSE_UNIT. */
typedef struct csrd_momentum_sum {
    csrd_sum fine[3], coarse[3];
} csrd_momentum_sum;

#define CSRD_COARSE_UNIT 0x1p64

/* What one thread has seen a wall take, in the same units. */
typedef struct csrd_wall_ledger {
    _Alignas(CSRD_CACHE_LINE) csrd_momentum_sum momentum;
    csrd_sum squares; /* twice the heat */
    uint64_t species[CSRD_SPECIES_LIMIT];
    uint64_t crushed;
} csrd_wall_ledger;

/* A wall or an obstacle. */
typedef struct csrd_face {
    csrd_wall_options options;
    const csrd_distance_grid *grid; /* NULL for a wall */
    int species_used;
    csrd_wall_ledger *ledgers; /* one for each thread */
} csrd_face;

/* What this rank has seen a driven body take since the last flight ended, in the same units. */
typedef struct csrd_body_ledger {
    csrd_sum momentum[3], angular_momentum[3]; /* the latter over the radius */
    csrd_sum heat, crushed, converted;
    csrd_momentum_sum contacts;
} csrd_body_ledger;

enum {
    CSRD_BODY_LEDGER_SUMS = sizeof(csrd_body_ledger) / sizeof(csrd_sum)
};

typedef struct csrd_solid {
    csrd_body body;
    csrd_body_impulse impulse;
    csrd_body_ledger unsettled;
    /* How far it has lately strayed within its envelope, over the duration of the flight. */
    double straying_speed;
} csrd_solid;

/* The counts of crushed particles, jams and conversions stop here, where a checkpoint's limit is.
 */
#define CSRD_MOST_COUNTED (INT64_C(1) << 62)

static inline void csrd_add_to_count(int64_t *count, int64_t more)
{
    *count = more < CSRD_MOST_COUNTED - *count ? *count + more : CSRD_MOST_COUNTED;
}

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

/* A bounce off a surface that does not recoil. */
typedef struct csrd_impact {
    csrd_impulse impulse;
    int32_t surface;
    /* The simulation that it came from, which a later one may replace; see clusters.c. */
    int32_t cluster, round;
    uint8_t arriving_species, leaving_species;
    bool is_contact; /* of a body */
    bool crushes;
} csrd_impact;

static inline bool csrd_body_is_round(const csrd_body *body, int dim, int axis)
{
    return axis < dim && !(body->shape == CSRD_SHAPE_CYLINDER && axis == (int)body->axis);
}

static inline bool csrd_body_recoils(const csrd_body *body)
{
    return body->motion != CSRD_MOTION_DRIVEN;
}

/* Whether it fills the same space at all times, whatever hits it. */
static inline bool csrd_body_stays(const csrd_body *body)
{
    return !csrd_body_recoils(body) &&
           (body->shape == CSRD_SHAPE_CYLINDER || csrd_is_zero(body->velocity));
}

/* Whether the solvent carries it about. In the long run it then overlaps nothing. */
static inline bool csrd_body_roams(const csrd_body *body, int dim)
{
    const bool *locked = body->lock_velocity;
    return csrd_body_recoils(body) && body->shape == CSRD_SHAPE_SPHERE && !body->hollow &&
           !(locked[CSRD_X] && locked[CSRD_Y] && (dim == 2 || locked[CSRD_Z]));
}

double csrd_body_displaced_volume(const csrd_body *body, const csrd_lattice *lattice);

/* Whether it bounces off walls and other bodies. */
static inline bool csrd_body_is_free(const csrd_body *body)
{
    return body->motion == CSRD_MOTION_FREE && body->shape == CSRD_SHAPE_SPHERE && !body->hollow;
}

/* The moment of inertia of a body that recoils, in the host's units. */
double csrd_body_inertia(const csrd_body *body, int dim);

/* Its own, and that of the fluid's pressure drop. */
double csrd_body_force(const csrd_body *body, const csrd_fluid *fluid,
                       const double pressure_drop[3], int axis);

double csrd_momentum_sum_value(const csrd_momentum_sum *sum, int axis);

void csrd_face_book(const csrd_face *face, const csrd_fluid *fluid, int thread,
                    const csrd_impact *impact);

/* Only one thread at a time may book to a body. */
void csrd_solid_book(csrd_solid *solid, const csrd_fluid *fluid, const csrd_impact *impact);

/* Adds to what the host sees of a body's books. Every rank makes the same call. */
void csrd_solid_credit(csrd_solid *solid, const csrd_fluid *fluid, const csrd_impulse *impulse,
                       const double contacts[3]);

/* Collective. Moves the unsettled sums of all ranks into what the host sees. */
void csrd_solids_settle(csrd_solid *solids, int64_t count, const csrd_fluid *fluid);

#define CSRD_LEDGERS_AT_ONCE 128

/* Collective. Adds up over the ranks the unsettled sums of the first CSRD_LEDGERS_AT_ONCE of
 * `count` bodies, or of all if they are fewer. */
void csrd_solids_total(const csrd_solid *solids, int64_t count, csrd_comm *comm,
                       csrd_body_ledger totals[CSRD_LEDGERS_AT_ONCE]);

#endif
