/* Finding solvent particles near a point, and pushing them. */
#include "base/random.h"
#include "support/fluid.h"
#include "support/host_solutes.h"

#include <stdlib.h>

typedef struct scene {
    csrd_fluid_options options;
    csrd_fluid *fluid;
    csrd_probe *probe;
    csrd_neighbour *near;
    int64_t count;
} scene;

/* Several tiles along each axis but the last, with a collision still pending. */
static scene scene_of(int dim, int threads, csrd_kernel kernel)
{
    scene s = {.options = csrd_fluid_defaults()};
    s.options.model.dim = dim;
    s.options.model.cell = 0.7;
    s.options.model.mass = 2;
    s.options.model.per_cell = 2;
    for (int axis = 0; axis < 3; axis++) {
        s.options.box[axis] = (dim == 2 ? 110 : 36) - 11 * axis;
        s.options.origin[axis] = axis < dim ? 4.1 - 30 * axis : 0;
    }
    s.options.threads = threads;
    s.options.kernel = kernel;
    s.fluid = new_fluid(s.options);
    assert_ok(csrd_probe_create(s.fluid, &s.probe, &test_error));
    run_steps(s.fluid, 2);
    return s;
}

static void find(scene *s, const double point[3], double radius)
{
    assert_ok(csrd_probe_find(s->probe, point, radius, &s->near, &s->count, &test_error));
}

static uint64_t finish(scene *s)
{
    const uint64_t hash = fluid_hash(s->fluid);
    csrd_probe_destroy(s->probe);
    csrd_fluid_destroy(s->fluid);
    return hash;
}

static host_solutes solvent_of(const scene *s)
{
    host_solutes all = host_solutes_in(s->fluid, csrd_fluid_particle_count(s->fluid));
    assert_ok(csrd_fluid_read(s->fluid, all.count, NULL, *all.position, *all.velocity, NULL,
                              &test_error));
    return all;
}

static void compare_with_full_scan(const scene *s, const host_solutes *all, int closed_axis,
                                   const double point[3], double radius)
{
    int64_t k = 0;
    for (int64_t id = 0; id < all->count; id++) {
        double offset[3] = {0}, squared = 0;
        for (int axis = 0; axis < s->options.model.dim; axis++) {
            const double side = s->options.model.cell * (double)s->options.box[axis];
            offset[axis] = all->position[id][axis] - point[axis];
            offset[axis] -= axis == closed_axis ? 0 : side * rint(offset[axis] / side);
            squared += offset[axis] * offset[axis];
        }
        if (squared >= radius * radius)
            continue;
        assert_near(k < s->count ? (double)s->near[k].id : -1, (double)id, 0);
        for (int axis = 0; axis < 3; axis++) {
            assert_near(s->near[k].offset[axis], offset[axis], 1e-12);
            assert_near(s->near[k].velocity[axis], all->velocity[id][axis], 0);
            assert_near(s->near[k].impulse[axis], 0, 0);
        }
        k++;
    }
    ck_assert_int_eq(s->count, k);
}

START_TEST(a_search_finds_what_a_full_scan_does)
{
    const int closed_axis = _i < 2 ? -1 : CSRD_Y;
    scene s = scene_of(2 + _i % 2, 1, CSRD_KERNEL_AUTO);
    csrd_wall *wall = _i < 2 ? NULL : new_wall(s.fluid, face_options(closed_axis, CSRD_LOW));
    find(&s, s.options.origin, 3);
    host_solutes all = solvent_of(&s);
    compare_with_full_scan(&s, &all, closed_axis, s.options.origin, 3);
    ck_assert_int_gt(s.count, 20);

    csrd_random random = csrd_random_open(1, CSRD_RANDOM_SOLUTE, 1, 0);
    for (int trial = 0; trial < 80; trial++) {
        double point[3];
        for (int axis = 0; axis < 3; axis++)
            point[axis] = s.options.origin[axis] + s.options.model.cell *
                                                       (double)s.options.box[axis] *
                                                       (2 * csrd_random_uniform(&random) - 0.5);
        const double radius = trial * trial * trial / 6000.0; /* from 0 to past the box */
        find(&s, point, radius);
        compare_with_full_scan(&s, &all, closed_axis, point, radius);
    }
    host_solutes_free(&all);
    csrd_wall_destroy(wall);
    finish(&s);
}
END_TEST

START_TEST(impulses_add_up_and_reach_the_right_particles)
{
    scene s = scene_of(_i, 1, CSRD_KERNEL_AUTO), other = s;
    assert_ok(csrd_probe_create(s.fluid, &other.probe, &test_error));
    host_solutes expected = solvent_of(&s);
    find(&s, s.options.origin, 2);
    find(&other, s.options.origin, 3);
    s.near[0].species = 9;
    for (scene *each = &s; each; each = each == &s ? &other : NULL) {
        for (int64_t k = 0; k < each->count; k++)
            for (int axis = 0; axis < 3; axis++) {
                each->near[k].impulse[axis] = (double)k - axis;
                expected.velocity[each->near[k].id][axis] += axis < _i ? (double)k - axis : 0;
            }
        for (int time = 0; time < 2; time++) /* the mass is 2 */
            assert_ok(csrd_probe_apply(each->probe, &test_error));
    }
    host_solutes got = solvent_of(&s);
    for (int64_t i = 0; i < 3 * got.count; i++)
        assert_near(got.velocity[i / 3][i % 3], expected.velocity[i / 3][i % 3], 1e-12);
    uint8_t species;
    assert_ok(csrd_fluid_read(s.fluid, 1, &s.near[0].id, NULL, NULL, &species, &test_error));
    ck_assert_int_eq(species, 9);
    host_solutes_free(&got);
    host_solutes_free(&expected);
    csrd_probe_destroy(other.probe);
    finish(&s);
}
END_TEST

/* The impulses depend on the order of the neighbours. */
static uint64_t pushed_run(int threads, csrd_kernel kernel)
{
    scene s = scene_of(3, threads, kernel);
    for (int step = 0; step < 3; step++) {
        assert_ok(csrd_fluid_stream(s.fluid, 0.1, &test_error));
        find(&s, (double[]){5, -20, -50}, 6);
        for (int64_t k = 0; k < s.count; k++)
            s.near[k].impulse[k % 3] = s.near[k].offset[0];
        assert_ok(csrd_probe_apply(s.probe, &test_error));
        assert_ok(csrd_fluid_collide(s.fluid, &test_error));
    }
    return finish(&s);
}

START_TEST(threads_and_vector_paths_give_the_same_bits)
{
    const uint64_t expected = pushed_run(1, CSRD_KERNEL_BASELINE);
    for (csrd_kernel kernel = CSRD_KERNEL_BASELINE; kernel <= CSRD_KERNEL_AVX512; kernel++)
        if (csrd_kernel_is_available(kernel))
            ck_assert_uint_eq(pushed_run(2 * (int)kernel + 1, kernel), expected);
}
END_TEST

START_TEST(a_stale_search_is_refused)
{
    scene s = scene_of(2, 1, CSRD_KERNEL_AUTO);
    assert_fails(csrd_probe_apply(s.probe, &test_error), CSRD_ERROR_STATE, "not searched");
    find(&s, s.options.origin, 2);
    s.near[0].impulse[0] = 1;
    const double zero[3] = {0};
    assert_ok(_i == 0   ? csrd_fluid_stream(s.fluid, 0.01, &test_error)
              : _i == 1 ? csrd_fluid_collide(s.fluid, &test_error)
              : _i == 2 ? csrd_fluid_write(s.fluid, 1, NULL, zero, NULL, NULL, &test_error)
              : _i == 3 ? csrd_fluid_write(s.fluid, 1, NULL, NULL, zero, NULL, &test_error)
                        : csrd_fluid_replace(s.fluid, 0, NULL, NULL, NULL, &test_error));
    const uint64_t before = fluid_hash(s.fluid);
    assert_fails(csrd_probe_apply(s.probe, &test_error), CSRD_ERROR_STATE, "search again");
    ck_assert_uint_eq(fluid_hash(s.fluid), before);
    csrd_fluid_destroy(s.fluid);
    assert_fails(csrd_probe_apply(s.probe, &test_error), CSRD_ERROR_STATE, "destroyed");
    csrd_probe_destroy(s.probe);
}
END_TEST

START_TEST(bad_arguments_change_nothing)
{
    scene s = scene_of(3, 1, CSRD_KERNEL_AUTO);
    const double *point = s.options.origin;
    find(&s, point, 2);
    const uint64_t before = fluid_hash(s.fluid);
    const double radii[] = {-1, NAN, INFINITY};
    for (int k = 0; k < COUNT_OF(radii); k++)
        assert_fails(csrd_probe_find(s.probe, point, radii[k], &s.near, &s.count, &test_error),
                     CSRD_ERROR_ARGUMENT, "radius");
    assert_fails(csrd_probe_find(s.probe, (double[]){0, NAN, 0}, 1, &s.near, &s.count, &test_error),
                 CSRD_ERROR_ARGUMENT, "point[1]");
    assert_fails(csrd_probe_find(s.probe, NULL, 1, &s.near, &s.count, &test_error),
                 CSRD_ERROR_ARGUMENT, "point");
    assert_fails(csrd_probe_find(s.probe, point, 1, NULL, &s.count, &test_error),
                 CSRD_ERROR_ARGUMENT, "neighbours");
    assert_fails(csrd_probe_find(s.probe, point, 1, &s.near, NULL, &test_error),
                 CSRD_ERROR_ARGUMENT, "count");
    assert_fails(csrd_probe_apply(NULL, &test_error), CSRD_ERROR_ARGUMENT, "probe");
    assert_fails(csrd_probe_create(s.fluid, NULL, &test_error), CSRD_ERROR_ARGUMENT, "probe");
    s.near[0].impulse[0] = 1;
    for (int k = 0; k < 2; k++) {
        s.near[5].impulse[2] = k ? NAN : 1e9;
        assert_fails(csrd_probe_apply(s.probe, &test_error), CSRD_ERROR_ARGUMENT,
                     "neighbours[5].impulse[2]");
    }
    ck_assert_uint_eq(finish(&s), before);
}
END_TEST

START_TEST(a_search_that_runs_out_of_memory_keeps_the_last_result)
{
    for (long successes = 0;; successes++) {
        scene s = scene_of(2, 1, CSRD_KERNEL_AUTO);
        find(&s, s.options.origin, 1);
        const csrd_neighbour first = s.near[0];
        fail_allocation_after(successes);
        const csrd_status status =
            csrd_probe_find(s.probe, s.options.origin, 3, &s.near, &s.count, &test_error);
        const bool failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        ck_assert(failed ? s.near[0].id == first.id : successes > 0);
        assert_ok(csrd_probe_apply(s.probe, &test_error));
        finish(&s);
        if (!failed)
            break;
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("probe", &tests);
    tcase_add_loop_test(tests, a_search_finds_what_a_full_scan_does, 0, 4);
    tcase_add_loop_test(tests, impulses_add_up_and_reach_the_right_particles, 2, 4);
    tcase_add_test(tests, threads_and_vector_paths_give_the_same_bits);
    tcase_add_loop_test(tests, a_stale_search_is_refused, 0, 5);
    tcase_add_test(tests, bad_arguments_change_nothing);
    tcase_add_test(tests, a_search_that_runs_out_of_memory_keeps_the_last_result);
    return suite;
}
