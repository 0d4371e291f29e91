/* Flow around bodies, against solutions of Stokes' equations. */
#include "support/blocks.h"
#include "support/bodies.h"
#include "support/rigid_sphere.h"
#include "support/slip.h"
#include "support/theory.h"

#include <complex.h>
#include <stdio.h>

#define RADIUS 4.0
#define SPEED 0.05 /* Mach 0.05, and a Reynolds number of 0.2 to 0.4 */

static csrd_fluid_options liquid(int dim)
{
    csrd_fluid_options options = dim == 3 ? box_options(20, 20, 20) : box_options(32, 32, 0);
    options.model.omega = 130 * CSRD_PI / 180;
    options.model.theta = 0;
    return options;
}

static csrd_theory theory_of(const csrd_fluid_options *options)
{
    csrd_theory_options variant = ring_in(options->box[0], options->box[1], options->box[2]);
    variant.thermostat = true;
    return predict_with(options->model, variant);
}

static double volume_fraction(const csrd_fluid_options *options, double radius)
{
    return ball_volume(options->model.dim, radius) /
           (double)(options->box[0] * options->box[1] * options->box[2]);
}

/* A thermostatted fluid with a uniform force and one body, and `per_cell` in the free volume. */
typedef struct rig {
    csrd_fluid *fluid;
    csrd_bodies *bodies;
    csrd_thermostat *thermostat;
    csrd_force *force;
    csrd_force_options push;
} rig;

static rig new_rig(csrd_fluid_options options, csrd_body body)
{
    rig r = {.fluid = new_fluid(options), .push = csrd_force_defaults()};
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    r.bodies = new_bodies(r.fluid, 1, &body);
    assert_ok(csrd_thermostat_create(r.fluid, &everywhere, &r.thermostat, &test_error));
    assert_ok(csrd_force_create(r.fluid, &r.push, &r.force, &test_error));
    return r;
}

static void destroy_rig(rig *r)
{
    csrd_force_destroy(r->force);
    csrd_thermostat_destroy(r->thermostat);
    csrd_bodies_destroy(r->bodies);
    csrd_fluid_destroy(r->fluid);
}

/* The force along x and y on a body driven along x, in units of `unit`. The solvent gets back what
 * it gives the body, so it stays at rest. */
static void drag(csrd_fluid_options options, bool slip, double speed, int steps_a_block,
                 double unit, block_mean force[2])
{
    csrd_body body = sphere_at(0, 0, 0, RADIUS);
    body.velocity[CSRD_X] = speed;
    body.slip = slip;
    rig r = new_rig(options, body);
    const double dt = options.model.dt, particles = (double)csrd_fluid_particle_count(r.fluid);
    double blocks[2][BLOCKS] = {{0}};
    for (int step = -1000; step < BLOCKS * steps_a_block; step++) {
        run_steps(r.fluid, 1);
        const csrd_body_impulse impulse = impulse_on(r.bodies, 0);
        for (int axis = 0; axis < 3; axis++)
            r.push.uniform[axis] = impulse.momentum[axis] / (particles * dt);
        assert_ok(csrd_force_set_options(r.force, &r.push, &test_error));
        for (int axis = 0; step >= 0 && axis < 2; axis++)
            blocks[axis][step / steps_a_block] += impulse.momentum[axis] / (dt * steps_a_block);
    }
    for (int axis = 0; axis < 2; axis++)
        force[axis] = mean_of_blocks(blocks[axis], unit);
    destroy_rig(&r);
}

/* Hasimoto's drag on a cubic or square array, with the terms of Sangani and Acrivos. It counts the
 * mean pressure gradient's push on the body, and takes the flow's mean over the whole box: each
 * makes a factor 1 − φ here. */
static double stokes_drag(const csrd_fluid_options *options, double radius)
{
    const double phi = volume_fraction(options, radius);
    const double friction = options->model.dim == 3
                                ? 6 * radius / (1 - 1.7601 * cbrt(phi) + phi - 1.5593 * phi * phi)
                                : 4 / (-log(phi) / 2 - 0.738 + phi - 0.887 * phi * phi);
    return CSRD_PI * friction * theory_of(options).viscosity_even * SPEED * (1 - phi) * (1 - phi);
}

START_TEST(drag_follows_stokes_law)
{
    const csrd_fluid_options options = liquid(_i);
    block_mean force[2];
    const double expected = stokes_drag(&options, RADIUS);
    drag(options, false, SPEED, _i == 3 ? 3000 : 16000, -expected, force);
    printf("%dD drag / Stokes drag: %.3f ± %.3f, sideways %.3f ± %.3f\n", _i, force[0].value,
           force[0].error, force[1].value, force[1].error);
    const double of_radius = stokes_drag(&options, RADIUS + MOST_SLIP) / expected - 1;
    assert_agrees(force[0], 1, of_radius + MOST_VISCOSITY_MISS);
    assert_agrees(force[1], 0, 0);
}
END_TEST

/* A sphere that is driven along x. */
typedef struct towing {
    block_mean along, across; /* its velocity by the predicted mobility, over the true one */
    block_mean force[2];      /* over the predicted one */
    double of_radius;         /* the share of the mobility that a slip may take */
} towing;

/* The measured force, through the predicted mobility, must give back the sphere's velocity. The
 * factors 1 − φ are those of stokes_drag. */
static towing tow(csrd_fluid_options options, int steps_a_block)
{
    const double speed = 2 * SPEED;
    const csrd_theory theory = theory_of(&options);
    double m[3][3], wider[3][3];
    assert_ok(csrd_theory_mobility(&options.model, &theory, options.box, RADIUS, m, &test_error));
    assert_ok(csrd_theory_mobility(&options.model, &theory, options.box, RADIUS + MOST_SLIP, wider,
                                   &test_error));
    towing t = {.of_radius = m[0][0] / wider[0][0] - 1};
    const double in_stokes_flow = m[1][0] / m[0][0];
    add_inertia(&theory, 20, RADIUS, options.model.per_cell * speed, m);
    block_mean force[2];
    drag(options, false, speed, steps_a_block,
         -speed * pow(1 - volume_fraction(&options, RADIUS), 2), force);
    const double size = hypot(m[0][0], m[0][1]),
                 error = size * hypot(force[0].error, force[1].error) / M_SQRT2;
    t.along = (block_mean){m[0][0] * force[0].value + m[0][1] * force[1].value, error};
    t.across = (block_mean){m[1][0] * force[0].value + m[1][1] * force[1].value, error};
    const double determinant = m[0][0] * m[1][1] - m[0][1] * m[1][0];
    for (int axis = 0; axis < 2; axis++) {
        const double predicted = (axis ? -m[1][0] : m[1][1]) / determinant;
        t.force[axis] =
            (block_mean){force[axis].value / predicted, force[axis].error / fabs(predicted)};
    }
    printf(
        "%s, theta = %.2f, dt = %g: lift / drag %.3f ± %.3f against %.3f, or %.3f without inertia; "
        "predicted speed / true %.3f ± %.3f; drag and lift over the predicted %.3f ± %.3f, %.3f ± "
        "%.3f\n",
        csrd_collision_name(options.model.collision), options.model.theta, options.model.dt,
        -force[1].value / force[0].value, force[1].error / force[0].value, m[1][0] / m[1][1],
        in_stokes_flow, t.along.value, error, t.force[0].value, t.force[0].error, t.force[1].value,
        t.force[1].error);
    (void)fflush(stdout);
    return t;
}

/* The box's Reynolds number is 5, so inertia adds 8% to the lift. The last case has a quarter of
 * the time step, and so of the Reynolds number. */
START_TEST(drag_and_lift_follow_the_predicted_mobility)
{
    csrd_fluid_options options = box_options(20, 20, 20);
    options.model.theta = (_i == 1 ? -1 : 1) * CSRD_PI / 6;
    options.model.dt /= _i == 2 ? 4 : 1;
    options.seed += _i;
    const towing t = tow(options, 8000);
    /* The viscosity's size drops out of the lift. A sideways slip acts only as far as the normal is
     * along z, which halves it. */
    assert_agrees(t.along, 1, t.of_radius + MOST_VISCOSITY_MISS);
    assert_agrees(t.across, 0, t.of_radius / 2);
}
END_TEST

START_TEST(so_they_do_under_the_angular_rules)
{
    csrd_fluid_options options = box_options(20, 20, 20);
    options.model = _i ? strongly_odd(3) : options.model;
    options.model.collision = angular_srd(_i);
    const towing t = tow(options, 3000);
    for (int axis = 0; axis < 2; axis++)
        assert_agrees(t.force[axis], 1, 0.05);
}
END_TEST

/* Slip adds to the mobility in a box a term that does not depend on the box, and takes away the one
 * in φ. The imaginary part is sideways. In an odd fluid, the friction that the library supplies is
 * not quite the traction that is lacking; a disc then meets only half of the collisions' odd part.
 */
static double complex slip_mobility(const csrd_fluid_options *options, double speed,
                                    bool as_supplied)
{
    const csrd_theory theory = theory_of(options);
    const double phi = volume_fraction(options, RADIUS);
    double m[3][3], alone[3][3];
    assert_ok(csrd_theory_mobility(&options->model, &theory, options->box, RADIUS, m, &test_error));
    if (options->model.dim == 2)
        return m[0][0] +
               (0.5 / (theory.viscosity_even +
                       I * (theory.viscosity_odd - as_supplied * theory.eta_col_odd / 2)) -
                phi / theory.viscosity_even) /
                   (4 * CSRD_PI);
    add_inertia(&theory, (double)options->box[0], RADIUS, options->model.per_cell * speed, m);
    assert_ok(csrd_theory_mobility(&options->model, &theory, (const int64_t[3]){0}, RADIUS, alone,
                                   &test_error));
    test_csv table = csv_read(TEST_DATA "/slip_sphere.csv");
    const int row = options->model.theta != 0;
    const double complex slipping =
        csv_number(&table, row, as_supplied ? "friction_even" : "even") +
        I * csv_number(&table, row, as_supplied ? "friction_odd" : "odd");
    csv_free(&table);
    return m[0][0] + I * m[1][0] + slipping * alone[0][0] -
           (1 + phi) * (alone[0][0] + I * alone[1][0]);
}

/* The index gives the dimension, and then whether the fluid is odd. */
START_TEST(a_slip_body_has_its_drag)
{
    const int dim = 2 + _i % 2;
    csrd_fluid_options options = dim == 3 ? box_options(20, 20, 20) : box_options(32, 32, 0);
    options.model.theta *= _i >= 2;
    const double speed = dim == 3 ? 2 * SPEED : SPEED;
    const double complex expected = slip_mobility(&options, speed, false);
    block_mean force[2];
    drag(options, true, speed, dim == 3 ? 4000 : 40000,
         -speed * pow(1 - volume_fraction(&options, RADIUS), 2), force);
    const double complex ratio = 1 / ((force[0].value + I * force[1].value) * expected);
    const double error = force[0].error * cabs(expected);
    printf("%dD slip body, theta %.2f: mobility over Stokes' %.3f ± %.3f, and sideways %.3f; "
           "Stokes' has a lift of %.3f\n",
           dim, options.model.theta, creal(ratio), error, cimag(ratio),
           cimag(expected) / creal(expected));
    (void)fflush(stdout);
    /* The few cells that give it friction are pinned as if it were flat. */
    const double lacking = cabs(slip_mobility(&options, speed, true) / expected - 1);
    assert_near(cabs(ratio - 1), 0,
                4 * error + sagitta(RADIUS) / RADIUS + MOST_VISCOSITY_MISS + lacking);
}
END_TEST

/* With B2 = 0 the flow is potential, and a periodic box leaves the speed through the solvent as it
 * is. */
START_TEST(squirmer_swims_at_its_speed)
{
    const csrd_fluid_options options = liquid(_i);
    const int steps_a_block = _i == 3 ? 1000 : 5000;
    csrd_body body = made_free(sphere_at(0, 0, 0, RADIUS), _i);
    body.squirm[0] = SPEED * (_i == 3 ? 1.5 : 2);
    rig r = new_rig(options, body);
    const double recoil = body.mass / (double)csrd_fluid_particle_count(r.fluid);
    double blocks[BLOCKS] = {0};
    for (int step = -1000; step < BLOCKS * steps_a_block; step++) {
        run_steps(r.fluid, 1);
        body = body_of(r.bodies, 0);
        for (int axis = 0; step >= 0 && axis < 3; axis++)
            blocks[step / steps_a_block] += (1 + recoil) * body.velocity[axis] * body.heading[axis];
    }
    const block_mean speed = mean_of_blocks(blocks, SPEED * steps_a_block);
    printf("%dD squirmer's speed / (%s): %.3f ± %.3f\n", _i, _i == 3 ? "2 B1/3" : "B1/2",
           speed.value, speed.error);
    /* The viscosity drops out, and the flow varies over a radius. */
    assert_agrees(speed, 1, sagitta(RADIUS) / RADIUS);
    destroy_rig(&r);
}
END_TEST

START_TEST(flow_in_a_round_pipe_does_not_slip)
{
    const double radius = 6, mean_speed = 0.15;
    const int samples_a_block = 100;
    csrd_fluid_options options = liquid(3);
    options.box[0] = options.box[1] = 12;
    options.box[2] = 8;
    csrd_body pipe = sphere_at(6, 6, 0, radius);
    pipe.shape = CSRD_SHAPE_CYLINDER;
    pipe.hollow = true;
    rig r = new_rig(options, pipe);
    r.push.uniform[CSRD_Z] = 8 * theory_of(&options).viscosity_even * mean_speed /
                             (options.model.per_cell * radius * radius);
    assert_ok(csrd_force_set_options(r.force, &r.push, &test_error));
    run_steps(r.fluid, 1000);
    double blocks[BLOCKS] = {0};
    for (int sample = 0; sample < BLOCKS * samples_a_block; sample++) {
        run_steps(r.fluid, 20);
        const csrd_totals totals = fluid_totals(r.fluid);
        /* During a flight the solvent has, on average, half of a step's push more than now. */
        blocks[sample / samples_a_block] += totals.momentum[CSRD_Z] / (double)totals.particles +
                                            r.push.uniform[CSRD_Z] * options.model.dt / 2;
    }
    /* A slip length b multiplies the flow by 1 + 4b / radius. */
    const block_mean flow = mean_of_blocks(blocks, mean_speed * samples_a_block);
    printf("pipe flow / Poiseuille's: %.3f ± %.3f, a slip length of %.3f ± %.3f cells\n",
           flow.value, flow.error, (flow.value - 1) * radius / 4, flow.error * radius / 4);
    assert_agrees(flow, 1, 4 * (MOST_SLIP + sagitta(2 * radius)) / radius + MOST_VISCOSITY_MISS);
    destroy_rig(&r);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("flow around bodies", &tests);
    tcase_set_timeout(tests, 600);
    tcase_add_loop_test(tests, drag_follows_stokes_law, 2, 4);
    tcase_add_loop_test(tests, drag_and_lift_follow_the_predicted_mobility, 0, 3);
    tcase_add_loop_test(tests, a_slip_body_has_its_drag, 0, 4);
    tcase_add_loop_test(tests, squirmer_swims_at_its_speed, 2, 4);
    tcase_add_test(tests, flow_in_a_round_pipe_does_not_slip);
    tcase_add_loop_test(add_case(suite, "angular"), so_they_do_under_the_angular_rules, 0, 2);
    return suite;
}
