/* Packed beads sit right at their contacts, and would heat the solvent as they spring apart. So
 * they first take a few short flights on their own, each with fresh velocities, while all else
 * stands still. */
#include "bead/batch.h"

#include "dynamics/topology.h"
#include "dynamics/verlet.h"

#include <string.h>

/* Flights double in length every other time, up to this many periods of the fastest vibration. Then
 * they go on for as long as they release heat, as a dense solution does while it evens out. */
#define LONGEST_FLIGHT 16
#define LONGEST_PERIOD 8 /* in cells at the thermal speed, for forces that are nearly flat */
#define MOST_FLIGHTS 64
#define LEAST_HEAT 0.01 /* kT a bead */

/* What stands still, as it was. */
typedef struct stillness {
    csrd_bead_state *beads;
    csrd_state *bodies;
    csrd_image sliding;
} stillness;

static bool is_still(const csrd_bead_batch *batch, int64_t id)
{
    const int64_t first = batch->dynamics->beads.count - batch->count;
    return id < first || csrd_batch_is_pinned(batch, id - first);
}

static csrd_image *sliding_image(const csrd_dynamics *dynamics)
{
    csrd_lattice *lattice = &dynamics->attachment.fluid->lattice;
    return &lattice->above[lattice->slide.gradient];
}

static void stop(const csrd_bead_batch *batch, const stillness *kept)
{
    csrd_dynamics *dynamics = batch->dynamics;
    for (int64_t id = 0; id < dynamics->beads.count; id++) {
        csrd_bead_state *bead = &dynamics->beads.items[id];
        kept->beads[id] = *bead;
        memset(bead->velocity, 0, sizeof bead->velocity);
        bead->mass = is_still(batch, id) ? INFINITY : bead->mass;
    }
    for (int64_t k = 0; k < csrd_count_of(dynamics, CSRD_THINGS_BODIES); k++) {
        csrd_state *body = &csrd_body_numbered(dynamics, k)->state;
        kept->bodies[k] = *body;
        body->motion = CSRD_MOTION_DRIVEN;
        memset(body->velocity, 0, sizeof body->velocity);
        memset(body->spin, 0, sizeof body->spin);
    }
    memset(sliding_image(dynamics)->velocity, 0, sizeof kept->sliding.velocity);
    csrd_dynamics_reopen(dynamics);
}

/* The new beads keep only their new positions. */
static void let_go(const csrd_bead_batch *batch, const stillness *kept)
{
    csrd_dynamics *dynamics = batch->dynamics;
    csrd_dynamics_gather(dynamics);
    for (int64_t id = 0; id < dynamics->beads.count; id++) {
        csrd_bead_state *bead = &dynamics->beads.items[id];
        if (!is_still(batch, id))
            memcpy(kept->beads[id].position, bead->position, sizeof bead->position);
        *bead = kept->beads[id];
    }
    for (int64_t k = 0; k < csrd_count_of(dynamics, CSRD_THINGS_BODIES); k++)
        csrd_body_numbered(dynamics, k)->state = kept->bodies[k];
    *sliding_image(dynamics) = kept->sliding;
    csrd_dynamics_reopen(dynamics);
}

/* Gives the new beads fresh velocities if it `redraws`, and returns their kinetic energy in kT. */
static double kinetic_energy(csrd_bead_batch *batch, bool redraws)
{
    csrd_dynamics *dynamics = batch->dynamics;
    const csrd_model *model = &dynamics->attachment.fluid->options.model;
    double energy = 0;
    csrd_dynamics_gather(dynamics);
    dynamics->is_laid_out = false;
    for (int64_t id = dynamics->beads.count - batch->count; id < dynamics->beads.count; id++) {
        csrd_bead_state *bead = &dynamics->beads.items[id];
        for (int axis = 0; axis < model->dim && !is_still(batch, id); axis++) {
            if (redraws)
                bead->velocity[axis] =
                    sqrt(model->kT / bead->mass) * csrd_random_normal(&batch->random);
            energy += bead->mass * bead->velocity[axis] * bead->velocity[axis] / (2 * model->kT);
        }
    }
    return energy;
}

static csrd_status take_flights(csrd_bead_batch *batch, csrd_error *error)
{
    const double count = (double)batch->count, noise = 2 * sqrt(count);
    const csrd_dynamics *dynamics = batch->dynamics;
    const csrd_model *model = &dynamics->attachment.fluid->options.model;
    const double mass = dynamics->beads.items[dynamics->beads.count - 1].mass;
    const double crossing = LONGEST_PERIOD * model->cell * sqrt(mass / model->kT);
    for (int flight = 1, periods = 1; flight <= MOST_FLIGHTS; flight++) {
        const double before = kinetic_energy(batch, true);
        CSRD_TRY(csrd_dynamics_rehearse(batch->dynamics, periods, crossing, error));
        CSRD_TRY_ON_ALL(batch->dynamics->attachment.fluid->comm,
                        csrd_progress_report(batch->progress, 1 - 4.0 / (8 + flight), error),
                        error);
        if (periods < LONGEST_FLIGHT)
            periods *= 2 - flight % 2;
        else if (kinetic_energy(batch, false) - before < LEAST_HEAT * count + noise)
            break;
    }
    return CSRD_OK;
}

csrd_status csrd_batch_temper(csrd_bead_batch *batch, csrd_error *error)
{
    const csrd_dynamics *dynamics = batch->dynamics;
    const stillness kept = {
        csrd_allocate(dynamics->beads.count, sizeof *kept.beads),
        csrd_allocate(csrd_count_of(dynamics, CSRD_THINGS_BODIES), sizeof *kept.bodies),
        *sliding_image(dynamics)};
    csrd_status status = csrd_comm_agree(
        dynamics->attachment.fluid->comm,
        kept.beads && kept.bodies ? CSRD_OK : CSRD_FAIL_MEMORY(error, "the molecules"), error);
    if (status == CSRD_OK) {
        stop(batch, &kept);
        status = take_flights(batch, error);
        let_go(batch, &kept);
    }
    free(kept.beads);
    free(kept.bodies);
    return status;
}
