/* The drag on a driven body of sites in a periodic box, and Stokes' equations for an ellipsoid
 * there. */
#ifndef TESTS_SUPPORT_TOWING_H
#define TESTS_SUPPORT_TOWING_H

#include "support/blocks.h"
#include "support/site_bodies.h"
#include "support/theory.h"

/* In the frame in which the body starts. */
typedef struct wrench {
    block_mean force[3], torque[3];
} wrench;

/* The solvent gets back what it gives the body, spread over the whole box, so it stays at rest. It
 * also fills the body, so these are Hasimoto's conditions with no factor for the volume. */
static inline wrench tow(csrd_fluid_options options, csrd_sites sites, csrd_site_body body,
                         int steps_a_block)
{
    csrd_fluid *fluid = new_fluid(options);
    body.motion = CSRD_MOTION_DRIVEN;
    csrd_site_bodies *towed = new_site_bodies(fluid, sites, 1, &body);
    csrd_thermostat *thermostat;
    csrd_force *force;
    csrd_force_options push = csrd_force_defaults();
    assert_ok(csrd_thermostat_create(fluid, NULL, &thermostat, &test_error));
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    const double dt = options.model.dt, particles = (double)csrd_fluid_particle_count(fluid);
    double blocks[2][3][BLOCKS] = {{{0}}};
    for (int step = -1000; step < BLOCKS * steps_a_block; step++) {
        run_steps(fluid, 1);
        csrd_body_impulse impulse = impulse_on_site_body(towed, 0);
        for (int axis = 0; axis < 3; axis++)
            push.uniform[axis] = impulse.momentum[axis] / (particles * dt);
        assert_ok(csrd_force_set_options(force, &push, &test_error));
        turn_vector(body.orientation, -1, impulse.momentum, impulse.momentum);
        turn_vector(body.orientation, -1, impulse.angular_momentum, impulse.angular_momentum);
        for (int axis = 0; step >= 0 && axis < 3; axis++) {
            blocks[0][axis][step / steps_a_block] += impulse.momentum[axis];
            blocks[1][axis][step / steps_a_block] += impulse.angular_momentum[axis];
        }
    }
    wrench mean;
    for (int axis = 0; axis < 3; axis++) {
        mean.force[axis] = mean_of_blocks(blocks[0][axis], dt * steps_a_block);
        mean.torque[axis] = mean_of_blocks(blocks[1][axis], dt * steps_a_block);
    }
    csrd_force_destroy(force);
    csrd_thermostat_destroy(thermostat);
    csrd_site_bodies_destroy(towed);
    csrd_fluid_destroy(fluid);
    return mean;
}

typedef struct ellipsoid {
    double semi_axes[3];
    const double *orientation;
} ellipsoid;

/* The force that moves an ellipsoid has the Fourier transform sin K / K, where K is the wave vector
 * stretched by the semi-axes. This is a wave's part in the mobility along the ellipsoid's `axis`,
 * under Hasimoto's screen of the given `width`. */
static inline double screened_wave(const ellipsoid *shape, int axis, const double wave[3],
                                   double width)
{
    double k[3], K = 0;
    turn_vector(shape->orientation, -1, wave, k);
    for (int i = 0; i < 3; i++)
        K += pow(k[i] * shape->semi_axes[i], 2);
    K = sqrt(K);
    const double squared = dot(k, k), screen = squared * width * width;
    return (1 - k[axis] * k[axis] / squared) / squared * pow(sin(K) / K, 2) * (1 + screen) *
           exp(-screen);
}

static inline double screened_mobility(const ellipsoid *shape, int axis, double side, double width)
{
    const int most = (int)ceil(4 * side / (2 * CSRD_PI * width));
    const double unit = 2 * CSRD_PI / side;
    double sum = 0;
    for (int x = -most; x <= most; x++)
        for (int y = -most; y <= most; y++)
            for (int z = -most; z <= most; z++)
                if (x || y || z)
                    sum += screened_wave(shape, axis,
                                         (const double[]){unit * x, unit * y, unit * z}, width);
    return sum / pow(side, 3);
}

/* What a periodic cube takes off an ellipsoid's mobility along one of its axes, times the
 * viscosity. Its images are too far for the screen to matter. In a cube eight times as wide,
 * Hasimoto's term for a point is all that is left. */
static inline double hindrance(const ellipsoid *shape, int axis, double side)
{
    const double wide = 8 * side, width = side / 20;
    return screened_mobility(shape, axis, wide, width) + 2.837297 / (6 * CSRD_PI * wide) -
           screened_mobility(shape, axis, side, width);
}

#endif
