/* Trajectories. tests/readers opens them with other people's readers. */
#include "h5md/recording.h"

#include <locale.h>
#include <signal.h>

START_TEST(resuming_drops_later_frames_and_doubles_none)
{
    assert_ok(record_until(CSRD_H5MD_NEW, 6));
    go_back_to(_i);
    assert_ok(record_until(CSRD_H5MD_RESUME, 11));
    assert_frames_until(11);
}
END_TEST

START_TEST(a_file_resumes_after_a_kill_at_any_moment)
{
    for (int round = 0; round < 20; round++) {
        go_back_to(0);
        assert_ok(record_until(CSRD_H5MD_REPLACE, 4));
        pid_t child = fork();
        if (child == 0)
            _exit(record_until(CSRD_H5MD_RESUME, INT64_MAX));
        sleep_for(0.0007 * round);
        ck_assert_int_eq(stop_child(child, SIGKILL), 128 + SIGKILL);
        assert_ok(record_until(CSRD_H5MD_RESUME, 8));
        assert_frames_until(8);
    }
}
END_TEST

/* A kill can tear a write at a page boundary. Each header starts with a signature, a version, flags
 * that give the width of its length, and that length. */
START_TEST(no_header_straddles_a_page_and_a_torn_one_is_refused)
{
    assert_ok(record_until(CSRD_H5MD_NEW, 6));
    saved_bytes file = snapshot_of_file(path);
    size_t headers = 0, last = 0;
    for (size_t at = 0; at + 8 < file.size; at++) {
        const unsigned char *header = file.bytes + at;
        if (memcmp(header, "OHDR", 4) != 0)
            continue;
        size_t size = header[5] & 1 ? 12 + header[6] + 256 * header[7] : 11 + header[6];
        ck_assert_uint_eq(at / 4096, (at + size - 1) / 4096);
        headers++;
        last = at;
    }
    ck_assert_uint_gt(headers, 20);

    FILE *stream = fopen(path, "r+b");
    ck_assert(stream && fseek(stream, (long)last + 20, SEEK_SET) == 0);
    ck_assert(fputc(file.bytes[last + 20] ^ 1, stream) != EOF && fclose(stream) == 0);
    free(file.bytes);
    pid_t child = fork(); /* HDF5 leaks after a bad checksum, and would say so at exit */
    if (child == 0)
        _exit(record_until(CSRD_H5MD_RESUME, 8));
    ck_assert_int_eq(stop_child(child, 0), CSRD_ERROR_FORMAT);
}
END_TEST

START_TEST(a_full_disk_spares_the_frames_so_far)
{
    limit_files_to(900000);
    assert_fails(record_until(CSRD_H5MD_NEW, 100000), CSRD_ERROR_FILE, "too large");
    const int64_t failed = csrd_fluid_step_number(fluid);
    ck_assert_int_gt(failed, 2);
    limit_files_to(100000);
    assert_fails(record_until(CSRD_H5MD_REPLACE, 0), CSRD_ERROR_FILE, "too large");
    limit_files_to(-1);
    assert_frames_until(failed - 2);
}
END_TEST

START_TEST(only_the_same_fluid_resumes_a_file)
{
    assert_fails(record_until(CSRD_H5MD_RESUME, 0), CSRD_ERROR_FILE, "No such file");
    assert_ok(csrd_checkpoint_save(fluid, path, &test_error));
    assert_fails(record_until(CSRD_H5MD_RESUME, 0), CSRD_ERROR_FORMAT, "not from libcsrd");
    assert_ok(record_until(CSRD_H5MD_REPLACE, 4));
    assert_fails(record_until(CSRD_H5MD_NEW, 4), CSRD_ERROR_FILE, "exists");
    for (options.count = 0; options.count < 3; options.count++)
        assert_fails(record_until(CSRD_H5MD_RESUME, 4), CSRD_ERROR_FORMAT, "choice of particles");
    options.ids = NULL;
    assert_fails(record_until(CSRD_H5MD_RESUME, 4), CSRD_ERROR_FORMAT, "choice of particles");
    csrd_fluid_options other = box_options(2, 2, 2);
    other.seed = 2;
    csrd_fluid_destroy(fluid);
    fluid = new_fluid(other);
    assert_fails(record_until(CSRD_H5MD_RESUME, 4), CSRD_ERROR_FORMAT, "another seed");
    assert_frames_until(4);
}
END_TEST

static void start_under(csrd_collision collision)
{
    csrd_fluid_options other = box_options(2, 2, 2);
    other.model.collision = collision;
    csrd_fluid_destroy(fluid);
    fluid = new_fluid(other);
}

/* The files of release 1.0 name no rule. */
START_TEST(only_the_same_rule_resumes_a_file)
{
    start_under(CSRD_COLLISION_SRD_ANGULAR);
    assert_ok(record_until(CSRD_H5MD_NEW, 2));
    assert_ok(record_until(CSRD_H5MD_RESUME, 4));
    start_under(CSRD_COLLISION_SRD);
    assert_fails(record_until(CSRD_H5MD_RESUME, 4), CSRD_ERROR_FORMAT, "another collision");

    assert_ok(record_until(CSRD_H5MD_REPLACE, 2));
    hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT);
    ck_assert(H5Adelete_by_name(file, "parameters", "collision", H5P_DEFAULT) >= 0);
    H5Fclose(file);
    assert_ok(record_until(CSRD_H5MD_RESUME, 4));
    start_under(CSRD_COLLISION_SRD_ANGULAR);
    assert_fails(record_until(CSRD_H5MD_RESUME, 4), CSRD_ERROR_FORMAT, "another collision");
}
END_TEST

START_TEST(only_the_same_precision_resumes_a_file)
{
    csrd_fluid_options other = box_options(2, 2, 2);
    for (int k = 0; k < 3; k++) {
        other.precision = k < 2 ? _i : !_i;
        csrd_fluid_destroy(fluid);
        fluid = new_fluid(other);
        if (k < 2)
            assert_ok(record_until(k ? CSRD_H5MD_RESUME : CSRD_H5MD_NEW, 2));
    }
    assert_fails(record_until(CSRD_H5MD_RESUME, 4), CSRD_ERROR_FORMAT, "another precision");
}
END_TEST

START_TEST(bad_arguments_touch_no_file)
{
    const csrd_h5md_options bad[] = {
        {.every = 0},
        {.every = 1, .reserved[12] = 1},
        {.every = 1, .count = 81},
        {.every = 1, .count = CSRD_ALL_PARTICLES, .ids = ids},
        {.every = 1, .count = 1, .ids = (int64_t[]){80}},
        {.every = 1, .parameters = (csrd_parameter[]){{.name = "dt"}, {0}}}};
    static const char *const words[] = {"every", "reserved[12]", "count", "count", "80", "'dt'"};
    csrd_h5md *h5md;
    for (int i = 0; i < COUNT_OF(bad); i++)
        assert_fails(csrd_h5md_create(fluid, path, &bad[i], &h5md, &test_error),
                     CSRD_ERROR_ARGUMENT, words[i]);
    assert_fails(csrd_h5md_create(NULL, path, NULL, &h5md, &test_error), CSRD_ERROR_ARGUMENT,
                 "fluid");
    assert_fails(csrd_h5md_create(fluid, NULL, NULL, &h5md, &test_error), CSRD_ERROR_ARGUMENT,
                 "path");
    assert_fails(csrd_h5md_write(NULL, fluid, &test_error), CSRD_ERROR_ARGUMENT, "h5md");
    ck_assert(!h5md && access(path, F_OK) != 0);

    run_steps(fluid, 2);
    assert_ok(csrd_h5md_create(fluid, path, NULL, &h5md, &test_error));
    assert_ok(csrd_h5md_write(h5md, fluid, &test_error));
    go_back_to(1);
    assert_fails(csrd_h5md_write(h5md, fluid, &test_error), CSRD_ERROR_STATE, "reached step 2");
    csrd_h5md_destroy(h5md);
}
END_TEST

START_TEST(each_failed_allocation_is_reported)
{
    bool failed = true;
    for (long successes = 0; failed; successes++) {
        fail_allocation_after(successes);
        csrd_status status = record_until(CSRD_H5MD_REPLACE, 0);
        failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
    }
}
END_TEST

START_TEST(neither_the_locale_nor_the_clock_changes_a_byte)
{
    options.parameters = (csrd_parameter[]){{"half", .value = 0.5}, {0}};
    assert_ok(record_until(CSRD_H5MD_NEW, 4));
    saved_bytes first = snapshot_of_file(path);
    use_decimal_comma(folder);
    sleep_for(1);
    go_back_to(0);
    assert_ok(record_until(CSRD_H5MD_REPLACE, 4));
    ck_assert_ptr_nonnull(setlocale(LC_NUMERIC, "C"));
    assert_same_snapshots(first, snapshot_of_file(path));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("h5md", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, resuming_drops_later_frames_and_doubles_none, 3, 8);
    tcase_add_test(tests, a_file_resumes_after_a_kill_at_any_moment);
    tcase_add_test(tests, a_full_disk_spares_the_frames_so_far);
    tcase_add_test(tests, only_the_same_fluid_resumes_a_file);
    tcase_add_test(tests, only_the_same_rule_resumes_a_file);
    tcase_add_loop_test(tests, only_the_same_precision_resumes_a_file, 0, 2);
    tcase_add_test(tests, bad_arguments_touch_no_file);
    tcase_add_test(tests, each_failed_allocation_is_reported);
    tcase_add_test(tests, neither_the_locale_nor_the_clock_changes_a_byte);
    tcase_add_test(tests, no_header_straddles_a_page_and_a_torn_one_is_refused);
    return suite;
}
