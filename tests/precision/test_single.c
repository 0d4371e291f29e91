/* Single precision against the plain step in doubles, and where rounding could bias it. */
#include "support/bodies.h"
#include "support/plain_step.h"

#include "fluid/inside.h"

#define TICK 0x1p-24

static csrd_fluid_options single_box(int64_t x, int64_t y, int64_t z)
{
    csrd_fluid_options options = box_options(x, y, z);
    options.precision = CSRD_PRECISION_SINGLE;
    return options;
}

static csrd_force *push(csrd_fluid *fluid, const double force[3])
{
    csrd_force_options options = csrd_force_defaults();
    csrd_force *made;
    memcpy(options.uniform, force, sizeof options.uniform);
    assert_ok(csrd_force_create(fluid, &options, &made, &test_error));
    return made;
}

static const int64_t boxes[][3] = {{19, 7, 6}, {1, 1, 1}, {2, 1, 300}, {70, 11, 0}};

/* An angular rule's equations amplify rounding, in cells whose particles are nearly on a line or
 * in a plane. */
START_TEST(every_rule_follows_the_plain_step_on_every_path)
{
    const int64_t *box = boxes[_i / RULES];
    csrd_fluid_options options = with_rule(single_box(box[0], box[1], box[2]), _i % RULES);
    options.model.per_cell = 6;
    options.threads = 1 + _i % 3;
    for (options.kernel = CSRD_KERNEL_BASELINE; csrd_kernel_is_available(options.kernel);
         options.kernel++) {
        csrd_fluid *fluid = new_fluid(options);
        assert_follows_plain_steps(fluid, (plain_fluid){0}, 1,
                                   csrd_is_angular(_i % RULES) ? 1e-3 : 2e-6);
        csrd_fluid_destroy(fluid);
    }
}
END_TEST

START_TEST(so_it_does_with_a_force_and_shear_in_si_units)
{
    csrd_fluid_options options = single_box(7, 5, 6);
    options.model = (csrd_model){3, 2.27, -1, 5, 3e-9, 4.1e-21, 3e-22, 7e-8, CSRD_COLLISION_SRD};
    options.origin[CSRD_X] = -0.05;
    csrd_fluid *fluid = new_fluid(options);
    const plain_fluid plain = {.force = {2e-14, 0, -3e-14},
                               .shear = {CSRD_Z, CSRD_Y, .rate = _i ? 1e7 : 0}};
    csrd_force *force = push(fluid, plain.force);
    csrd_shear *shear;
    assert_ok(csrd_shear_create(fluid, &plain.shear, &shear, &test_error));
    assert_follows_plain_steps(fluid, plain, 3, 5e-6 + 3 * fluid->grain / fluid->thermal_speed);
    csrd_fluid_destroy(fluid);
    csrd_force_destroy(force);
    csrd_shear_destroy(shear);
}
END_TEST

static double theta_of_halves(const double centre[3])
{
    return centre[CSRD_X] < 3 ? -1 : CSRD_PI / 6;
}

START_TEST(so_it_does_under_a_map_of_theta)
{
    csrd_fluid *fluid = new_fluid(single_box(6, 5, 4));
    csrd_chirality_options half = csrd_chirality_defaults();
    csrd_chirality *map;
    half.theta = -1;
    half.region.high[CSRD_X] = 3;
    assert_ok(csrd_chirality_create(fluid, &half, &map, &test_error));
    assert_follows_plain_steps(fluid, (plain_fluid){.theta = theta_of_halves}, 1, 2e-6);
    csrd_fluid_destroy(fluid);
    csrd_chirality_destroy(map);
}
END_TEST

/* From 32 cells on a position may overflow, from 96 on it is flown in doubles, and from 128 on no
 * integer holds the flight. */
START_TEST(flights_of_any_length_end_in_the_right_place_in_any_tiles)
{
    csrd_fluid_options options = single_box(150, 9, 0);
    options.model.dt = 70;
    const double force[3] = {_i * 0.01};
    uint64_t hashes[3];
    for (int k = 0; k < 3; k++) {
        options.threads = 1 + 3 * k;
        csrd_fluid *fluid = new_fluid(options);
        csrd_force *pushing = _i ? push(fluid, force) : NULL;
        snapshot before = take_snapshot(fluid);
        assert_ok(csrd_fluid_stream(fluid, 70, &test_error));
        snapshot after = take_snapshot(fluid);
        for (int64_t i = 0; i < after.count; i++)
            for (int axis = 0; axis < 2; axis++) {
                const double travel = (before.velocity[i][axis] + force[axis] * 35) * 70;
                const double miss = after.position[i][axis] - before.position[i][axis] - travel;
                assert_near(remainder(miss, options.box[axis]), 0,
                            TICK * (1 + 4 * (70 + fabs(travel))) + _i * 35 * fluid->grain);
            }
        hashes[k] = fluid_hash(fluid);
        free_snapshot(&before);
        free_snapshot(&after);
        csrd_fluid_destroy(fluid);
        csrd_force_destroy(pushing);
    }
    ck_assert(hashes[0] == hashes[1] && hashes[0] == hashes[2]);
}
END_TEST

START_TEST(a_particle_is_rounded_to_a_float_and_the_middle_of_a_tick)
{
    csrd_fluid_options options = single_box(1000, 3, _i ? 3 : 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    double position[3] = {999.1, 2, -1e-300}, velocity[3] = {0.1, -1e5 / 3, 1};
    uint8_t species = 255;
    assert_ok(csrd_fluid_replace(fluid, 1, position, velocity, &species, &test_error));
    assert_ok(csrd_fluid_read(fluid, 1, NULL, position, velocity, &species, &test_error));
    ck_assert(position[0] == (floor(999.1 / TICK) + 0.5) * TICK && position[1] == 2 + TICK / 2);
    ck_assert(position[2] == (_i ? 3 - TICK / 2 : 0));
    ck_assert(velocity[0] == 0.1F && velocity[1] == (float)(-1e5 / 3) && velocity[2] == _i);
    ck_assert_int_eq(species, 255);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(the_last_id_fits)
{
    static csrd_any_chunk chunk;
    const csrd_packing packing = {.is_single = true};
    const int64_t most = csrd_number_formats[CSRD_PRECISION_SINGLE].most_particles;
    csrd_pack_tag(&packing, &chunk, 5, csrd_tag(most - 1, 200));
    csrd_packed_copy(&packing, &chunk, 6, &chunk, 5);
    ck_assert_int_eq(csrd_tag_id(csrd_packed_tag(&packing, &chunk, 6)), (INT64_C(1) << 40) - 1);
    ck_assert_int_eq(csrd_tag_species(csrd_packed_tag(&packing, &chunk, 6)), 200);
}
END_TEST

/* In each, some components of the quaternion are the same in every cell, or nearly, or have a sum
 * that is. In some, their products are near simple numbers. */
static const struct {
    int dim;
    double omega, theta;
    bool by_map;
} angles[] = {{3, CSRD_PI / 3, 0},
              {3, 2.27, 0},
              {3, CSRD_PI / 2, 0},
              {3, 1.570796, 0},
              {3, CSRD_PI / 2, 2e-7},
              {3, 0, CSRD_PI},
              {3, CSRD_PI / 3, CSRD_PI},
              {3, CSRD_PI / 3, CSRD_PI, true},
              {3, 0.17, CSRD_PI / 2},
              {2, CSRD_PI / 3, 0},
              {2, CSRD_PI, 0}};

/* Rounding a step changes each particle's energy by about 1e-7 of itself at random, and each cell's
 * too, so the total walks. A bias of the same size would be 1,000 times as much. */
START_TEST(rounding_neither_heats_nor_pushes)
{
    const int steps = 4000;
    csrd_fluid_options options = angles[_i].dim == 3 ? single_box(6, 6, 6) : single_box(18, 12, 0);
    options.model.omega = angles[_i].omega;
    options.model.theta = angles[_i].by_map ? 1 : angles[_i].theta;
    csrd_fluid *fluid = new_fluid(options);
    csrd_chirality_options everywhere = csrd_chirality_defaults();
    csrd_chirality *map = NULL;
    everywhere.theta = angles[_i].theta;
    if (angles[_i].by_map)
        assert_ok(csrd_chirality_create(fluid, &everywhere, &map, &test_error));
    const csrd_totals before = fluid_totals(fluid);
    run_steps(fluid, steps);
    const csrd_totals after = fluid_totals(fluid);
    assert_near(after.energy / before.energy, 1, 5 * 1e-7 * sqrt(steps / 216.0));
    for (int axis = 0; axis < 3; axis++)
        assert_near((after.momentum[axis] - before.momentum[axis]) / 2160, 0,
                    5 * 1e-7 * sqrt(steps / 2160.0));
    csrd_fluid_destroy(fluid);
    csrd_chirality_destroy(map);
}
END_TEST

#define WEAK_KICK 3e-8

static void kick_by_probe(csrd_fluid *fluid)
{
    csrd_probe *probe;
    csrd_neighbour *near;
    int64_t count;
    assert_ok(csrd_probe_create(fluid, &probe, &test_error));
    assert_ok(csrd_probe_find(probe, (double[3]){5, 5, 5}, 4.9, &near, &count, &test_error));
    for (int64_t k = 0; k < count; k++)
        near[k].impulse[CSRD_Y] = WEAK_KICK * 1e4 / count;
    assert_ok(csrd_probe_apply(probe, &test_error));
    csrd_probe_destroy(probe);
}

/* Each particle gets a whole grain with the chance kick/grain, and a collision's rounding adds
 * less. An odd fluid would turn part of any error sideways. */
START_TEST(kicks_below_rounding_act_in_full)
{
    const int steps = 500;
    csrd_fluid_options options = single_box(10, 10, 10);
    options.model.omega = 2.27;
    csrd_fluid *fluid = new_fluid(options);
    csrd_force *force = _i ? NULL : push(fluid, (const double[3]){0, WEAK_KICK / 0.1, 0});
    const csrd_totals before = fluid_totals(fluid);
    for (int step = 0; step < steps; step++) {
        if (!force)
            kick_by_probe(fluid);
        run_steps(fluid, 1);
    }
    const csrd_totals after = fluid_totals(fluid);
    const double error = sqrt((WEAK_KICK * fluid->grain + 1e-14) * steps / 1e4);
    for (int axis = 0; axis < 3; axis++)
        assert_near((after.momentum[axis] - before.momentum[axis]) / 1e4,
                    (axis == CSRD_Y) * steps * WEAK_KICK, 4 * error);
    csrd_fluid_destroy(fluid);
    csrd_force_destroy(force);
}
END_TEST

START_TEST(a_shear_may_be_raised_in_steps_below_rounding)
{
    const int calls = 500;
    const double rate = 2e-6;
    csrd_fluid *fluid = new_fluid(single_box(10, 10, 10));
    csrd_shear *shear;
    snapshot before = take_snapshot(fluid);
    assert_ok(csrd_shear_create(fluid, &(csrd_shear_options){CSRD_X, CSRD_Y}, &shear, &test_error));
    for (int k = 1; k <= calls; k++)
        assert_ok(csrd_shear_set_rate(shear, rate * k / calls, &test_error));
    snapshot after = take_snapshot(fluid);
    double product = 0, square = 0;
    for (int64_t i = 0; i < after.count; i++) {
        const double height = after.position[i][CSRD_Y] - 5;
        product += (after.velocity[i][CSRD_X] - before.velocity[i][CSRD_X]) * height;
        square += height * height;
    }
    assert_near(product / square, rate, 4 * sqrt(5 * rate * fluid->grain / square));
    free_snapshot(&before);
    free_snapshot(&after);
    csrd_shear_destroy(shear);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Each is placed so near the sphere that about half are rounded into it. */
START_TEST(particles_that_are_rounded_into_a_body_get_out)
{
    csrd_fluid *fluid = new_fluid(single_box(8, 8, 8));
    const csrd_body ball = sphere_at(4, 4, 4, 2);
    csrd_bodies *bodies;
    assert_ok(csrd_bodies_create(fluid, 1, &ball, &bodies, &test_error));
    snapshot all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++) {
        const double *v = all.velocity[(i + 1) % all.count];
        const double scale = (2 + TICK / 100) / sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
        for (int axis = 0; axis < 3; axis++)
            all.position[i][axis] = 4 + scale * v[axis];
    }
    write_snapshot(fluid, &all);
    free_snapshot(&all);
    for (int k = 0; k < 2; k++)
        assert_ok(csrd_fluid_stream(fluid, 0.1, &test_error));
    all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++) {
        const double *x = all.position[i];
        ck_assert_double_gt(hypot(hypot(x[0] - 4, x[1] - 4), x[2] - 4), 2 + 10 * TICK);
    }
    free_snapshot(&all);
    csrd_fluid_destroy(fluid);
    csrd_bodies_destroy(bodies);
}
END_TEST

START_TEST(what_it_cannot_resolve_is_refused)
{
    csrd_fluid *fluid;
    csrd_fluid_options options = single_box(4, 4, 4);
    options.model.dt = 9e-5;
    assert_fails(csrd_fluid_create(&options, &fluid, &test_error), CSRD_ERROR_ARGUMENT,
                 "in single precision, the thermal flight");
    options = single_box(4, 4, 4);
    options.origin[CSRD_Y] = -2e6;
    assert_fails(csrd_fluid_create(&options, &fluid, &test_error), CSRD_ERROR_ARGUMENT,
                 "in single precision, origin[1]");
    options = single_box(1 << 13, 1 << 13, 1 << 11);
    assert_fails(csrd_fluid_create(&options, &fluid, &test_error), CSRD_ERROR_ARGUMENT,
                 "in single precision, the number of particles");
    options.precision = 2;
    assert_fails(csrd_fluid_create(&options, &fluid, &test_error), CSRD_ERROR_ARGUMENT,
                 "precision is 2");
    ck_assert_str_eq(csrd_precision_name(options.precision), "unknown");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("single precision", &tests);
    tcase_add_loop_test(tests, every_rule_follows_the_plain_step_on_every_path, 0,
                        RULES * COUNT_OF(boxes));
    tcase_add_loop_test(tests, so_it_does_with_a_force_and_shear_in_si_units, 0, 2);
    tcase_add_loop_test(tests, flights_of_any_length_end_in_the_right_place_in_any_tiles, 0, 2);
    tcase_add_loop_test(tests, a_particle_is_rounded_to_a_float_and_the_middle_of_a_tick, 0, 2);
    tcase_add_test(tests, so_it_does_under_a_map_of_theta);
    tcase_add_test(tests, the_last_id_fits);
    tcase_add_loop_test(tests, rounding_neither_heats_nor_pushes, 0, COUNT_OF(angles));
    tcase_add_loop_test(tests, kicks_below_rounding_act_in_full, 0, 2);
    tcase_add_test(tests, a_shear_may_be_raised_in_steps_below_rounding);
    tcase_add_test(tests, particles_that_are_rounded_into_a_body_get_out);
    tcase_add_test(tests, what_it_cannot_resolve_is_refused);
    return suite;
}
