/* Narrow sums are a guess, which must change no result, whether it holds or not. */
#include "support/fluid.h"

#include "fluid/scale.h"

typedef enum disturbance {
    NONE,
    CROWD,      /* more in a cell than a narrow count holds, by just what it would wrap at */
    FAST_CROWD, /* fewer, but with more momentum and energy than the sums hold */
    DISTURBANCES
} disturbance;

/* Leaves the particles that it moves alone in the first cell, and at a speed that keeps the scale.
 */
static void disturb(csrd_fluid *fluid, disturbance kind)
{
    const int crowd = kind == CROWD ? 256 + 3 : kind == FAST_CROWD ? 60 : 0;
    snapshot all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++)
        for (int axis = 0; axis < 3; axis++) {
            all.position[i][axis] = i < crowd ? 0.5 : fmax(all.position[i][axis], 1.5);
            all.velocity[i][axis] += i < crowd && kind == FAST_CROWD ? 11 : 0;
        }
    write_snapshot(fluid, &all);
    free_snapshot(&all);
}

static uint64_t hash_after(csrd_precision precision, disturbance kind, bool guesses_narrow)
{
    csrd_fluid_options options = box_options(9, 9, 9);
    options.precision = precision;
    options.grid_shift = false;
    options.model.per_cell = 2;
    csrd_fluid *fluid = new_fluid(options);
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    csrd_thermostat *thermostat;
    assert_ok(csrd_thermostat_create(fluid, &everywhere, &thermostat, &test_error));
    run_steps(fluid, 2);
    ck_assert(csrd_sums_are_narrow(fluid, fluid->pending));
    if (kind != NONE)
        disturb(fluid, kind);
    fluid->narrow_sums_held = guesses_narrow;
    assert_ok(csrd_fluid_collide(fluid, &test_error));
    ck_assert_int_eq(csrd_sums_are_narrow(fluid, fluid->pending), kind == NONE);
    const uint64_t hash = fluid_hash(fluid);
    csrd_fluid_destroy(fluid);
    csrd_thermostat_destroy(thermostat);
    return hash;
}

START_TEST(they_give_the_bits_of_wide_sums)
{
    ck_assert_uint_eq(hash_after(_i % 2, _i / 2, true), hash_after(_i % 2, _i / 2, false));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("narrow sums", &tests);
    tcase_add_loop_test(tests, they_give_the_bits_of_wide_sums, 0, 2 * DISTURBANCES);
    return suite;
}
