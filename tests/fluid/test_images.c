/* Unwrapped positions, against straight flight and against following the particles step by step. */
#include "support/light_bodies.h"
#include "support/reactive_solids.h"
#include "support/sheared.h"
#include "support/snapshot.h"

#include <stdlib.h>

static void track(csrd_fluid *fluid, int64_t count)
{
    assert_ok(csrd_fluid_track_images(fluid, count, &test_error));
}

/* Returns the farthest that any has gone from the box's corner. */
static double assert_unwrapped(csrd_fluid *fluid, const snapshot *expected)
{
    double *found = calloc(expected->count, sizeof(double[3])), worst = 0, farthest = 0;
    assert_ok(csrd_fluid_read_unwrapped(fluid, expected->count, NULL, found, &test_error));
    for (int64_t k = 0; k < 3 * expected->count; k++) {
        worst = fmax(worst, fabs(found[k] - expected->position[k / 3][k % 3]));
        farthest = fmax(farthest, fabs(found[k]));
    }
    ck_assert_double_lt(worst, 1e-8);
    free(found);
    return farthest;
}

/* Some cross the box several times in a flight. Under shear they keep their velocity in the images'
 * frame, as the offset goes round many times. */
START_TEST(free_particles_go_straight)
{
    csrd_fluid_options options = box_options(3, 2, _i % 2 ? 4 : 0);
    options.model.dt = 2;
    options.model.cell = 0.7;
    options.origin[CSRD_Y] = -5;
    options.threads = 1 + _i % 3;
    csrd_fluid *fluid = new_fluid(options);
    const int pair = _i % 2 ? _i / 2 - 1 : _i / 2 % 2;
    csrd_shear *shear = _i >= 2 ? new_shear(fluid, shear_across(pair, _i % 3 ? 0.3 : -2.1)) : NULL;
    snapshot straight = take_snapshot(fluid);
    track(fluid, CSRD_ALL_PARTICLES);
    for (int flight = 0; flight < 20; flight++)
        assert_ok(csrd_fluid_stream(fluid, options.model.dt, &test_error));
    for (int64_t k = 0; k < 3 * straight.count; k++)
        straight.position[k / 3][k % 3] += 20 * options.model.dt * straight.velocity[k / 3][k % 3];
    ck_assert_double_gt(assert_unwrapped(fluid, &straight), 50);
    free_snapshot(&straight);
    csrd_shear_destroy(shear);
    ck_assert_int_eq(csrd_fluid_tracked_count(fluid), shear ? 0 : csrd_fluid_particle_count(fluid));
    csrd_fluid_destroy(fluid);
}
END_TEST

static void follow(csrd_fluid *fluid, snapshot *path)
{
    double edges[3][3];
    assert_ok(csrd_fluid_get_edges(fluid, edges, &test_error));
    snapshot now = take_snapshot(fluid);
    for (int64_t k = 0; k < 3 * now.count; k++) {
        double *own = &path->position[k / 3][k % 3];
        const double moved = now.position[k / 3][k % 3] - *own;
        *own +=
            csrd_fluid_is_periodic(fluid, k % 3) ? remainder(moved, edges[k % 3][k % 3]) : moved;
    }
    free_snapshot(&now);
}

START_TEST(bounces_and_flights_that_are_done_again_count_once)
{
    csrd_fluid_options options = light_bodies_box(_i);
    options.box[CSRD_Z] = options.box[CSRD_X]; /* following needs flights of under half the box */
    light_bodies all = light_bodies_in(options);
    flight_watch *watch = watch_flights(all.fluid);
    snapshot path = take_snapshot(all.fluid);
    track(all.fluid, CSRD_ALL_PARTICLES);
    for (int step = 0; step < 20; step++) {
        light_bodies_run(&all, 0, all.solutes.count, 1);
        follow(all.fluid, &path);
    }
    ck_assert_int_gt(rewinds_seen(watch), 0);
    assert_unwrapped(all.fluid, &path);
    end_watch(watch);
    free_snapshot(&path);
    light_bodies_destroy(&all);
}
END_TEST

/* The sphere is put across the box's face, and pushes particles over it. */
START_TEST(moves_by_the_host_go_the_shortest_way_and_a_checkpoint_holds_the_counts)
{
    reactive_solids all = reactive_solids_in(box_options(12, 7, _i == 3 ? 4 : 0));
    snapshot path = take_snapshot(all.fluid);
    track(all.fluid, CSRD_ALL_PARTICLES);
    for (int step = 0; step < 30; step++) {
        reactive_solids_run(&all, 1);
        follow(all.fluid, &path);
        csrd_body ball = body_of(all.bodies, 0);
        ball.position[CSRD_X] = 10.8 + 0.05 * step;
        ball.position[CSRD_Y] = 1.05;
        assert_ok(csrd_bodies_set(all.bodies, 0, 1, &ball, &test_error));
        follow(all.fluid, &path);
    }
    snapshot nudged = take_snapshot(all.fluid);
    for (int64_t i = 0; i < nudged.count; i++)
        nudged.position[i][CSRD_X] += 1.5 + 12.0 * (double)(i % 3);
    write_snapshot(all.fluid, &nudged);
    follow(all.fluid, &path);
    csrd_fluid *copy = restored_copy(all.fluid, 2);
    track(copy, CSRD_ALL_PARTICLES);
    ck_assert_double_gt(assert_unwrapped(copy, &path), 12);
    assert_same_snapshots(snapshot_of(all.fluid), snapshot_of(copy));
    free_snapshot(&nudged);
    free_snapshot(&path);
    csrd_fluid_destroy(copy);
    reactive_solids_destroy(&all);
}
END_TEST

START_TEST(tracking_more_keeps_the_counts)
{
    csrd_fluid *fluid = new_fluid(box_options(8, 8, 9));
    static int32_t before[3 * 5000], after[3 * 5760], none[3 * 760];
    track(fluid, 5000);
    run_steps(fluid, 30);
    assert_ok(csrd_fluid_read_images(fluid, 5000, NULL, before, &test_error));
    track(fluid, CSRD_ALL_PARTICLES);
    assert_ok(csrd_fluid_read_images(fluid, 5760, NULL, after, &test_error));
    ck_assert_mem_ne(&before[3 * 4200], none, sizeof none);
    ck_assert_mem_eq(after, before, sizeof before);
    ck_assert_mem_eq(&after[3 * 5000], none, sizeof none);
    ck_assert_int_eq(csrd_fluid_tracked_since(fluid), 0);
    track(fluid, 760);
    assert_ok(csrd_fluid_read_images(fluid, 760, NULL, after, &test_error));
    ck_assert_mem_eq(after, none, sizeof none);
    ck_assert_int_eq(csrd_fluid_tracked_since(fluid), 30);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(what_is_not_tracked_is_refused_and_tracking_changes_nothing)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4)), *plain = new_fluid(box_options(4, 4, 4));
    int32_t images[6];
    assert_fails(csrd_fluid_read_images(fluid, 1, NULL, images, &test_error), CSRD_ERROR_STATE,
                 "not tracked");
    assert_fails(csrd_fluid_track_images(fluid, 641, &test_error), CSRD_ERROR_ARGUMENT, "count");
    track(fluid, 5);
    run_steps(fluid, 10);
    run_steps(plain, 10);
    ck_assert_uint_eq(fluid_hash(fluid), fluid_hash(plain));
    assert_ok(csrd_fluid_read_images(fluid, 2, (int64_t[]){4, 0}, images, &test_error));
    assert_fails(csrd_fluid_read_images(fluid, 2, (int64_t[]){4, 5}, images, &test_error),
                 CSRD_ERROR_STATE, "particle 5");
    assert_fails(csrd_fluid_read_unwrapped(fluid, 1, NULL, NULL, &test_error), CSRD_ERROR_ARGUMENT,
                 "position");
    const csrd_body ball = sphere_at(2, 2, 2, 1);
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    assert_ok(csrd_bodies_carve(bodies, 1, &ball, &test_error));
    assert_fails(csrd_fluid_read_images(fluid, 1, NULL, images, &test_error), CSRD_ERROR_STATE,
                 "new ids");
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
    csrd_fluid_destroy(plain);
}
END_TEST

START_TEST(a_count_past_its_range_is_an_error)
{
    csrd_fluid_options options = box_options(1, 1, 0);
    options.model.dt = 1;
    csrd_fluid *fluid = new_fluid(options);
    assert_ok(
        csrd_fluid_replace(fluid, 1, (double[3]){0.5, 0.5}, (double[3]){-1e6}, NULL, &test_error));
    track(fluid, 1);
    int32_t images[3];
    for (int flight = 0; flight < 2147; flight++)
        ck_assert(csrd_fluid_stream(fluid, 1, NULL) == CSRD_OK);
    csrd_fluid *copy = restored_copy(fluid, 1);
    assert_ok(csrd_fluid_read_images(copy, 1, NULL, images, &test_error));
    ck_assert_int_eq(images[CSRD_X], -2147000000);
    assert_ok(csrd_fluid_stream(copy, 1, &test_error));
    assert_fails(csrd_fluid_read_images(copy, 1, NULL, images, &test_error), CSRD_ERROR_RANGE,
                 "2^31");
    csrd_fluid_destroy(copy);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_new_seed_acts_from_the_next_step_on)
{
    csrd_fluid *fluid = new_fluid(with_rule(box_options(4, 4, 4), _i));
    csrd_fluid *same = new_fluid(with_rule(box_options(4, 4, 4), _i));
    run_steps(fluid, 2);
    run_steps(same, 2);
    assert_ok(csrd_fluid_set_seed(fluid, 7, &test_error));
    ck_assert_uint_eq(fluid_hash(fluid), fluid_hash(same));
    csrd_fluid *copy = restored_copy(fluid, 1);
    csrd_fluid *const all[] = {fluid, same, copy};
    for (int k = 0; k < 3; k++)
        run_steps(all[k], 1);
    ck_assert(fluid_hash(fluid) != fluid_hash(same) && fluid_hash(fluid) == fluid_hash(copy));
    for (int k = 0; k < 3; k++)
        csrd_fluid_destroy(all[k]);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("images", &tests);
    tcase_add_loop_test(tests, free_particles_go_straight, 0, 14);
    tcase_add_loop_test(tests, bounces_and_flights_that_are_done_again_count_once, 2, 4);
    tcase_add_loop_test(
        tests, moves_by_the_host_go_the_shortest_way_and_a_checkpoint_holds_the_counts, 2, 4);
    tcase_add_test(tests, tracking_more_keeps_the_counts);
    tcase_add_test(tests, what_is_not_tracked_is_refused_and_tracking_changes_nothing);
    tcase_add_test(tests, a_count_past_its_range_is_an_error);
    tcase_add_loop_test(tests, a_new_seed_acts_from_the_next_step_on, 0, RULES);
    return suite;
}
