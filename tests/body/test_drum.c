/* A drum that just fits its periodic box touches its own images, whose surfaces go the other way.
 */
#include "support/mechanics.h"

enum {
    RADIUS = 20, /* cells */
    POINTS = 3000
};

#define SPIN 0.3

static void turn_rigidly(const csrd_body *drum, int dim, double position[POINTS][3],
                         double velocity[POINTS][3])
{
    for (int i = 0; i < POINTS; i++) {
        const double angle = 2 * CSRD_PI * i / POINTS;
        const double distance = drum->radius - CELL * (i % 7 + 0.1) / 7;
        const double offset[3] = {distance * cos(angle), distance * sin(angle)};
        cross(drum->spin, offset, velocity[i]);
        for (int axis = 0; axis < 3; axis++)
            position[i][axis] = axis < dim ? drum->position[axis] + offset[axis] : 0;
    }
}

/* In rigid rotation, a particle and its cell's pivot differ by the spin times at most two cells. In
 * a cell that reached into an image they could differ by the spin times the diameter. */
START_TEST(no_cell_mixes_opposite_sides)
{
    static double position[POINTS][3], before[POINTS][3], after[POINTS][3];
    const int dim = 2 + _i % 2;
    const bool are_solutes = _i / 2 % 2;
    csrd_fluid_options options = scaled_box(2 * RADIUS, 2 * RADIUS, dim == 3);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_body drum = made_pipe(scaled_sphere(RADIUS, 3.3, 0.5, RADIUS - (_i / 4 ? 0.1 : 0)), dim);
    drum.spin[CSRD_Z] = SPIN;
    csrd_bodies *bodies = new_bodies(fluid, 1, &drum);
    turn_rigidly(&drum, dim, position, before);
    const csrd_solutes solutes =
        csrd_solutes_describe(are_solutes ? POINTS : 0, *position, *after, MASS);
    for (int collision = 0; collision < 20; collision++) {
        memcpy(after, before, sizeof after);
        const int solvent = are_solutes ? 0 : POINTS;
        assert_ok(csrd_fluid_replace(fluid, solvent, *position, *before, NULL, &test_error));
        assert_ok(csrd_fluid_collide_with(fluid, &solutes, &test_error));
        assert_ok(csrd_fluid_read(fluid, solvent, NULL, NULL, *after, NULL, &test_error));
        int changed = 0;
        for (int i = 0; i < POINTS; i++) {
            changed += after[i][CSRD_X] != before[i][CSRD_X];
            for (int axis = 0; axis < 3; axis++)
                assert_near(after[i][axis], before[i][axis], 2 * SPIN * 2 * CELL);
        }
        ck_assert_int_gt(changed, POINTS * 3 / 4);
    }
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

static double count_measured(csrd_measurement *measurement, int dim)
{
    csrd_bin slices[6];
    assert_ok(csrd_measurement_read(measurement, 0, COUNT_OF(slices), slices, &test_error));
    double count = 0;
    for (int k = 0; k < COUNT_OF(slices); k++)
        count += slices[k].density * CELL * pow(6 * CELL, dim - 1);
    return count;
}

/* Particles that sit out a collision must still be measured, and be found by the next flight. */
START_TEST(it_keeps_its_solvent_and_its_books_on_any_threads)
{
    uint64_t hashes[2];
    for (int k = 0; k < 2; k++) {
        csrd_fluid_options options = scaled_box(6, 6, _i == 3 ? 6 : 0);
        options.threads = 1 + 2 * k;
        csrd_fluid *fluid = new_fluid(options);
        csrd_body drum = scaled_sphere(3, 1.4, 0.2, 3);
        drum.hollow = true;
        drum.spin[CSRD_Z] = SPIN;
        csrd_bodies *bodies = new_bodies(fluid, 1, &drum);
        const csrd_totals before = fluid_totals(fluid);
        const csrd_measurement_options wanted = {
            .resolve[CSRD_X] = true, .stress = true, .species = CSRD_NO_SPECIES, .every = 1};
        csrd_measurement *measurement;
        assert_ok(csrd_measurement_create(fluid, &wanted, &measurement, &test_error));
        run_steps(fluid, 30);
        assert_near(count_measured(measurement, _i), before.particles, ROUNDING);
        csrd_measurement_destroy(measurement);
        assert_solvent_clear(fluid, bodies);
        const csrd_body_impulse impulse = impulse_on(bodies, 0);
        assert_near(fluid_totals(fluid).energy + SPIN * impulse.angular_momentum[CSRD_Z] +
                        impulse.heat,
                    before.energy, ROUNDING);
        hashes[k] = fluid_hash(fluid);
        csrd_bodies_destroy(bodies);
        csrd_fluid_destroy(fluid);
    }
    ck_assert_uint_eq(hashes[0], hashes[1]);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("a drum that fills its box", &tests);
    tcase_add_loop_test(tests, no_cell_mixes_opposite_sides, 0, 8);
    tcase_add_loop_test(tests, it_keeps_its_solvent_and_its_books_on_any_threads, 2, 4);
    return suite;
}
