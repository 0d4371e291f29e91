/* Point solutes in the collision. */
#include "support/fluid.h"
#include "support/host_solutes.h"
#include "support/snapshot.h"

#include <stdlib.h>

/* A small box in SI-like units, away from the origin. */
static csrd_fluid_options odd_options(int dim)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.dim = dim;
    options.model.cell = 3e-7;
    options.model.mass = 2e-18;
    options.model.kT = 4e-21;
    options.model.dt = 2e-6;
    options.model.per_cell = 4;
    for (int axis = 0; axis < 3; axis++) {
        options.box[axis] = (dim == 2 ? 14 : 5) + axis;
        options.origin[axis] = (7.3 - 9 * axis) * options.model.cell;
    }
    options.threads = 1;
    return options;
}

static void step(csrd_fluid *fluid, host_solutes *solutes, int64_t lent_count)
{
    const csrd_solutes lent = host_solutes_lend(solutes, 0, lent_count);
    host_solutes_drift(solutes, odd_options(3).model.dt);
    assert_ok(csrd_fluid_step_with(fluid, &lent, &test_error));
}

static uint64_t finish(csrd_fluid *fluid, host_solutes *solutes)
{
    uint64_t hash = host_solutes_hash(solutes, fluid);
    host_solutes_free(solutes);
    csrd_fluid_destroy(fluid);
    return hash;
}

START_TEST(momentum_and_energy_are_conserved_as_the_count_changes)
{
    const csrd_fluid_options options = odd_options(_i);
    csrd_fluid *fluid = new_fluid(options);
    host_solutes solutes = host_solutes_in(fluid, 200);
    const csrd_totals before = host_solutes_totals(&solutes, fluid);
    const double first_velocity = solutes.velocity[0][0];
    for (int i = 0; i < 2000; i++)
        step(fluid, &solutes, i * 37 % 201);
    const csrd_totals after = host_solutes_totals(&solutes, fluid);
    ck_assert(solutes.velocity[0][0] != first_velocity);
    assert_near(after.energy / before.energy, 1, 1e-10);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after.momentum[axis], before.momentum[axis],
                    1e-10 * sqrt(options.model.mass * options.model.kT));
    finish(fluid, &solutes);
}
END_TEST

START_TEST(solutes_and_a_free_sphere_conserve_momentum_together)
{
    csrd_fluid *fluid = new_fluid(box_options(7, 7, _i == 3 ? 7 : 0));
    csrd_body ball = csrd_body_defaults();
    ball.motion = CSRD_MOTION_FREE;
    ball.radius = 2;
    ball.mass = 200;
    csrd_bodies *bodies;
    assert_ok(csrd_bodies_create(fluid, 1, &ball, &bodies, &test_error));
    host_solutes solutes = host_solutes_in(fluid, 300);
    const csrd_solutes lent = host_solutes_lend(&solutes, 0, solutes.count);
    const csrd_totals before = host_solutes_totals(&solutes, fluid);
    for (int i = 0; i < 100; i++) {
        host_solutes_drift(&solutes, 0.1);
        assert_ok(csrd_fluid_step_with(fluid, &lent, &test_error));
    }
    const csrd_totals after = host_solutes_totals(&solutes, fluid);
    assert_ok(csrd_bodies_get(bodies, 0, 1, &ball, &test_error));
    ck_assert(ball.velocity[0] != 0);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after.momentum[axis] + ball.mass * ball.velocity[axis], before.momentum[axis],
                    1e-10);
    csrd_bodies_destroy(bodies);
    finish(fluid, &solutes);
}
END_TEST

/* One fluid holds them all. The other leaves the first few to the host. */
START_TEST(a_solute_of_the_solvents_mass_moves_as_solvent_would)
{
    const int64_t taken = 150;
    const csrd_fluid_options options = odd_options(2 + _i % 2);
    csrd_fluid *whole = new_fluid(options), *rest = new_fluid(options);
    host_solutes all = host_solutes_in(whole, csrd_fluid_particle_count(whole));
    assert_ok(
        csrd_fluid_read(whole, all.count, NULL, *all.position, *all.velocity, NULL, &test_error));
    assert_ok(csrd_fluid_replace(rest, all.count - taken, all.position[taken], all.velocity[taken],
                                 NULL, &test_error));
    csrd_thermostat *thermostats[2] = {0};
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    for (int k = 0; _i >= 2 && k < 2; k++)
        assert_ok(
            csrd_thermostat_create(k ? rest : whole, &everywhere, &thermostats[k], &test_error));

    const csrd_solutes lent =
        csrd_solutes_describe(taken, *all.position, *all.velocity, options.model.mass);
    for (int i = 0; i < 30; i++) {
        host_solutes_drift(&all, options.model.dt);
        assert_ok(csrd_fluid_step_with(rest, &lent, &test_error));
        assert_ok(csrd_fluid_step(whole, &test_error));
    }
    assert_ok(csrd_fluid_read(whole, taken, NULL, NULL, all.velocity[taken], NULL, &test_error));
    for (int64_t i = 0; i < taken; i++)
        for (int axis = 0; axis < 3; axis++)
            assert_near(all.velocity[i][axis], all.velocity[taken + i][axis],
                        1e-9 * sqrt(options.model.kT / options.model.mass));
    csrd_thermostat_destroy(thermostats[0]);
    csrd_thermostat_destroy(thermostats[1]);
    csrd_fluid_destroy(whole);
    finish(rest, &all);
}
END_TEST

enum {
    CROWD = 3000, /* several to a cell, so that the order of sums matters */
    STEPS = 6
};

static csrd_fluid *larger_fluid(int dim, int threads, csrd_kernel kernel)
{
    csrd_fluid_options options = odd_options(dim);
    options.box[0] *= 4;
    options.threads = threads;
    options.kernel = kernel;
    return new_fluid(options);
}

static uint64_t plain_run(int dim, int threads, csrd_kernel kernel)
{
    csrd_fluid *fluid = larger_fluid(dim, threads, kernel);
    host_solutes solutes = host_solutes_in(fluid, CROWD);
    for (int i = 0; i < STEPS; i++)
        step(fluid, &solutes, CROWD);
    return finish(fluid, &solutes);
}

START_TEST(threads_and_vector_paths_give_the_same_bits)
{
    const uint64_t expected = plain_run(_i, 1, CSRD_KERNEL_BASELINE);
    for (csrd_kernel kernel = CSRD_KERNEL_BASELINE; kernel <= CSRD_KERNEL_AVX512; kernel++)
        if (csrd_kernel_is_available(kernel))
            ck_assert_uint_eq(plain_run(_i, 1 + (int)kernel, kernel), expected);
}
END_TEST

START_TEST(half_steps_and_a_checkpoint_give_the_same_bits)
{
    csrd_fluid *fluid = larger_fluid(_i, 1, CSRD_KERNEL_AUTO);
    host_solutes solutes = host_solutes_in(fluid, CROWD);
    const csrd_solutes lent = host_solutes_lend(&solutes, 0, CROWD);
    for (int i = 0; i < STEPS; i++) {
        host_solutes_drift(&solutes, odd_options(_i).model.dt);
        assert_ok(csrd_fluid_stream(fluid, odd_options(_i).model.dt, &test_error));
        assert_ok(csrd_fluid_collide_with(fluid, &lent, &test_error));
        csrd_fluid *copy = restored_copy(fluid, 1);
        csrd_fluid_destroy(fluid);
        fluid = copy;
    }
    ck_assert_uint_eq(finish(fluid, &solutes), plain_run(_i, 1, CSRD_KERNEL_AUTO));
}
END_TEST

/* Positions and masses in structs with no room for z in 2D, velocities in an array for each axis,
 * and all in reverse order. */
START_TEST(the_hosts_layout_and_order_give_the_same_bits)
{
    const int dim = _i, width = dim + 1;
    csrd_fluid *fluid = larger_fluid(dim, 1, CSRD_KERNEL_AUTO);
    host_solutes solutes = host_solutes_in(fluid, CROWD);
    static double structs[4 * CROWD], velocity[3][CROWD];
    csrd_solutes lent = {.count = CROWD, .masses = &structs[dim]};
    lent.position_stride = lent.mass_stride = width * sizeof(double);
    lent.velocity_stride = sizeof(double);
    for (int axis = 0; axis < dim; axis++) {
        lent.position[axis] = &structs[axis];
        lent.velocity[axis] = velocity[axis];
    }
    for (int done = 0; done < STEPS; done++) {
        host_solutes_drift(&solutes, odd_options(dim).model.dt);
        for (int i = 0, j = CROWD - 1; i < CROWD; i++, j--) {
            memcpy(&structs[width * j], solutes.position[i], dim * sizeof(double));
            structs[width * j + dim] = solutes.mass[i];
            for (int axis = 0; axis < dim; axis++)
                velocity[axis][j] = solutes.velocity[i][axis];
        }
        assert_ok(csrd_fluid_step_with(fluid, &lent, &test_error));
        for (int i = 0; i < CROWD * dim; i++)
            solutes.velocity[i / dim][i % dim] = velocity[i % dim][CROWD - 1 - i / dim];
    }
    ck_assert_uint_eq(finish(fluid, &solutes), plain_run(dim, 1, CSRD_KERNEL_AUTO));
}
END_TEST

START_TEST(a_crowd_on_the_boxs_corner_collides_without_solvent)
{
    csrd_fluid_options options = odd_options(_i);
    options.empty = true;
    options.grid_shift = false;
    csrd_fluid *fluid = new_fluid(options);
    host_solutes solutes = host_solutes_in(fluid, 5000);
    for (int64_t i = 0; i < solutes.count; i++)
        memcpy(solutes.position[i], options.origin, sizeof options.origin);
    const csrd_totals before = host_solutes_totals(&solutes, fluid);
    const uint64_t untouched = host_solutes_hash(&solutes, fluid);
    const csrd_solutes lent = host_solutes_lend(&solutes, 0, solutes.count);
    assert_ok(csrd_fluid_step_with(fluid, &lent, &test_error));
    const csrd_totals after = host_solutes_totals(&solutes, fluid);
    assert_near(after.energy / before.energy, 1, 1e-13);
    assert_near(after.momentum[0] / before.momentum[0], 1, 1e-10);
    ck_assert_uint_ne(finish(fluid, &solutes), untouched);
}
END_TEST

static void assert_refused(csrd_fluid *fluid, const host_solutes *solutes, csrd_solutes lent,
                           const char *words)
{
    const uint64_t before = host_solutes_hash(solutes, fluid);
    assert_fails(csrd_fluid_step_with(fluid, &lent, &test_error), CSRD_ERROR_ARGUMENT, words);
    assert_fails(csrd_fluid_collide_with(fluid, &lent, &test_error), CSRD_ERROR_ARGUMENT, words);
    ck_assert_uint_eq(host_solutes_hash(solutes, fluid), before);
    ck_assert_int_eq(csrd_fluid_step_number(fluid), 0);
}

START_TEST(a_bad_solute_is_refused_by_name)
{
    csrd_fluid *fluid = new_fluid(odd_options(3));
    host_solutes s = host_solutes_in(fluid, 20);
    const struct {
        double *place, value;
        const char *words;
    } faults[] = {{&s.position[17][1], NAN, "solute 17 has the position y"},
                  {&s.position[0][2], -INFINITY, "solute 0 has the position z"},
                  {&s.position[3][0], 1e300, "solute 3 has the position x"},
                  {&s.velocity[19][0], NAN, "solute 19 has the velocity vx"},
                  {&s.velocity[4][2], 1e30, "solute 4 has the velocity vz"},
                  {&s.mass[5], 0, "solute 5 has the mass 0"},
                  {&s.mass[6], -1, "solute 6 has the mass -1"},
                  {&s.mass[7], NAN, "solute 7 has the mass"},
                  {&s.mass[8], 1, "solute 8 has the mass 1"}};
    for (int k = 0; k < COUNT_OF(faults); k++) {
        const double good = *faults[k].place;
        *faults[k].place = faults[k].value;
        assert_refused(fluid, &s, host_solutes_lend(&s, 0, s.count), faults[k].words);
        *faults[k].place = good;
    }
    step(fluid, &s, s.count);
    finish(fluid, &s);
}
END_TEST

START_TEST(a_bad_description_is_refused)
{
    csrd_fluid *fluid = new_fluid(odd_options(3));
    host_solutes s = host_solutes_in(fluid, 2);
    const char *const words[] = {
        "count",           "count",       "position[2] is NULL", "position_stride",
        "velocity_stride", "mass_stride", "has the mass 0",      "velocity[0] is NULL"};
    csrd_solutes bad[COUNT_OF(words)];
    for (int k = 0; k < COUNT_OF(bad); k++)
        bad[k] = host_solutes_lend(&s, 0, 2);
    bad[0].count = -1;
    bad[1].count = INT64_MAX;
    bad[2].position[2] = NULL;
    bad[3].position_stride = 3; /* in doubles, by mistake */
    bad[4].velocity_stride = SIZE_MAX;
    bad[5].mass_stride = 0;
    bad[6].masses = NULL;
    bad[7] = csrd_solutes_describe(2, *s.position, NULL, s.mass[0]);
    for (int k = 0; k < COUNT_OF(bad); k++)
        assert_refused(fluid, &s, bad[k], words[k]);
    assert_fails(csrd_fluid_step_with(fluid, NULL, &test_error), CSRD_ERROR_ARGUMENT, "solutes");
    assert_fails(csrd_fluid_step_with(NULL, bad, &test_error), CSRD_ERROR_ARGUMENT, "fluid");
    assert_ok(csrd_fluid_step_with(fluid, &(csrd_solutes){0}, &test_error));
    finish(fluid, &s);
}
END_TEST

START_TEST(a_failed_allocation_changes_nothing)
{
    for (long successes = 0;; successes++) {
        csrd_fluid *fluid = new_fluid(odd_options(3));
        host_solutes solutes = host_solutes_in(fluid, 50);
        const csrd_solutes lent = host_solutes_lend(&solutes, 0, solutes.count);
        const uint64_t before = host_solutes_hash(&solutes, fluid);
        fail_allocation_after(successes);
        const csrd_status status = csrd_fluid_collide_with(fluid, &lent, &test_error);
        const bool failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        ck_assert((finish(fluid, &solutes) == before) == failed);
        if (!failed)
            break;
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("solute", &tests);
    tcase_add_loop_test(tests, momentum_and_energy_are_conserved_as_the_count_changes, 2, 4);
    tcase_add_loop_test(tests, solutes_and_a_free_sphere_conserve_momentum_together, 2, 4);
    tcase_add_loop_test(tests, a_solute_of_the_solvents_mass_moves_as_solvent_would, 0, 4);
    tcase_add_loop_test(tests, threads_and_vector_paths_give_the_same_bits, 2, 4);
    tcase_add_loop_test(tests, half_steps_and_a_checkpoint_give_the_same_bits, 2, 4);
    tcase_add_loop_test(tests, the_hosts_layout_and_order_give_the_same_bits, 2, 4);
    tcase_add_loop_test(tests, a_crowd_on_the_boxs_corner_collides_without_solvent, 2, 4);
    tcase_add_test(tests, a_bad_solute_is_refused_by_name);
    tcase_add_test(tests, a_bad_description_is_refused);
    tcase_add_test(tests, a_failed_allocation_changes_nothing);
    return suite;
}
