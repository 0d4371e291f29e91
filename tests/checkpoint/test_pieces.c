/* Sections that are too long to go in one piece. */
#include "checkpoint/section.h"
#include "measurement/state.h"
#include "support/fluid.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct saved {
    size_t size;
    void *bytes;
} saved;

static saved save(csrd_fluid *fluid)
{
    saved s;
    assert_ok(csrd_checkpoint_get_size(fluid, &s.size, &test_error));
    s.bytes = malloc(s.size);
    assert_ok(csrd_checkpoint_save_memory(fluid, s.size, s.bytes, &test_error));
    return s;
}

/* With no axis resolved its one bin spills, and with all three its bins stay in their words. */
static csrd_measurement *measure(csrd_fluid *fluid, bool resolves)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    options.resolve[0] = options.resolve[1] = options.resolve[2] = resolves;
    options.errors = true;
    csrd_measurement *measurement;
    assert_ok(csrd_measurement_create(fluid, &options, &measurement, &test_error));
    return measurement;
}

START_TEST(long_sections_come_back_and_go_on_alike)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 12, 12)), *copy;
    csrd_measurement *measurements[] = {measure(fluid, false), measure(fluid, true)};
    assert_ok(csrd_fluid_track_images(fluid, CSRD_ALL_PARTICLES, &test_error));
    run_steps(fluid, 10);
    const saved start = save(fluid);
    assert_ok(csrd_checkpoint_load_memory(start.size, start.bytes, NULL, &copy, &test_error));
    run_steps(fluid, 5);
    run_steps(copy, 5);
    const saved straight = save(fluid), resumed = save(copy);
    ck_assert(straight.size == resumed.size &&
              memcmp(straight.bytes, resumed.bytes, straight.size) == 0);
    for (int k = 0; k < 2; k++)
        csrd_measurement_destroy(measurements[k]);
    csrd_fluid_destroy(fluid);
    csrd_fluid_destroy(copy);
    free(start.bytes);
    free(straight.bytes);
    free(resumed.bytes);
}
END_TEST

/* Few particles with a huge sum, and very many with a small one. */
START_TEST(a_stored_bin_that_words_cannot_hold_is_kept_whole)
{
    csrd_fluid *fluid = new_fluid(box_options(2, 2, 2));
    csrd_measurement *measurement = measure(fluid, false);
    csrd_bin_sums stored = {-((csrd_sum)1 << (_i ? 5 : 70))}, read;
    stored[measurement->rule.terms] = (csrd_sum)1 << (_i ? 40 : 3);
    csrd_measurement_deposit(measurement, 0, stored);
    csrd_measurement_gather(measurement, 0, 1, &read);
    ck_assert_mem_eq(stored, read, sizeof read);
    csrd_measurement_destroy(measurement);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_file_that_shrinks_between_pieces_is_named_as_the_cause)
{
    static int64_t values[CSRD_ARCHIVE_PIECE];
    FILE *file = tmpfile();
    ck_assert(file && ftruncate(fileno(file), 2 * CSRD_ARCHIVE_PIECE) == 0);
    const csrd_store store = {.descriptor = fileno(file), .path = "file"};
    csrd_section_reader reader = {.store = &store, .section = {"long", .size = sizeof values}};
    assert_ok(csrd_section_open(&reader, true, &test_error));
    csrd_archive_integers(&reader.archive, values, COUNT_OF(values));
    assert_fails(csrd_section_close(&reader, CSRD_OK, &test_error), CSRD_ERROR_FORMAT,
                 "truncated while it was being read");
    CSRD_FREE_LIST(&reader.window);
    (void)fclose(file);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("checkpoints in pieces", &tests);
    tcase_add_test(tests, long_sections_come_back_and_go_on_alike);
    tcase_add_loop_test(tests, a_stored_bin_that_words_cannot_hold_is_kept_whole, 0, 2);
    tcase_add_test(tests, a_file_that_shrinks_between_pieces_is_named_as_the_cause);
    return suite;
}
