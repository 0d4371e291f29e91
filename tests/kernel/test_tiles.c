/* No result depends on the tiles: not on their size, nor on whether one is the whole box and wraps
 * its particles in the vector loop. */
#include "support/busy_run.h"

#include "fluid/inside.h"

enum {
    SIDE = 12
};

/* In periods along x, from the origin or from the middle. */
static const double flights[] = {-1e-18, 1e-18, 0.5, -0.5, 1, -1, 1.25, -1.25, 1.5, 2.5, -2.5, 9.3};

/* Each of those goes with flights along y that stay inside, cross once, and overflow the ticks. */
static void launch_awkward_particles(csrd_fluid *fluid, csrd_fluid_options options)
{
    const double across[] = {0, 0.7, 10.1, -30.2};
    const double period = SIDE * options.model.cell, speed = period / options.model.dt;
    snapshot all = take_snapshot(fluid);
    for (int i = 0; i < 8 * COUNT_OF(flights); i++) {
        all.position[i][CSRD_X] = options.origin[CSRD_X] + i % 2 * period / 2;
        all.velocity[i][CSRD_X] = flights[i / 8] * speed;
        all.velocity[i][CSRD_Y] = across[i / 2 % 4] * speed;
    }
    write_snapshot(fluid, &all);
    free_snapshot(&all);
}

/* It is one tile, or else has tiles of a few dozen cells. */
static csrd_fluid *new_tiled_fluid(csrd_fluid_options options, bool is_whole)
{
    const double usual = test_cache_size;
    test_cache_size = is_whole ? usual : usual / 64;
    csrd_fluid *fluid = new_fluid(options);
    test_cache_size = usual;
    ck_assert_int_eq(fluid->tiles->count == 1, is_whole);
    ck_assert_int_eq(fluid->tiles->across[CSRD_X] == 1, is_whole);
    return fluid;
}

static uint64_t hash_after_crossings(int number, bool is_whole, csrd_kernel kernel)
{
    csrd_fluid_options options = box_options(SIDE, SIDE, SIDE);
    options.precision = number % 2;
    options.kernel = kernel;
    options.model.per_cell = 2;
    options.model.dt = 0.2;
    options.model.cell = number / 2 ? 0.7 : 1;
    options.origin[CSRD_X] = number / 2 ? -3.3 : 0;
    csrd_fluid *fluid = new_tiled_fluid(options, is_whole);
    launch_awkward_particles(fluid, options);
    assert_ok(csrd_fluid_stream(fluid, options.model.dt, &test_error));
    const uint64_t streamed = fluid_hash(fluid);
    run_steps(fluid, 3);
    const uint64_t hash = fluid_hash(fluid);
    csrd_fluid_destroy(fluid);
    return hash + streamed;
}

START_TEST(wrapping_in_a_tile_gives_the_bits_of_migrating)
{
    const uint64_t migrated = hash_after_crossings(_i, false, CSRD_KERNEL_BASELINE);
    for (csrd_kernel kernel = CSRD_KERNEL_BASELINE; kernel <= CSRD_KERNEL_AVX512; kernel++)
        if (csrd_kernel_is_available(kernel))
            ck_assert_uint_eq(hash_after_crossings(_i, true, kernel), migrated);
}
END_TEST

/* A box this long could wrap a flight that a shorter tile has to fly in doubles. */
START_TEST(a_long_single_tile_agrees_on_overlong_flights)
{
    uint64_t hashes[2];
    for (int k = 0; k < 2; k++) {
        csrd_fluid_options options = box_options(60, 3, 3);
        options.precision = CSRD_PRECISION_SINGLE;
        options.model.per_cell = 2;
        csrd_fluid *fluid = new_tiled_fluid(options, k);
        snapshot all = take_snapshot(fluid);
        for (int64_t i = 0; i < all.count; i++)
            all.velocity[i][CSRD_X] *= 60 / options.model.dt;
        write_snapshot(fluid, &all);
        free_snapshot(&all);
        run_steps(fluid, 2);
        hashes[k] = fluid_hash(fluid);
        csrd_fluid_destroy(fluid);
    }
    ck_assert_uint_eq(hashes[0], hashes[1]);
}
END_TEST

static saved_bytes with_cache(double size, int number, int64_t *tiles)
{
    csrd_fluid_options options = box_options(19, 17, 15);
    options.precision = number % 2;
    options.model.per_cell = 2;
    test_cache_size = size;
    return run_busy_fluid(number / 2 ? UNDER_SHEAR : AMONG_WALLS, options, false, tiles);
}

START_TEST(the_size_of_the_cache_changes_only_the_tiles)
{
    const double usual = test_cache_size;
    int64_t many, one;
    assert_same_snapshots(with_cache(usual / 8, _i, &many), with_cache(usual * 64, _i, &one));
    test_cache_size = usual;
    ck_assert_int_ge(many, 8);
    ck_assert_int_eq(one, 1);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("tiles", &tests);
    tcase_add_loop_test(tests, wrapping_in_a_tile_gives_the_bits_of_migrating, 0, 4);
    tcase_add_test(tests, a_long_single_tile_agrees_on_overlong_flights);
    tcase_add_loop_test(tests, the_size_of_the_cache_changes_only_the_tiles, 0, 4);
    return suite;
}
