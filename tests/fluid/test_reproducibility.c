/* One seed gives one trajectory, bit for bit. */
#include "base/random.h"
#include "support/fluid.h"

#include <pthread.h>

enum {
    STEPS = 12,
    /* Odd-numbered fluids have walls and forcing, the last two of each four are 2D, and the second
     * four are in single precision. */
    FLUIDS = 8
};

static csrd_fluid_options options_of(int fluid)
{
    csrd_fluid_options options = fluid % 4 < 2 ? box_options(17, 13, 11) : box_options(53, 47, 0);
    options.precision = fluid / 4;
    options.model.per_cell = 4;
    options.model.dt = 0.25;
    options.model.cell = 0.9;
    options.origin[CSRD_Y] = -4.4;
    return options;
}

typedef void stepper(csrd_fluid *fluid);

static void in_one_call(csrd_fluid *fluid)
{
    run_steps(fluid, STEPS);
}

/* Of the particles, and of what a wall has taken. */
static uint64_t outcome(csrd_fluid_options options, int number, stepper *take_steps)
{
    csrd_fluid *fluid = new_fluid(options);
    walls_and_forcing pieces = number % 2 ? add_walls_and_forcing(fluid) : (walls_and_forcing){0};
    take_steps(fluid);
    uint64_t hash = fluid_hash(fluid), heat = 0;
    if (number % 2)
        memcpy(&heat, &(double){wall_uptake(pieces.walls[0]).heat}, sizeof heat);
    csrd_fluid_destroy(fluid);
    remove_walls_and_forcing(&pieces);
    return hash ^ heat;
}

START_TEST(threads_and_vector_paths_change_nothing)
{
    static const int threads[] = {1, 2, 3, 8};
    csrd_fluid_options options = options_of(_i);
    const uint64_t expected = outcome(options, _i, in_one_call);
    for (options.kernel = CSRD_KERNEL_BASELINE; options.kernel <= CSRD_KERNEL_AVX512;
         options.kernel++)
        for (int k = 0; k < COUNT_OF(threads) && csrd_kernel_is_available(options.kernel); k++) {
            options.threads = threads[k];
            ck_assert_uint_eq(outcome(options, _i, in_one_call), expected);
        }
    options = options_of(_i);
    options.seed++;
    ck_assert_uint_ne(outcome(options, _i, in_one_call), expected);
}
END_TEST

static void in_halves(csrd_fluid *fluid)
{
    for (int step = 0; step < STEPS; step++) {
        assert_ok(csrd_fluid_stream(fluid, 0.25, &test_error));
        assert_ok(csrd_fluid_collide(fluid, &test_error));
    }
}

static void reading_and_writing_back(csrd_fluid *fluid)
{
    for (int step = 0; step < STEPS; step += 3) {
        run_steps(fluid, 2);
        ck_assert(fluid_totals(fluid).energy > 0);
        assert_ok(csrd_fluid_step(fluid, &test_error));
        snapshot particles = take_snapshot(fluid);
        write_snapshot(fluid, &particles);
        free_snapshot(&particles);
    }
}

START_TEST(splitting_calls_and_reading_change_nothing)
{
    const uint64_t expected = outcome(options_of(_i), _i, in_one_call);
    ck_assert_uint_eq(outcome(options_of(_i), _i, in_halves), expected);
    ck_assert_uint_eq(outcome(options_of(_i), _i, reading_and_writing_back), expected);
}
END_TEST

static void *step_in_a_host_thread(void *fluid)
{
    return csrd_fluid_run(fluid, 100, NULL, NULL) == CSRD_OK ? fluid : NULL;
}

START_TEST(two_host_threads_do_not_disturb_each_other)
{
    csrd_fluid *alone[2], *together[2];
    walls_and_forcing pieces[4];
    pthread_t threads[2];
    for (int k = 0; k < 2; k++) {
        csrd_fluid_options options = box_options(9 + k, 8, 8);
        options.threads = 1 + k;
        pieces[k] = add_walls_and_forcing(alone[k] = new_fluid(options));
        pieces[2 + k] = add_walls_and_forcing(together[k] = new_fluid(options));
        run_steps(alone[k], 100);
    }
    for (int k = 0; k < 2; k++)
        ck_assert_int_eq(pthread_create(&threads[k], NULL, step_in_a_host_thread, together[k]), 0);
    for (int k = 0; k < 2; k++) {
        void *result;
        ck_assert(pthread_join(threads[k], &result) == 0 && result);
        ck_assert_uint_eq(fluid_hash(together[k]), fluid_hash(alone[k]));
        remove_walls_and_forcing(&pieces[k]);
        remove_walls_and_forcing(&pieces[2 + k]);
        csrd_fluid_destroy(alone[k]);
        csrd_fluid_destroy(together[k]);
    }
}
END_TEST

/* With shared keys, the second word of one seed's block is the first of the other's next block. */
START_TEST(seeds_a_golden_ratio_apart_share_no_random_numbers)
{
    enum {
        WORDS = 16
    };
    uint64_t words[2][WORDS];
    for (int k = 0; k < 2; k++) {
        const uint64_t seed = 1 + (uint64_t)(k * _i) * UINT64_C(0x9E3779B97F4A7C15);
        csrd_random random = csrd_random_open(seed, CSRD_RANDOM_SHIFT, 0, 0);
        for (int i = 0; i < WORDS; i++)
            words[k][i] = csrd_random_bits(&random);
    }
    for (int i = 0; i < WORDS * WORDS; i++)
        ck_assert_uint_ne(words[0][i / WORDS], words[1][i % WORDS]);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("reproducibility", &tests);
    tcase_add_loop_test(tests, threads_and_vector_paths_change_nothing, 0, FLUIDS);
    tcase_add_loop_test(tests, splitting_calls_and_reading_change_nothing, 0, FLUIDS);
    tcase_add_test(tests, two_host_threads_do_not_disturb_each_other);
    tcase_add_loop_test(tests, seeds_a_golden_ratio_apart_share_no_random_numbers, 1, 5);
    return suite;
}
