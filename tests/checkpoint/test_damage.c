/* Files that must be refused, and saves that go wrong. */
#include "support/disk.h"
#include "support/files.h"
#include "support/fluid.h"
#include "support/reseal.h"
#include "support/snapshot.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    HEADING = 48,
    AT_FLUID = AT_DESCRIPTION + HEADING,
    AT_BOX = AT_FLUID + 8 * 8,
    AT_STEP = AT_FLUID + 17 * 8,
    AT_NOTE_HEADING = AT_FLUID + 22 * 8,
    AT_PARTICLES = AT_NOTE_HEADING + HEADING + 5,
    BLOCK = 1024 * 49 + 8
};

static const char *folder;
static csrd_fluid *fluid;
static saved_bytes saved;

static void start_with(int64_t side)
{
    csrd_fluid_destroy(fluid);
    free(saved.bytes);
    fluid = new_fluid(box_options(side, side, 0));
    assert_ok(csrd_checkpoint_set_note(fluid, 5, "note", &test_error));
    saved = snapshot_of(fluid);
}

static void set_up(void)
{
    folder = scratch_folder();
    start_with(1);
}

static void tear_down(void)
{
    csrd_fluid_destroy(fluid);
    free(saved.bytes);
    remove_folder(folder);
}

static csrd_status try_bytes(size_t size, const void *bytes)
{
    csrd_fluid *loaded;
    const csrd_checkpoint_options options = {.threads = 1};
    csrd_status status = csrd_checkpoint_load_memory(size, bytes, &options, &loaded, &test_error);
    csrd_fluid_destroy(loaded);
    return status;
}

/* Loads the checkpoint with one word changed and its checksums made right. */
static csrd_status try_word(size_t offset, uint64_t word)
{
    uint64_t before = get_word(saved.bytes, offset);
    put_word(saved.bytes, offset, word);
    reseal(saved.bytes, saved.size);
    csrd_status status = try_bytes(saved.size, saved.bytes);
    put_word(saved.bytes, offset, before);
    return status;
}

#define assert_refused(call, words) assert_fails(call, CSRD_ERROR_FORMAT, words)

START_TEST(every_cut_and_every_changed_byte_is_refused)
{
    for (size_t at = 0; at < saved.size; at++) {
        assert_refused(try_bytes(at, saved.bytes), at ? "truncated" : "empty");
        saved.bytes[at] ^= 1 << at % 8;
        assert_refused(try_bytes(saved.size, saved.bytes), at < 8              ? "not a libcsrd"
                                                           : at > 8 && at < 16 ? "newer"
                                                                               : "damaged");
        saved.bytes[at] ^= 1 << at % 8;
    }
    saved.bytes = realloc(saved.bytes, saved.size + 1);
    assert_refused(try_bytes(saved.size + 1, saved.bytes), "too long");
    csrd_fluid *loaded;
    assert_refused(csrd_checkpoint_load("COPYING", NULL, &loaded, &test_error),
                   "'COPYING': it is not a libcsrd checkpoint");
    assert_fails(csrd_checkpoint_load(folder, NULL, &loaded, &test_error), CSRD_ERROR_FILE,
                 "plain file");
}
END_TEST

START_TEST(a_block_in_the_wrong_place_is_refused)
{
    start_with(15);
    memcpy(saved.bytes + AT_PARTICLES + BLOCK, saved.bytes + AT_PARTICLES, BLOCK);
    assert_refused(try_bytes(saved.size, saved.bytes), "particles from 1024");
}
END_TEST

START_TEST(a_huge_claim_is_refused_before_any_allocation)
{
    static const uint64_t claims[] = {UINT64_C(1) << 32, UINT64_C(1) << 48, UINT64_MAX};
    for (int i = 0; i < 2 * COUNT_OF(claims); i++) {
        saved_bytes copy = snapshot_of(fluid);
        put_word(copy.bytes, i % 2 ? AT_PARTICLE_COUNT : AT_DESCRIPTION_SIZE, claims[i / 2]);
        reseal(copy.bytes, copy.size);
        fail_allocation_after(0);
        csrd_status status = try_bytes(copy.size, copy.bytes);
        ck_assert(!stop_failing_allocations());
        ck_assert(status == CSRD_ERROR_FORMAT && strstr(test_error.message, "claims"));
        free(copy.bytes);
    }
    put_word(saved.bytes, AT_BOX + 8, 2);
    fail_allocation_after(1); /* the description, whose size the file does have */
    csrd_status status = try_word(AT_BOX, 1 << 20);
    ck_assert(!stop_failing_allocations());
    ck_assert(status == CSRD_ERROR_FORMAT && strstr(test_error.message, "most_cells"));
}
END_TEST

START_TEST(right_checksums_do_not_excuse_wrong_contents)
{
    const uint64_t minus_one = UINT64_C(0xbff0) << 48;
    assert_refused(try_word(AT_VERSION, 2), "newer format version 2");
    assert_refused(try_word(AT_FLUID, 4), "section 'fluid', dim is 4");
    assert_refused(try_word(AT_STEP, UINT64_MAX), "step is -1");
    assert_refused(try_word(AT_STEP + 16, minus_one), "shift");
    assert_refused(try_word(AT_FLUID - 8, 8), "too short");
    assert_refused(try_word(AT_FLUID - 8, 23 * 8), "left over");
    assert_refused(try_word(AT_FLUID - 8, UINT64_MAX), "claims more bytes");
    assert_refused(try_word(AT_NOTE_HEADING, '\033'), "no readable name");
    assert_refused(try_word(AT_PARTICLES + 49, minus_one), "particle 1 is not within the box");
    assert_refused(try_word(AT_PARTICLES + 24, UINT64_MAX), "particle 0 has the velocity");
    assert_refused(try_word(AT_NOTE_HEADING, 'q'), "section 'q', which needs a newer");
    put_word(saved.bytes, AT_NOTE_HEADING + 32, 1);
    assert_ok(try_word(AT_NOTE_HEADING, 'q'));
}
END_TEST

static csrd_status save_as(const char *name)
{
    return csrd_checkpoint_save(fluid, path_in(folder, name), &test_error);
}

START_TEST(a_failed_save_spares_the_old_checkpoint)
{
    assert_ok(save_as("c"));
    saved_bytes old = snapshot_of(fluid);
    start_with(30);
    limit_files_to(100000);
    assert_fails(save_as("c"), CSRD_ERROR_FILE, "too large");
    limit_files_to(-1);
    ck_assert_int_ne(access(path_in(folder, "c.partial"), F_OK), 0);

    lock_folder(folder);
    csrd_status status = csrd_checkpoint_save(fluid, "c", &test_error);
    unlock_folder();
    ck_assert(status == CSRD_ERROR_FILE && strstr(test_error.message, "Permission denied"));

    int other = open(path_in(folder, "c.partial"), O_WRONLY | O_CREAT, 0600);
    ck_assert_int_eq(flock(other, LOCK_EX), 0);
    assert_fails(save_as("c"), CSRD_ERROR_FILE, "something else is writing");
    assert_same_snapshots(old, snapshot_of_file(path_in(folder, "c")));
    ck_assert_int_eq(close(other), 0);
    assert_ok(save_as("c"));
}
END_TEST

START_TEST(saving_keeps_links_and_permissions)
{
    assert_ok(save_as("c"));
    ck_assert(chmod(path_in(folder, "c"), 0600) == 0 && symlink("c", path_in(folder, "link")) == 0);
    run_steps(fluid, 1);
    assert_ok(save_as("link"));
    assert_same_snapshots(snapshot_of(fluid), snapshot_of_file(path_in(folder, "c")));
    struct stat file;
    ck_assert(stat(path_in(folder, "c"), &file) == 0 && (file.st_mode & 0777) == 0600);
}
END_TEST

START_TEST(a_hundred_kills_each_leave_a_whole_checkpoint)
{
    unsigned short random[3] = {1, 2, 3};
    start_with(30);
    assert_ok(save_as("c"));
    /* Only the kills that find a file half written count. */
    for (int struck = 0; struck < 100;) {
        pid_t child = fork();
        while (child == 0)
            if (save_as("c") != CSRD_OK)
                _exit(EXIT_FAILURE);
        sleep_for(0.005 * erand48(random));
        ck_assert_int_eq(stop_child(child, SIGKILL), 128 + SIGKILL);
        struck += remove(path_in(folder, "c.partial")) == 0;
        saved_bytes left = snapshot_of_file(path_in(folder, "c"));
        ck_assert(left.size == saved.size && memcmp(left.bytes, saved.bytes, saved.size) == 0);
        free(left.bytes);
    }
    assert_ok(try_bytes(saved.size, saved.bytes));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("damage", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, every_cut_and_every_changed_byte_is_refused);
    tcase_add_test(tests, a_block_in_the_wrong_place_is_refused);
    tcase_add_test(tests, a_huge_claim_is_refused_before_any_allocation);
    tcase_add_test(tests, right_checksums_do_not_excuse_wrong_contents);
    tcase_add_test(tests, a_failed_save_spares_the_old_checkpoint);
    tcase_add_test(tests, saving_keeps_links_and_permissions);
    tcase_add_test(tests, a_hundred_kills_each_leave_a_whole_checkpoint);
    return suite;
}
