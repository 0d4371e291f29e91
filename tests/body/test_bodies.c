/* The handle: its refusals, its checkpoints, and one trajectory for one seed. */
#include "support/bodies.h"
#include "support/reseal.h"
#include "support/snapshot.h"

#include <stdlib.h>

static csrd_fluid_options mixed_bodies_box(int dim)
{
    csrd_fluid_options options = dim == 3 ? box_options(13, 9, 8) : box_options(31, 9, 0);
    options.model.dt = 0.25;
    return options;
}

/* The index's lowest bit is the dimension, and the rest choose threads and a vector path. */
START_TEST(one_seed_gives_one_trajectory)
{
    static const int threads[] = {2, 3, 8};
    csrd_fluid_options options = mixed_bodies_box(2 + _i % 2);
    csrd_fluid *plain = new_fluid(options);
    options.threads = threads[_i / 2];
    options.kernel = (csrd_kernel)(CSRD_KERNEL_BASELINE + _i / 2);
    if (!csrd_kernel_is_available(options.kernel))
        options.kernel = CSRD_KERNEL_AUTO;
    csrd_fluid *other = new_fluid(options);
    walls_and_forcing pieces[] = {add_walls_and_forcing(plain), add_walls_and_forcing(other)};
    csrd_bodies *bodies[] = {new_mixed_bodies(plain), new_mixed_bodies(other)};
    run_steps(plain, 25);
    for (int step = 0; step < 25; step++) {
        csrd_body list[5];
        assert_ok(csrd_fluid_stream(other, options.model.dt, &test_error));
        assert_ok(csrd_fluid_collide(other, &test_error));
        assert_ok(csrd_bodies_get(bodies[1], 0, COUNT_OF(list), list, &test_error));
        assert_ok(csrd_bodies_set(bodies[1], 0, COUNT_OF(list), list, &test_error));
    }
    ck_assert_uint_eq(fluid_hash(plain), fluid_hash(other));
    assert_same_bodies(bodies[0], bodies[1]);
    for (int k = 0; k < 2; k++) {
        csrd_bodies_destroy(bodies[k]);
        remove_walls_and_forcing(&pieces[k]);
    }
    csrd_fluid_destroy(plain);
    csrd_fluid_destroy(other);
}
END_TEST

START_TEST(a_checkpoint_goes_on_alike)
{
    csrd_fluid *fluid = new_fluid(mixed_bodies_box(_i));
    csrd_bodies *bodies = new_mixed_bodies(fluid), *restored;
    run_steps(fluid, 10);
    csrd_fluid *copy = restored_copy(fluid, 2);
    run_steps(fluid, 10);
    run_steps(copy, 10);
    assert_fails(csrd_bodies_create(copy, 0, NULL, &restored, &test_error), CSRD_ERROR_STATE,
                 "csrd_bodies_claim");
    assert_ok(csrd_bodies_claim(copy, &restored, &test_error));
    ck_assert_uint_eq(fluid_hash(copy), fluid_hash(fluid));
    assert_same_bodies(bodies, restored);
    csrd_bodies_destroy(restored);
    assert_fails(csrd_bodies_claim(copy, &restored, &test_error), CSRD_ERROR_STATE, "bodies");
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(copy);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* One body's section is the last 37 words of the description: the count, and then its fields. */
START_TEST(a_stored_body_is_not_trusted)
{
    static const struct {
        int word;
        uint64_t value;
        const char *words;
    } edits[] = {{0, UINT64_C(1) << 23, "too short"},
                 {0, UINT64_MAX, "too short"},
                 {1, 5, "shape"},
                 {6, 0, "radius"},
                 {7, UINT64_MAX, "position[0]"}};
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 0)), *loaded;
    csrd_bodies *bodies = new_bodies(fluid, 1, (csrd_body[]){sphere_at(1, 1, 0, 1)});
    saved_bytes saved = snapshot_of(fluid);
    const size_t end = AT_DESCRIPTION + get_word(saved.bytes, AT_DESCRIPTION_SIZE);
    put_word(saved.bytes, end - 8 * (37 - edits[_i].word), edits[_i].value);
    reseal(saved.bytes, saved.size);
    assert_fails(csrd_checkpoint_load_memory(saved.size, saved.bytes, NULL, &loaded, &test_error),
                 CSRD_ERROR_FORMAT, edits[_i].words);
    free(saved.bytes);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

#define SPOIL(field, value, words)                                                                 \
    do {                                                                                           \
        csrd_body pair[] = {good, good};                                                           \
        pair[1].field = value;                                                                     \
        assert_refused(bodies, pair, words);                                                       \
    } while (0)

static void assert_refused(csrd_bodies *bodies, const csrd_body pair[2], const char *words)
{
    assert_fails(csrd_bodies_set(bodies, 0, 2, pair, &test_error), CSRD_ERROR_ARGUMENT, words);
    assert_fails(csrd_bodies_add(bodies, 2, pair, &test_error), CSRD_ERROR_ARGUMENT, words);
}

START_TEST(bad_bodies_are_refused_and_nothing_changes)
{
    csrd_fluid *fluid = new_fluid(box_options(8, 8, 8));
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_body good = made_free(sphere_at(4, 4, 4, 2), 3);
    csrd_bodies *bodies =
        new_bodies(fluid, 2, (csrd_body[]){sphere_at(1, 1, 1, 1), sphere_at(6, 6, 6, 1)});
    const saved_bytes before = snapshot_of(fluid);
    good.squirm[0] = 0.1;
    SPOIL(position[2], NAN, ": position[2] is nan");
    SPOIL(position[0], 1e10, "position[0]");
    SPOIL(position[1], -1, "between the walls");
    SPOIL(mass, 0, ": mass is 0");
    SPOIL(inertia, -1, "inertia");
    SPOIL(radius, 0.4, "radius");
    SPOIL(radius, 4.1, "half of the periodic side along x");
    SPOIL(velocity[0], INFINITY, "velocity[0]");
    SPOIL(velocity[1], 81, "side in a step");
    SPOIL(spin[0], 1e7, "spin[0]");
    SPOIL(heading[0], 0, "heading");
    SPOIL(force[1], NAN, "force[1]");
    SPOIL(torque[2], 1e300, "torque[2]");
    SPOIL(kT, -1, "kT");
    SPOIL(kT, 1.01e8, "kT");
    SPOIL(squirm[1], NAN, "squirm[1]");
    SPOIL(motion, CSRD_MOTION_DRIVEN, "a driven body cannot swim");
    SPOIL(slip, true, "only a no-slip sphere");
    SPOIL(shape, (csrd_shape)5, "shape");
    SPOIL(axis, (csrd_axis)3, "axis");
    SPOIL(motion, (csrd_motion)3, "motion");
    SPOIL(hollow, true, "CSRD_MOTION_DRIVEN");
    good = sphere_at(4, 4, 4, 2);
    good.shape = CSRD_SHAPE_CYLINDER;
    SPOIL(velocity[0], 1, "stays in place");
    SPOIL(spin[1], 1, "about its axis");
    good.hollow = true;
    SPOIL(radius, 3, "only one");
    good.radius = 0;
    assert_fails(csrd_bodies_add(bodies, 1, &good, &test_error), CSRD_ERROR_ARGUMENT, "body 2: ");

    csrd_body filled[] = {sphere_at(4, 4, 4, 3), sphere_at(4, 4, 4, 3)};
    filled[0].hollow = true;
    assert_fails(csrd_bodies_set(bodies, 0, 2, filled, &test_error), CSRD_ERROR_RANGE, "no room");
    assert_same_snapshots(before, snapshot_of(fluid));
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(bad_calls_are_refused)
{
    const csrd_status bad = CSRD_ERROR_ARGUMENT;
    csrd_error *error = &test_error;
    csrd_fluid *fluid = new_fluid(box_options(9, 9, 0));
    csrd_body body = csrd_body_defaults();
    csrd_bodies *bodies, *second;
    assert_fails(csrd_bodies_create(NULL, 1, &body, &bodies, error), bad, "fluid");
    assert_fails(csrd_bodies_create(fluid, 1, &body, NULL, error), bad, "bodies");
    assert_fails(csrd_bodies_create(fluid, 1, NULL, &bodies, error), bad, "list");
    assert_fails(csrd_bodies_create(fluid, -1, &body, &bodies, error), bad, "count");
    ck_assert_ptr_null(bodies);
    bodies = new_bodies(fluid, 1, &body);
    assert_fails(csrd_bodies_create(fluid, 0, NULL, &second, error), CSRD_ERROR_STATE, "already");
    assert_fails(csrd_bodies_add(bodies, 1 << 24, &body, error), bad, "count");
    assert_fails(csrd_bodies_get(bodies, 1, 1, &body, error), bad, "count");
    assert_fails(csrd_bodies_get(bodies, 0, 1, NULL, error), bad, "list");
    assert_fails(csrd_bodies_set(bodies, -1, 1, &body, error), bad, "first");
    assert_fails(csrd_bodies_remove(bodies, 0, 2, error), bad, "count");
    assert_fails(csrd_bodies_get_impulses(NULL, 0, 0, NULL, error), bad, "bodies");
    assert_fails(csrd_bodies_get_impulses(bodies, 0, 1, NULL, error), bad, "impulses");
    assert_fails(csrd_bodies_reset_impulses(bodies, 0, 2, error), bad, "count");
    body.shape = CSRD_SHAPE_CYLINDER;
    assert_fails(csrd_bodies_add(bodies, 1, &body, error), bad, "2D");
    csrd_fluid_destroy(fluid);
    assert_fails(csrd_bodies_get(bodies, 0, 1, &body, error), CSRD_ERROR_STATE, "destroyed");
    csrd_bodies_destroy(bodies);
    csrd_bodies_destroy(NULL);
}
END_TEST

START_TEST(bodies_come_and_go)
{
    csrd_fluid *fluid = new_fluid(box_options(9, 9, 0)), *bare = new_fluid(box_options(9, 9, 0));
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    run_steps(fluid, 5);
    run_steps(bare, 5);
    ck_assert_uint_eq(fluid_hash(fluid), fluid_hash(bare));
    for (int i = 1; i <= 3; i++) {
        assert_ok(csrd_bodies_add(bodies, 1, (csrd_body[]){sphere_at(i, i, 0, i)}, &test_error));
        run_steps(fluid, 2);
    }
    assert_ok(csrd_bodies_remove(bodies, 1, 1, &test_error));
    run_steps(fluid, 2);
    ck_assert_int_eq(csrd_bodies_count(bodies), 2);
    ck_assert(body_of(bodies, 0).radius == 1 && body_of(bodies, 1).radius == 3);
    csrd_bodies_destroy(bodies);
    run_steps(fluid, 2);
    csrd_fluid_destroy(fluid);
    csrd_fluid_destroy(bare);
}
END_TEST

START_TEST(every_failed_allocation_is_reported)
{
    const csrd_body body = made_free(sphere_at(1, 1, 0, 2), 2);
    for (long successes = 0;; successes++) {
        csrd_fluid *fluid = new_fluid(box_options(6, 6, 0));
        const uint64_t before = fluid_hash(fluid);
        csrd_bodies *bodies;
        fail_allocation_after(successes);
        csrd_status status = csrd_bodies_create(fluid, 1, &body, &bodies, NULL);
        if (status == CSRD_OK)
            status = csrd_fluid_run(fluid, 2, NULL, NULL);
        const bool failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        if (!bodies)
            ck_assert_uint_eq(fluid_hash(fluid), before);
        csrd_bodies_destroy(bodies);
        csrd_fluid_destroy(fluid);
        if (!failed)
            break;
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("bodies", &tests);
    tcase_add_loop_test(tests, one_seed_gives_one_trajectory, 0, 6);
    tcase_add_loop_test(tests, a_checkpoint_goes_on_alike, 2, 4);
    tcase_add_loop_test(tests, a_stored_body_is_not_trusted, 0, 5);
    tcase_add_test(tests, bad_bodies_are_refused_and_nothing_changes);
    tcase_add_test(tests, bad_calls_are_refused);
    tcase_add_test(tests, bodies_come_and_go);
    tcase_add_test(tests, every_failed_allocation_is_reported);
    return suite;
}
