/* Saving and loading a plain fluid. */
#include <csrd/csrd.h>

#include "support/files.h"
#include "support/reseal.h"
#include "support/snapshot.h"
#include "support/test.h"

#include <stdlib.h>

static csrd_fluid *fluid_of(int dim, int64_t side, int threads)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.dim = dim;
    options.model.cell = 0.3;
    options.box[0] = side + 1;
    options.box[1] = options.box[2] = side;
    options.origin[0] = -7.1;
    options.seed = UINT64_MAX - 5;
    options.threads = threads;
    csrd_fluid *fluid;
    assert_ok(csrd_fluid_create(&options, &fluid, &test_error));
    return fluid;
}

static uint64_t hash_after(csrd_fluid *fluid, int64_t steps)
{
    uint64_t hash;
    assert_ok(csrd_fluid_run(fluid, steps, NULL, &test_error));
    assert_ok(csrd_fluid_get_hash(fluid, &hash, &test_error));
    csrd_fluid_destroy(fluid);
    return hash;
}

START_TEST(a_copy_goes_on_alike_even_from_the_middle_of_a_step)
{
    csrd_fluid *fluid = fluid_of(_i, 7, 1);
    assert_ok(csrd_fluid_set_step_number(fluid, INT64_C(1) << 40, &test_error));
    assert_ok(csrd_fluid_write(fluid, 2, NULL, NULL, NULL, (uint8_t[]){255, 1}, &test_error));
    assert_ok(csrd_fluid_run(fluid, 5, NULL, &test_error));
    assert_ok(csrd_fluid_stream(fluid, 0.03, &test_error));
    csrd_fluid *copy = restored_copy(fluid, 2);
    assert_same_snapshots(snapshot_of(fluid), snapshot_of(copy));
    ck_assert_uint_eq(hash_after(fluid, 10), hash_after(copy, 10));
}
END_TEST

START_TEST(bytes_do_not_depend_on_threads_or_on_the_medium)
{
    const char *folder = scratch_folder();
    csrd_fluid *one = fluid_of(3, 15, 1), *three = fluid_of(3, 15, 3), *loaded;
    assert_ok(csrd_fluid_run(one, 3, NULL, &test_error));
    assert_ok(csrd_fluid_run(three, 3, NULL, &test_error));
    const char *path = path_in(folder, "it's \"é\" `x`");
    assert_ok(csrd_checkpoint_save(three, path, &test_error));
    assert_same_snapshots(snapshot_of(one), snapshot_of_file(path));
    assert_ok(csrd_checkpoint_load(path, NULL, &loaded, &test_error));
    ck_assert_uint_eq(hash_after(one, 0), hash_after(loaded, 0));
    csrd_fluid_destroy(three);
    remove_folder(folder);
}
END_TEST

START_TEST(any_count_has_the_documented_layout)
{
    static const int64_t counts[] = {0, 1, 1023, 1024, 1025, 32768, 32769};
    const int64_t count = counts[_i];
    double *values = calloc(3 * count + 1, sizeof *values);
    for (int64_t i = 0; i < 3 * count; i++)
        values[i] = (double)i / 1e6;
    csrd_fluid *fluid = fluid_of(3, 2, 1);
    assert_ok(csrd_fluid_replace(fluid, count, values, values, NULL, &test_error));

    saved_bytes taken = snapshot_of(fluid);
    size_t first = AT_DESCRIPTION + get_word(taken.bytes, AT_DESCRIPTION_SIZE);
    ck_assert_uint_eq(taken.size, first + 49 * count + 8 * ((count + 1023) / 1024));
    for (int64_t id = 0; id < count; id += 128) {
        uint64_t vz = get_word(taken.bytes, first + 49 * id + 8 * (id / 1024) + 40);
        ck_assert_mem_eq(&vz, &values[3 * id + 2], sizeof vz);
    }
    reseal(taken.bytes, taken.size);
    csrd_fluid *copy = restored_copy(fluid, 1);
    assert_same_snapshots(taken, snapshot_of(copy));
    ck_assert_uint_eq(hash_after(fluid, 1), hash_after(copy, 1));
    free(values);
}
END_TEST

START_TEST(the_last_note_travels_with_the_fluid)
{
    csrd_fluid *fluid = fluid_of(2, 2, 1);
    char text[8] = "";
    size_t size = 1;
    assert_ok(csrd_checkpoint_get_note(fluid, sizeof text, text, &size, &test_error));
    ck_assert_uint_eq(size, 0);
    assert_ok(csrd_checkpoint_set_note(fluid, 6, "first", &test_error));
    assert_ok(csrd_checkpoint_set_note(fluid, 7, "second", &test_error));
    assert_fails(csrd_checkpoint_set_note(fluid, 1, NULL, &test_error), CSRD_ERROR_ARGUMENT,
                 "bytes");
    assert_fails(csrd_checkpoint_set_note(fluid, SIZE_MAX, "", &test_error), CSRD_ERROR_ARGUMENT,
                 "at most");

    csrd_fluid *copy = restored_copy(fluid, 1);
    assert_fails(csrd_checkpoint_get_note(copy, 6, text, &size, &test_error), CSRD_ERROR_ARGUMENT,
                 "has 7 bytes");
    assert_ok(csrd_checkpoint_get_note(copy, sizeof text, text, &size, &test_error));
    ck_assert(size == 7 && strcmp(text, "second") == 0);
    assert_ok(csrd_checkpoint_set_note(copy, 0, NULL, &test_error));
    assert_ok(csrd_checkpoint_get_note(copy, 0, NULL, &size, &test_error));
    ck_assert_uint_eq(size, 0);
    csrd_fluid_destroy(fluid);
    csrd_fluid_destroy(copy);
}
END_TEST

START_TEST(bad_arguments_are_named)
{
    const csrd_status bad = CSRD_ERROR_ARGUMENT;
    csrd_fluid *fluid = fluid_of(2, 2, 1), *loaded = fluid;
    saved_bytes taken = snapshot_of(fluid);
    assert_fails(csrd_checkpoint_save(NULL, "x", &test_error), bad, "fluid is NULL");
    assert_fails(csrd_checkpoint_save(fluid, NULL, &test_error), bad, "path is NULL");
    assert_fails(csrd_checkpoint_save(fluid, "", &test_error), bad, "path is empty");
    assert_fails(csrd_checkpoint_get_size(fluid, NULL, &test_error), bad, "size is NULL");
    assert_fails(csrd_checkpoint_save_memory(fluid, taken.size - 1, taken.bytes, &test_error), bad,
                 "capacity");
    assert_fails(csrd_checkpoint_load(NULL, NULL, &loaded, &test_error), bad, "path is NULL");
    ck_assert_ptr_null(loaded);
    assert_fails(csrd_checkpoint_load_memory(1, NULL, NULL, &loaded, &test_error), bad, "bytes");
    assert_fails(csrd_checkpoint_load_memory(taken.size, taken.bytes, NULL, NULL, &test_error), bad,
                 "fluid is NULL");
    csrd_checkpoint_options options = {.threads = -1};
    assert_fails(
        csrd_checkpoint_load_memory(taken.size, taken.bytes, &options, &loaded, &test_error), bad,
        "threads");
    options = (csrd_checkpoint_options){.most_cells = -1};
    assert_fails(
        csrd_checkpoint_load_memory(taken.size, taken.bytes, &options, &loaded, &test_error), bad,
        "most_cells");
    free(taken.bytes);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("checkpoint", &tests);
    tcase_add_loop_test(tests, a_copy_goes_on_alike_even_from_the_middle_of_a_step, 2, 4);
    tcase_add_test(tests, bytes_do_not_depend_on_threads_or_on_the_medium);
    tcase_add_loop_test(tests, any_count_has_the_documented_layout, 0, 7);
    tcase_add_test(tests, the_last_note_travels_with_the_fluid);
    tcase_add_test(tests, bad_arguments_are_named);
    return suite;
}
