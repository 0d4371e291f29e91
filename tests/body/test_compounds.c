/* Capsules, spheroids and clusters, against the geometry of support/compounds.h. */
#include "support/site_bodies.h"
#include "support/suspension.h"

#include <gsl/gsl_randist.h>

#define MIDDLE (CORNER + SIDE * CELL / 2)

/* The index runs over the shapes that are not round, in 2D and 3D. */
#define CASES (2 * (SOLID_SHAPES - 1))

static csrd_body body_in_middle(const csrd_fluid *fluid, int index, gsl_rng *random)
{
    const csrd_model model = fluid_model(fluid);
    csrd_body body = body_of_shape(&model, 1 + index / 2, 3);
    compound_turn(&body, model.dim, CSRD_PI, random);
    for (int axis = 0; axis < model.dim; axis++)
        body.position[axis] = MIDDLE;
    return body;
}

/* Of one that keeps its velocity and spin. */
static csrd_body later(csrd_body body, double time)
{
    const double rate = sqrt(dot(body.spin, body.spin));
    double q[4] = {cos(rate * time / 2)};
    for (int axis = 0; axis < 3; axis++) {
        q[1 + axis] = sin(rate * time / 2) * body.spin[axis] / rate;
        body.position[axis] += body.velocity[axis] * time;
    }
    turn_vector(q, 1, body.heading, body.heading);
    turn_vector(q, 1, body.lateral, body.lateral);
    return body;
}

static double height_at(const csrd_body *start, const double x[3], const double v[3], double time,
                        double lever[3], double normal[3])
{
    const csrd_body body = later(*start, time);
    for (int axis = 0; axis < 3; axis++)
        lever[axis] = x[axis] + v[axis] * time - body.position[axis];
    return compound_height(&body, lever, normal);
}

/* By small steps and then halving. Returns the bounces, and moves the point on by a step. */
static int fly_by_hand(const csrd_body *body, double x[3], double v[3])
{
    const int slices = 1000;
    double lever[3], normal[3], surface[3];
    int bounces = 0;
    for (int slice = 1; slice <= slices; slice++) {
        double low = STEP * (slice - 1) / slices, high = STEP * slice / slices;
        if (height_at(body, x, v, high, lever, normal) > 0)
            continue;
        for (int k = 0; k < 50; k++)
            *(height_at(body, x, v, (low + high) / 2, lever, normal) > 0 ? &low : &high) =
                (low + high) / 2;
        cross(body->spin, lever, surface);
        for (int axis = 0; axis < 3; axis++)
            surface[axis] += body->velocity[axis] - v[axis];
        for (int axis = 0; axis < 3; axis++) {
            const double change =
                2 * (body->slip ? dot(surface, normal) * normal[axis] : surface[axis]);
            v[axis] += change;
            x[axis] -= change * low;
        }
        bounces++;
    }
    for (int axis = 0; axis < 3; axis++)
        x[axis] += v[axis] * STEP;
    return bounces;
}

/* The body turns by about two radians in the step, so it swats the points. */
START_TEST(points_bounce_when_and_where_they_meet_a_turning_body)
{
    const int dim = 2 + _i % 2;
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    csrd_fluid *fluid = new_empty_fluid(dim);
    csrd_body body = body_in_middle(fluid, _i % CASES, random);
    csrd_sphere rough[3];
    for (int k = 0; k < body.sphere_count; k++) {
        rough[k] = body.spheres[k];
        rough[k].slip = _i >= CASES;
    }
    body.spheres = body.spheres ? rough : NULL;
    body.slip = _i >= CASES && !body.spheres;
    body.motion = CSRD_MOTION_DRIVEN;
    body.velocity[CSRD_X] = 0.3 * CELL / STEP;
    body.spin[CSRD_Z] = 1.8 / STEP;
    body.spin[CSRD_Y] = (dim - 2) / STEP;
    csrd_bodies *bodies = new_bodies(fluid, 1, &body);
    csrd_body seen = body;
    seen.slip = _i >= CASES;
    for (int hits = 0; hits < 6;) {
        double x[3] = {0}, v[3] = {0}, lever[3];
        for (int axis = 0; axis < dim; axis++) {
            x[axis] = MIDDLE + gsl_ran_flat(random, -1.5, 1.5) * CELL;
            v[axis] = gsl_ran_gaussian(random, 0.5 * CELL / STEP);
        }
        if (height_at(&body, x, v, 0, lever, NULL) <= 0)
            continue;
        assert_ok(csrd_bodies_set(bodies, 0, 1, &body, &test_error));
        snapshot after = stream_copies(fluid, 1, x, v);
        hits += fly_by_hand(&seen, x, v) > 0;
        const box_shape box = shape_of_box(fluid);
        for (int axis = 0; axis < dim; axis++) {
            assert_near(nearest_image(&box, axis, after.position[0][axis] - x[axis]), 0, 1e-7);
            assert_near(after.velocity[0][axis], v[axis], 1e-6);
        }
        free_snapshot(&after);
    }
    gsl_rng_free(random);
    destroy_with_attachments(fluid);
}
END_TEST

static void add_angular_momentum(const csrd_body *body, int dim, double sum[3])
{
    double own[3], orbital[3];
    compound_spin_momentum(body, dim, own);
    cross(body->position, body->velocity, orbital);
    for (int axis = 0; axis < 3; axis++)
        sum[axis] += own[axis] + body->mass * orbital[axis];
}

static void reverse(csrd_bodies *bodies)
{
    for (int64_t k = 0; k < csrd_bodies_count(bodies); k++) {
        csrd_body body = body_of(bodies, k);
        for (int axis = 0; axis < 3; axis++) {
            body.velocity[axis] *= -1;
            body.spin[axis] *= -1;
        }
        assert_ok(csrd_bodies_set(bodies, k, 1, &body, &test_error));
    }
}

/* The index gives the dimension and both shapes. A step and ten shorter ones must end alike. */
START_TEST(two_tumbling_bodies_bounce_elastically_at_the_true_time)
{
    const int dim = 2 + _i % 2;
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    csrd_fluid_options options = scaled_box(2 * SIDE, SIDE, dim == 3 ? SIDE : 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    const csrd_model model = options.model;
    csrd_body list[2] = {body_in_middle(fluid, _i % CASES, random),
                         body_of_shape(&model, _i / CASES, 5)};
    memcpy(list[1].position, list[0].position, sizeof list[1].position);
    double turning[3] = {0};
    for (int k = 0; k < 2; k++) {
        list[k].position[CSRD_X] += (k - 0.5) * 3.1 * CELL;
        list[k].velocity[CSRD_X] = (0.5 - k) * 2.5 * CELL / STEP;
        compound_draw_spin(&list[k], dim, 10 * FLUID_KT, random);
        add_angular_momentum(&list[k], dim, turning);
    }
    csrd_bodies *bodies = new_bodies(fluid, 2, list);
    const double energy = suspension_energy(fluid, bodies);
    run_steps(fluid, 1);
    assert_near(suspension_energy(fluid, bodies) / energy, 1, 1e-12);
    ck_assert_double_lt(impulse_on(bodies, 0).contact_momentum[CSRD_X], 0);
    reverse(bodies);
    for (int k = 0; k < 2; k++) {
        const csrd_body end = body_of(bodies, k);
        add_angular_momentum(&end, dim, turning);
    }
    assert_same_vector("angular momentum lost", turning, (const double[3]){0});
    for (int k = 0; k < 10; k++) {
        assert_ok(csrd_fluid_stream(fluid, STEP / 10, &test_error));
        assert_suspension_clear(fluid, bodies);
    }
    for (int k = 0; k < 6; k++) {
        const csrd_body back = body_of(bodies, k / 3);
        assert_near(back.position[k % 3], list[k / 3].position[k % 3], 1e-7);
        assert_near(back.heading[k % 3], list[k / 3].heading[k % 3], 1e-7);
    }
    gsl_rng_free(random);
    destroy_with_attachments(fluid);
}
END_TEST

/* The index gives the dimension, the rule and the mass, which is 1 or 30. */
START_TEST(a_crowd_stays_clear_and_keeps_its_energy)
{
    csrd_fluid_options options =
        with_rule(scaled_box(7, _i % 2 ? 7 : 12, _i % 2 ? 7 : 0), _i / 2 % 2);
    options.model.per_cell = 2;
    options.model.dt = 3 * STEP;
    csrd_fluid *fluid = new_fluid(options);
    new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_bodies *bodies = new_suspension(fluid, _i % 2 ? 20 : 10, _i / 4 ? 30 : 1);
    const double energy = suspension_energy(fluid, bodies);
    for (int step = 0; step < (_i % 2 ? 3 : 15); step++) {
        assert_suspension_clear(fluid, bodies);
        run_steps(fluid, 2);
    }
    assert_near(suspension_energy(fluid, bodies) / energy, 1, rounding(1e-11, 1e-4));
    for (int k = 0; k < csrd_bodies_count(bodies); k++) {
        const csrd_body_impulse had = impulse_on(bodies, k);
        ck_assert_int_eq(had.crushed + had.jammed, 0);
    }
    destroy_with_attachments(fluid);
}
END_TEST

/* Two balls of radius 2 whose centres are 2 apart: each lacks a cap of height 1. */
START_TEST(overlapping_spheres_count_their_common_volume_once)
{
    const csrd_sphere spheres[2] = {{2, {1}}, {2, {-1}}};
    csrd_fluid *fluid = new_fluid(box_options(8, 8, _i == 3 ? 8 : 0));
    const csrd_body dimer = free_cluster(2, spheres);
    const double cap = _i == 3 ? 5 * CSRD_PI / 3 : 4 * CSRD_PI / 3 - sqrt(3);
    double volume;
    assert_ok(csrd_body_get_volume(fluid, &dimer, &volume, &test_error));
    assert_near(volume / (2 * (ball_volume(_i, 2) - cap)), 1, 1e-3);
    for (int shape = 0; shape < SOLID_SHAPES; shape++) {
        const csrd_model model = fluid_model(fluid);
        const csrd_body body = body_of_shape(&model, shape, 1);
        assert_ok(csrd_body_get_volume(fluid, &body, &volume, &test_error));
        assert_near(volume, compound_volume(&body, _i), ROUNDING);
    }
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(each_sphere_of_a_cluster_has_its_own_boundary)
{
    const csrd_sphere spheres[2] = {{CELL, {-1.5 * CELL}, .slip = true},
                                    {CELL, {1.5 * CELL}, .conversion = {1, 0, 7}}};
    csrd_fluid *fluid = new_empty_fluid(_i);
    csrd_body dimer = free_cluster(2, spheres);
    dimer.motion = CSRD_MOTION_DRIVEN;
    new_bodies(fluid, 1, &dimer);
    for (int k = 0; k < 2; k++) {
        const double speed = 0.2 * CELL / STEP;
        snapshot after = stream_copies(
            fluid, 1, (const double[]){spheres[k].position[CSRD_X] - 0.05 * CELL, 1.05 * CELL, 0},
            (const double[]){speed, -speed, 0});
        assert_same_vector("velocity", after.velocity[0],
                           (const double[]){k ? -speed : speed, speed, 0});
        ck_assert_int_eq(after.species[0], 7 * k);
        free_snapshot(&after);
    }
    destroy_with_attachments(fluid);
}
END_TEST

/* A potential's torques keep the sum of all energies, to the order of the square of a sub-step. */
START_TEST(a_potential_across_the_gaps_keeps_the_energy)
{
    csrd_fluid_options options = box_options(12, 12, _i == 3 ? 8 : 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_bodies *bodies = new_suspension(fluid, _i == 3 ? 15 : 5, 2);
    csrd_interaction_options pair = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    pair.first.things = pair.second.things = CSRD_THINGS_BODIES;
    pair.potential = (csrd_potential){CSRD_POTENTIAL_SCREENED_COULOMB, .strength = 3, .length = 1,
                                      .cutoff = 3.9};
    csrd_interaction *interaction;
    assert_ok(csrd_interaction_create(fluid, &pair, &interaction, &test_error));
    assert_ok(csrd_fluid_set_substeps(fluid, 8, &test_error));
    double before, after;
    assert_ok(csrd_interaction_get_energy(interaction, &before, &test_error));
    run_steps(fluid, 30);
    assert_ok(csrd_interaction_get_energy(interaction, &after, &test_error));
    ck_assert_double_lt(after, 0.9 * before);
    assert_near(suspension_energy(fluid, bodies) / (before - after), 1, 1e-3);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(locks_hold_in_a_crowd)
{
    csrd_fluid *fluid = new_fluid(box_options(7, 7, 7));
    csrd_bodies *bodies = new_suspension(fluid, 10, 5);
    for (int k = 0; k < 10; k++) {
        csrd_body body = body_of(bodies, k);
        body.lock_velocity[CSRD_Y] = body.lock_spin[CSRD_X] = true;
        body.lock_spin[CSRD_Z] = k >= SOLID_SHAPES;
        assert_ok(csrd_bodies_set(bodies, k, 1, &body, &test_error));
    }
    const double energy = suspension_energy(fluid, bodies);
    run_steps(fluid, 40);
    assert_near(suspension_energy(fluid, bodies) / energy, 1, rounding(1e-11, 1e-4));
    assert_suspension_clear(fluid, bodies);
    for (int k = 0; k < 10; k++) {
        const csrd_body body = body_of(bodies, k);
        ck_assert(body.velocity[CSRD_Y] == 0 && body.spin[CSRD_X] == 0 && body.spin[CSRD_Y] != 0);
        ck_assert((body.spin[CSRD_Z] == 0) == (k >= SOLID_SHAPES));
    }
    destroy_with_attachments(fluid);
}
END_TEST

static void assert_refused(csrd_fluid *fluid, csrd_body body, const char *words)
{
    csrd_bodies *bodies;
    assert_fails(csrd_bodies_create(fluid, 1, &body, &bodies, &test_error), CSRD_ERROR_ARGUMENT,
                 words);
}

START_TEST(a_shape_that_makes_no_sense_is_refused_by_name)
{
    csrd_fluid *fluid = new_fluid(box_options(8, 8, 8));
    csrd_sphere spheres[2] = {{1}, {0.1}};
    assert_refused(fluid, free_body(CSRD_SHAPE_SPHERE, 2, 3), "only a capsule or a spheroid");
    assert_refused(fluid, free_body(CSRD_SHAPE_CAPSULE, 2, 1), "at least its radius");
    assert_refused(fluid, free_body(CSRD_SHAPE_SPHEROID, 2, 0), "axial");
    assert_refused(fluid, free_body(CSRD_SHAPE_SPHEROID, 2, 4.1), "radius");
    assert_refused(fluid, free_cluster(2, spheres), "sphere 1: radius");
    assert_refused(fluid, free_cluster(0, spheres), "sphere_count");
    csrd_body body = free_cluster(1, spheres);
    body.squirm[0] = 0.1;
    assert_refused(fluid, body, "squirm");
    body.slip = true;
    assert_refused(fluid, body, "each sphere has its own");
    body.hollow = true;
    assert_refused(fluid, body, "hollow");
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(running_out_of_memory_is_an_error)
{
    bool failed = true;
    for (long successes = 0; failed; successes++) {
        csrd_fluid_options options = box_options(6, 6, 0);
        options.model.per_cell = 1;
        csrd_fluid *fluid = new_fluid(options);
        csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
        csrd_body list[2] = {body_of_shape(&options.model, 1, 1),
                             body_of_shape(&options.model, 4, 1)};
        list[1].position[CSRD_X] = 2.7;
        fail_allocation_after(successes);
        csrd_status status = csrd_bodies_carve(bodies, 2, list, &test_error);
        status = status ? status : csrd_fluid_run(fluid, 2, NULL, &test_error);
        failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        destroy_with_attachments(fluid);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("bodies that are not round", &tests);
    tcase_add_loop_test(tests, points_bounce_when_and_where_they_meet_a_turning_body, 0, 2 * CASES);
    tcase_add_loop_test(tests, two_tumbling_bodies_bounce_elastically_at_the_true_time, 0,
                        CASES * SOLID_SHAPES);
    tcase_add_loop_test(tests, a_crowd_stays_clear_and_keeps_its_energy, 0, 8);
    tcase_add_loop_test(tests, overlapping_spheres_count_their_common_volume_once, 2, 4);
    tcase_add_loop_test(tests, each_sphere_of_a_cluster_has_its_own_boundary, 2, 4);
    tcase_add_loop_test(tests, a_potential_across_the_gaps_keeps_the_energy, 2, 4);
    tcase_add_test(tests, locks_hold_in_a_crowd);
    tcase_add_test(tests, a_shape_that_makes_no_sense_is_refused_by_name);
    tcase_add_test(tests, running_out_of_memory_is_an_error);
    return suite;
}
