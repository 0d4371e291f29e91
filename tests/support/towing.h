/* The drag on a driven body in a periodic box, and Stokes' equations for an ellipsoid
 * there. */
#ifndef TESTS_SUPPORT_TOWING_H
#define TESTS_SUPPORT_TOWING_H

#include "support/blocks.h"
#include "support/bodies.h"
#include "support/site_bodies.h"
#include "support/theory.h"

/* In the frame in which the body starts. */
typedef struct wrench {
    block_mean force[3], torque[3];
} wrench;

/* Either kind of body: one of the two sets is NULL. */
typedef struct towed {
    csrd_bodies *solid;
    csrd_site_bodies *of_sites;
    const double *orientation;
} towed;

/* The solvent gets back what it gives the body, spread over itself, so it stays at rest. This frees
 * the fluid. */
static inline wrench tow_in(csrd_fluid *fluid, towed body, int steps_a_block)
{
    csrd_force *force;
    csrd_force_options push = csrd_force_defaults();
    (void)new_thermostat(fluid);
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    const double dt = fluid_model(fluid).dt, particles = (double)csrd_fluid_particle_count(fluid);
    double blocks[2][3][BLOCKS] = {{{0}}};
    for (int step = -1000; step < BLOCKS * steps_a_block; step++) {
        run_steps(fluid, 1);
        csrd_body_impulse impulse =
            body.solid ? impulse_on(body.solid, 0) : impulse_on_site_body(body.of_sites, 0);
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
    destroy_with_attachments(fluid);
    return mean;
}

/* The solvent fills the body, so these are Hasimoto's conditions with no factor for the volume. */
static inline wrench tow(csrd_fluid_options options, csrd_sites sites, csrd_site_body body,
                         int steps_a_block)
{
    csrd_fluid *fluid = new_fluid(options);
    body.motion = CSRD_MOTION_DRIVEN;
    return tow_in(fluid, (towed){NULL, new_site_bodies(fluid, sites, 1, &body), body.orientation},
                  steps_a_block);
}

/* A fluid so viscous that a body may be towed fast. */
static inline csrd_fluid_options liquid(int64_t side)
{
    csrd_fluid_options options = box_options(side, side, side);
    options.model.omega = 130 * CSRD_PI / 180;
    options.model.theta = 0;
    options.model.dt = 0.05;
    return options;
}

static inline csrd_theory theory_of(const csrd_fluid_options *options)
{
    csrd_theory_options variant = ring_in(options->box[0], options->box[1], options->box[2]);
    variant.thermostat = true;
    return predict_with(options->model, variant);
}

static inline double perrin_integral(double a, double b)
{
    const double focus = sqrt(fabs(a * a - b * b));
    return 2 / focus * (a > b ? log((a + focus) / b) : atan(focus / a));
}

/* Perrin's drags along and across the axis, over the viscosity. */
static inline void perrin_drags(double a, double b, double drags[2])
{
    const double excess = a * a - b * b, S = perrin_integral(a, b);
    drags[0] = 16 * CSRD_PI * excess / ((2 * a * a - b * b) * S - 2 * a);
    drags[1] = 32 * CSRD_PI * excess / ((2 * a * a - 3 * b * b) * S + 2 * a);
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
