/* Files that are damaged, shared or out of room. */
#include "h5md/recording.h"

#include <sys/stat.h>

static struct stat status_of(const char *name)
{
    struct stat status;
    ck_assert_int_eq(stat(name, &status), 0);
    return status;
}

static void write_file(saved_bytes file)
{
    FILE *stream = fopen(path, "wb");
    ck_assert(stream && fwrite(file.bytes, 1, file.size, stream) == file.size &&
              fclose(stream) == 0);
}

/* HDF5 leaks after a bad checksum, so a child does it. */
static void recover_until(int64_t last, const char *words)
{
    pid_t child = fork();
    if (child == 0)
        _exit(record_until(CSRD_H5MD_RECOVER, last) != CSRD_OK ? 1
              : strstr(warning, words)                         ? 0
                                                               : 2);
    ck_assert_int_eq(stop_child(child, 0), 0);
}

START_TEST(resuming_takes_no_copy)
{
    assert_ok(record_until(CSRD_H5MD_NEW, 301));
    assert_ok(record_until(CSRD_H5MD_RESUME, 400));
    const struct stat before = status_of(path);
    go_back_to(301);
    limit_files_to(before.st_size);
    assert_ok(record_until(CSRD_H5MD_RECOVER, 301));
    limit_files_to(-1);
    ck_assert(status_of(path).st_ino == before.st_ino && !*warning);
    assert_ok(record_until(CSRD_H5MD_RESUME, 500));
    assert_frames_until(500);
}
END_TEST

START_TEST(a_missing_or_short_or_foreign_file_gets_a_warning)
{
    run_steps(fluid, 4);
    assert_ok(record_until(CSRD_H5MD_RECOVER, 6));
    ck_assert(strstr(warning, "missing") && frames_in(path) == 2);
    run_steps(fluid, 5);
    assert_ok(record_until(CSRD_H5MD_RECOVER, 12));
    ck_assert(strstr(warning, "ends at step 6") && frames_in(path) == 3);
    for (options.count = 2; options.count > 0; options.count--) {
        const saved_bytes before = snapshot_of_file(path);
        assert_ok(record_until(CSRD_H5MD_RECOVER, 12));
        ck_assert(strstr(warning, "choice of particles") && frames_in(path) == 1);
        assert_same_snapshots(before, snapshot_of_file(old_path(3 - (int)options.count)));
    }
}
END_TEST

/* The last block of a chunk index is torn, the file is cut, or it is emptied. A frame is a chunk.
 */
START_TEST(a_damaged_file_is_kept_and_its_sound_frames_go_on)
{
    options = (csrd_h5md_options){.every = 1, .count = CSRD_ALL_PARTICLES};
    csrd_fluid_destroy(fluid);
    fluid = new_fluid(box_options(3, 3, 2));
    assert_ok(record_until(CSRD_H5MD_NEW, 100));
    const saved_bytes sound = read_dataset(path, "particles/trajectory/position/value");
    saved_bytes file = snapshot_of_file(path);
    size_t last_block = file.size - 4;
    while (memcmp(file.bytes + last_block, "EADB", 4) != 0)
        last_block--;
    file.bytes[last_block + 40] ^= _i == 0;
    file.size = (size_t[]){file.size, file.size / 2, 0}[_i];
    write_file(file);
    recover_until(102, ".old-1.h5md");
    assert_same_snapshots(file, snapshot_of_file(old_path(1)));

    const int64_t kept = frames_in(path) - 3;
    ck_assert(_i == 2 ? kept == 0 : kept > 30 && kept < 100);
    const saved_bytes copied = read_dataset(path, "particles/trajectory/position/value");
    ck_assert(memcmp(copied.bytes, sound.bytes, (size_t)kept * (sound.size / 101)) == 0);
    free(copied.bytes);
    free(sound.bytes);
}
END_TEST

START_TEST(without_room_for_a_copy_a_new_file_starts)
{
    assert_ok(record_until(CSRD_H5MD_NEW, 0));
    const off_t least = status_of(path).st_size;
    assert_ok(record_until(CSRD_H5MD_RESUME, 2000));
    ck_assert_int_eq(truncate(path, status_of(path).st_size - 5000), 0);
    const saved_bytes before = snapshot_of_file(path);
    limit_files_to(least + 20000);
    recover_until(2000, "with 0 of its frames");
    limit_files_to(-1);
    assert_same_snapshots(before, snapshot_of_file(old_path(1)));
    ck_assert_int_eq(frames_in(path), 1);
}
END_TEST

START_TEST(a_second_writer_is_refused_and_a_lost_file_is_noticed)
{
    csrd_h5md *first;
    assert_ok(csrd_h5md_create(fluid, path, &options, &first, &test_error));
    assert_ok(csrd_h5md_write(first, fluid, &test_error));
    for (csrd_h5md_mode mode = CSRD_H5MD_NEW; mode <= CSRD_H5MD_RECOVER; mode++) {
        assert_fails(record_until(mode, 0), CSRD_ERROR_FILE, "in use");
        pid_t child = fork();
        if (child == 0)
            _exit(record_until(mode, 0));
        ck_assert_int_eq(stop_child(child, 0), CSRD_ERROR_FILE);
    }
    run_steps(fluid, 2);
    assert_ok(csrd_h5md_write(first, fluid, &test_error));
    csrd_h5md_destroy(first);
    assert_frames_until(2);

    options.mode = CSRD_H5MD_RESUME;
    assert_ok(csrd_h5md_create(fluid, path, &options, &first, &test_error));
    ck_assert_int_eq(unlink(path), 0);
    assert_fails(csrd_h5md_write(first, fluid, &test_error), CSRD_ERROR_FILE,
                 "removed or replaced");
    csrd_h5md_destroy(first);
}
END_TEST

/* A limit below the file's size also stops writes into its middle, as a failing disk would. */
START_TEST(a_write_may_fail_anywhere_and_be_made_again)
{
    csrd_h5md *h5md;
    int failures = 0;
    assert_ok(csrd_h5md_create(fluid, path, &options, &h5md, &test_error));
    for (int frame = 0; frame < 300; frame++, run_steps(fluid, 2)) {
        limit_files_to(4096 * (frame * 7 % (status_of(path).st_size / 4096 + 4)));
        const csrd_status status = csrd_h5md_write(h5md, fluid, &test_error);
        limit_files_to(-1);
        ck_assert_msg(status == CSRD_OK || strstr(test_error.message, "too large"), "%s",
                      test_error.message);
        failures += status != CSRD_OK;
        assert_ok(csrd_h5md_write(h5md, fluid, &test_error));
    }
    csrd_h5md_destroy(h5md);
    ck_assert(failures > 100 && failures < 300);
    assert_frames_until(598);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("h5md recovery", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, resuming_takes_no_copy);
    tcase_add_test(tests, a_missing_or_short_or_foreign_file_gets_a_warning);
    tcase_add_loop_test(tests, a_damaged_file_is_kept_and_its_sound_frames_go_on, 0, 3);
    tcase_add_test(tests, without_room_for_a_copy_a_new_file_starts);
    tcase_add_test(tests, a_second_writer_is_refused_and_a_lost_file_is_noticed);
    tcase_add_test(tests, a_write_may_fail_anywhere_and_be_made_again);
    return suite;
}
