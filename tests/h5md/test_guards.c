/* What would lose frames, or spoil them unseen. */
#include "h5md/recording.h"
#include "support/bodies.h"

#include <fcntl.h>
#include <sys/file.h>

typedef enum newcomer {
    FRESH,
    OF_ANOTHER_RUN,
    UNKNOWN, /* of this run, but between frames and never synced */
    NEWCOMERS
} newcomer;

START_TEST(later_frames_stay_unless_the_fluid_has_come_from_their_run)
{
    const newcomer kind = _i / 2;
    const int64_t step = (int64_t[]){0, 10, 11}[kind];
    assert_ok(record_until(CSRD_H5MD_NEW, 40));
    const saved_bytes before = snapshot_of_file(path);
    go_back_to(0);
    if (kind == OF_ANOTHER_RUN)
        assert_ok(csrd_fluid_write(fluid, 1, NULL, NULL, (double[3]){1}, NULL, &test_error));
    run_steps(fluid, step);
    assert_ok(record_until(_i % 2 ? CSRD_H5MD_RESUME : CSRD_H5MD_RECOVER, step));
    ck_assert_ptr_nonnull(strstr(warning, "may be of another run"));
    assert_same_snapshots(before, snapshot_of_file(old_path(1)));
    ck_assert_int_eq(frames_in(path), step / 2 + 1);
}
END_TEST

START_TEST(a_frame_of_the_same_state_is_proof_enough)
{
    assert_ok(record_until(CSRD_H5MD_NEW, 40));
    go_back_to(10);
    assert_ok(record_until(CSRD_H5MD_RESUME, 20));
    ck_assert(!*warning && access(old_path(1), F_OK) != 0);
    assert_frames_until(20);
}
END_TEST

/* HDF5's writers hold this lock, and its readers a shared one. */
START_TEST(a_file_that_hdf5_is_writing_is_refused)
{
    assert_ok(record_until(CSRD_H5MD_NEW, 4));
    const int other = open(path, O_RDWR | O_CLOEXEC);
    ck_assert_int_eq(flock(other, LOCK_EX), 0);
    for (csrd_h5md_mode mode = CSRD_H5MD_REPLACE; mode <= CSRD_H5MD_RECOVER; mode++)
        assert_fails(record_until(mode, 8), CSRD_ERROR_FILE, "in use");
    ck_assert_int_eq(flock(other, LOCK_SH), 0);
    assert_ok(record_until(CSRD_H5MD_RESUME, 8));
    (void)close(other);
    assert_frames_until(8);
}
END_TEST

static void write_until(csrd_h5md *h5md, int64_t last)
{
    assert_ok(csrd_h5md_write(h5md, fluid, &test_error));
    while (csrd_fluid_step_number(fluid) < last) {
        run_steps(fluid, 1);
        assert_ok(csrd_h5md_write(h5md, fluid, &test_error));
    }
}

/* H5close is what a child's exit runs. */
START_TEST(a_child_changes_nothing_however_it_ends)
{
    csrd_h5md *h5md;
    int go[2];
    assert_ok(csrd_h5md_create(fluid, path, &options, &h5md, &test_error));
    write_until(h5md, 2);
    ck_assert_int_eq(pipe(go), 0);
    const pid_t child = fork();
    if (child == 0) {
        const bool is_refused = read(go[0], &(char){0}, 1) == 1 &&
                                csrd_h5md_sync(h5md, fluid, NULL) == CSRD_ERROR_STATE;
        if (_i)
            csrd_h5md_destroy(h5md);
        _exit(H5close() < 0 || !is_refused);
    }
    write_until(h5md, 20);
    const saved_bytes before = snapshot_of_file(path);
    ck_assert(write(go[1], "", 1) == 1 && stop_child(child, 0) == 0);
    assert_same_snapshots(before, snapshot_of_file(path));
    assert_fails(record_until(CSRD_H5MD_RESUME, 20), CSRD_ERROR_FILE, "in use");
    csrd_h5md_destroy(h5md);
    assert_frames_until(20);
}
END_TEST

START_TEST(the_host_may_close_hdf5)
{
    csrd_h5md *h5md;
    assert_ok(csrd_h5md_create(fluid, path, &options, &h5md, &test_error));
    write_until(h5md, 4);
    ck_assert(H5close() >= 0);
    H5Eset_auto2(H5E_DEFAULT, count_complaint, &complaints);
    hid_t own[4];
    for (int k = 0; k < COUNT_OF(own); k++)
        own[k] = H5Fcreate(path_in(folder, (char[2]){(char)('a' + k)}), H5F_ACC_TRUNC, H5P_DEFAULT,
                           H5P_DEFAULT);
    write_until(h5md, _i ? 10 : 4);
    csrd_h5md_destroy(h5md);
    for (int k = 0; k < COUNT_OF(own); k++)
        ck_assert(H5Fclose(own[k]) >= 0);
    assert_frames_until(_i ? 10 : 4);
}
END_TEST

START_TEST(new_ids_end_a_trajectory_that_has_begun)
{
    csrd_h5md *h5md;
    const csrd_body ball = sphere_at(0, 0, 0, 0.5), other = sphere_at(1, 1, 1, 0.5);
    options.count = 2;
    options.ids = NULL;
    assert_ok(csrd_h5md_create(fluid, path, &options, &h5md, &test_error));
    csrd_bodies *bodies = new_bodies(fluid, 1, &ball);
    write_until(h5md, 2);
    csrd_h5md_destroy(h5md);
    options.mode = CSRD_H5MD_RESUME;
    assert_ok(csrd_h5md_create(fluid, path, &options, &h5md, &test_error));
    assert_ok(csrd_bodies_carve(bodies, 1, &other, &test_error));
    run_steps(fluid, 2);
    assert_fails(csrd_h5md_write(h5md, fluid, &test_error), CSRD_ERROR_STATE, "new ids");
    csrd_h5md_destroy(h5md);
    csrd_fluid *restored = restored_copy(fluid, 1);
    assert_fails(csrd_h5md_create(restored, path, &options, &h5md, &test_error), CSRD_ERROR_FORMAT,
                 "numbering");
    csrd_fluid_destroy(restored);
    csrd_bodies_destroy(bodies);
}
END_TEST

START_TEST(a_run_whose_bodies_have_grown_resumes)
{
    csrd_h5md *h5md;
    csrd_body ball = sphere_at(0, 0, 0, 0.5);
    csrd_bodies *bodies = new_bodies(fluid, 1, &ball);
    assert_ok(csrd_h5md_create(fluid, path, &options, &h5md, &test_error));
    write_until(h5md, 2);
    ball.radius = 0.9;
    assert_ok(csrd_bodies_set(bodies, 0, 1, &ball, &test_error));
    assert_ok(csrd_h5md_sync(h5md, fluid, &test_error));
    csrd_h5md_destroy(h5md);
    assert_ok(record_until(CSRD_H5MD_RESUME, 6));
    ck_assert(fluid_model(fluid).per_cell > 12 && frames_in(path) == 4);
    csrd_bodies_destroy(bodies);
}
END_TEST

START_TEST(going_on_in_another_state_gives_a_warning)
{
    assert_ok(record_until(CSRD_H5MD_NEW, 10));
    assert_ok(csrd_fluid_write(fluid, 1, NULL, NULL, (double[3]){1}, NULL, &test_error));
    assert_ok(record_until(CSRD_H5MD_RESUME, 20));
    ck_assert_ptr_nonnull(strstr(warning, "not in its state"));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("h5md guards", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, later_frames_stay_unless_the_fluid_has_come_from_their_run, 0,
                        2 * NEWCOMERS);
    tcase_add_test(tests, a_frame_of_the_same_state_is_proof_enough);
    tcase_add_test(tests, a_file_that_hdf5_is_writing_is_refused);
    tcase_add_loop_test(tests, a_child_changes_nothing_however_it_ends, 0, 2);
    tcase_add_loop_test(tests, the_host_may_close_hdf5, 0, 2);
    tcase_add_test(tests, new_ids_end_a_trajectory_that_has_begun);
    tcase_add_test(tests, a_run_whose_bodies_have_grown_resumes);
    tcase_add_test(tests, going_on_in_another_state_gives_a_warning);
    ;
    return suite;
}
