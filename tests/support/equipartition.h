/* The mean motion of a free asymmetric top in a periodic box. */
#ifndef TESTS_SUPPORT_EQUIPARTITION_H
#define TESTS_SUPPORT_EQUIPARTITION_H

#include "support/blocks.h"
#include "support/site_bodies.h"

/* Each is in its thermal value, and has a part for each axis. */
enum {
    TURNING_ENERGY, /* these three are about or along the principal axes */
    MOVING_ENERGY,
    OWN_SPIN,
    BOX_SPIN, /* of the angular momentum, in units of that about the middle axis */
    DRIFT,
    SITE_BODY_MEASURES
};

typedef struct site_body_means {
    block_mean of[SITE_BODY_MEASURES][3];
} site_body_means;

static inline void measure_site_body(const csrd_site_body *top, const double moments[3],
                                     double mass, double kT, double sample[SITE_BODY_MEASURES][3])
{
    double spin[3], velocity[3], momentum[3];
    turn_vector(top->orientation, -1, top->spin, spin);
    turn_vector(ASKEW, -1, spin, spin);
    turn_vector(top->orientation, -1, top->velocity, velocity);
    turn_vector(ASKEW, -1, velocity, velocity);
    spin_momentum(top, momentum);
    for (int axis = 0; axis < 3; axis++) {
        sample[OWN_SPIN][axis] = spin[axis] * sqrt(moments[axis] / kT);
        sample[TURNING_ENERGY][axis] = pow(sample[OWN_SPIN][axis], 2);
        sample[MOVING_ENERGY][axis] = mass * velocity[axis] * velocity[axis] / kT;
        sample[BOX_SPIN][axis] = momentum[axis] / sqrt(moments[1] * kT);
        sample[DRIFT][axis] = top->velocity[axis] * sqrt(mass / kT);
    }
}

/* The total momentum is zero, so the top moves with its reduced mass. If the rule keeps energy, the
 * solvent's 3(N − 1) shares of kT/2 spread over six more. */
static inline site_body_means watch_site_body(csrd_fluid_options options, double particles,
                                              int steps_a_block)
{
    double room[IRREGULAR_SITES][3], moments[3], blocks[SITE_BODY_MEASURES][3][BLOCKS] = {{{0}}};
    csrd_site_body top = asymmetric_top(&options.model, particles, moments);
    csrd_fluid *fluid = new_fluid(options);
    csrd_site_bodies *site_bodies =
        new_site_bodies(fluid, irregular_sites(options.model.cell, room), 1, &top);
    const csrd_totals totals = fluid_totals(fluid);
    const double count = (double)totals.particles, mass = top.mass * (1 + particles / count);
    const double kT = !csrd_is_andersen(options.model.collision)
                          ? 2 * totals.energy / (3 * count + 3)
                          : options.model.kT;
    run_steps(fluid, steps_a_block);
    for (int step = 0; step < BLOCKS * steps_a_block; step++) {
        double sample[SITE_BODY_MEASURES][3];
        run_steps(fluid, 1);
        top = site_body_of(site_bodies, 0);
        measure_site_body(&top, moments, mass, kT, sample);
        for (int k = 0; k < 3 * SITE_BODY_MEASURES; k++)
            blocks[k / 3][k % 3][step / steps_a_block] += sample[k / 3][k % 3];
    }
    site_body_means means;
    for (int k = 0; k < 3 * SITE_BODY_MEASURES; k++)
        means.of[k / 3][k % 3] = mean_of_blocks(blocks[k / 3][k % 3], steps_a_block);
    csrd_site_bodies_destroy(site_bodies);
    csrd_fluid_destroy(fluid);
    return means;
}

static inline void assert_equipartition(const site_body_means *means)
{
    for (int k = 0; k < 3 * SITE_BODY_MEASURES; k++)
        assert_agrees(means->of[k / 3][k % 3], k / 3 <= MOVING_ENERGY, 0);
}

#endif
