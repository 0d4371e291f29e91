/* Images, solutes, bodies and varying angles in a trajectory. */
#include "h5md/recording.h"
#include "support/polymers.h"
#include "support/reactive_solids.h"
#include "support/sheared.h"

/* The last frame of a series. */
static void assert_ends_with(const char *name, const void *expected, size_t size)
{
    const saved_bytes all = read_dataset(path, name);
    ck_assert_msg(all.size >= size && memcmp(all.bytes + all.size - size, expected, size) == 0,
                  "%s", name);
    free(all.bytes);
}

/* It has several blocks of particles. */
START_TEST(images_and_edges_give_unwrapped_positions)
{
    csrd_fluid_destroy(fluid);
    fluid = new_fluid(box_options(2, 3, 600));
    csrd_shear *shear = new_shear(fluid, shear_across(0, 0.5));
    const int64_t count = csrd_fluid_particle_count(fluid);
    assert_ok(csrd_fluid_track_images(fluid, count, &test_error));
    options = (csrd_h5md_options){.every = 45, .count = count};
    assert_ok(record_until(CSRD_H5MD_NEW, 45));
    const saved_bytes read[] = {read_dataset(path, "particles/trajectory/position/value"),
                                read_dataset(path, "particles/trajectory/image/value"),
                                read_dataset(path, "particles/trajectory/box/edges/value")};
    const double *position = (double *)read[0].bytes + 3 * count,
                 *image = (double *)read[1].bytes + 3 * count;
    const double *edges = (double *)read[2].bytes + 9;
    double *expected = calloc(count, sizeof(double[3])), worst = 0;
    assert_ok(csrd_fluid_read_unwrapped(fluid, count, NULL, expected, &test_error));
    for (int64_t k = 0; k < 3 * count; k++) {
        const double *laps = &image[k - k % 3], *column = &edges[k % 3];
        worst = fmax(worst, fabs(position[k] + laps[0] * column[0] + laps[1] * column[3] +
                                 laps[2] * column[6] - expected[k]));
    }
    ck_assert(worst < 1e-10 && edges[3] > 0);
    csrd_shear_destroy(shear);
    assert_fails(record_until(CSRD_H5MD_RESUME, 45), CSRD_ERROR_FORMAT, "image counts");
    assert_ok(csrd_fluid_track_images(fluid, count, &test_error));
    assert_fails(record_until(CSRD_H5MD_RESUME, 45), CSRD_ERROR_FORMAT, "start of its image");
    for (int k = 0; k < 3; k++)
        free(read[k].bytes);
    free(expected);
}
END_TEST

/* The counts start afresh, or else there are none and the particles go. */
START_TEST(a_refused_frame_leaves_nothing_behind)
{
    const int64_t tracked = _i ? CSRD_ALL_PARTICLES : 0;
    csrd_h5md *h5md;
    assert_ok(csrd_fluid_track_images(fluid, tracked, &test_error));
    assert_ok(csrd_h5md_create(fluid, path, NULL, &h5md, &test_error));
    assert_ok(csrd_h5md_write(h5md, fluid, &test_error));
    run_steps(fluid, 1);
    assert_ok(
        _i ? csrd_fluid_track_images(fluid, 0, &test_error)
           : csrd_fluid_replace(fluid, 1, (double[3]){1, 1, 1}, (double[3]){0}, NULL, &test_error));
    assert_ok(csrd_fluid_track_images(fluid, tracked, &test_error));
    ck_assert_int_ne(csrd_h5md_write(h5md, fluid, &test_error), CSRD_OK);
    ck_assert(!_i || strstr(test_error.message, "start another trajectory"));
    const saved_bytes energies = read_dataset(path, "observables/energy/value");
    ck_assert_uint_eq(energies.size, sizeof(double));
    free(energies.bytes);
    csrd_h5md_destroy(h5md);
}
END_TEST

static void assert_bodies_stored(const reactive_solids *all)
{
    const csrd_body ball = body_of(all->bodies, 0);
    assert_ends_with("particles/bodies/position/value", ball.position, sizeof ball.position);
    assert_ends_with("particles/bodies/orientation/value", ball.heading, sizeof ball.heading);
    assert_ends_with("particles/bodies/spin/value", ball.spin, sizeof ball.spin);
    assert_ends_with("particles/bodies/radius/value", &ball.radius, sizeof ball.radius);
    csrd_site_body rod;
    assert_ok(csrd_site_bodies_get(all->rods, 1, 1, &rod, &test_error));
    assert_ends_with("particles/site_bodies_0/orientation/value", rod.orientation,
                     sizeof rod.orientation);
    assert_ok(csrd_site_bodies_get(all->spheroids, 0, 1, &rod, &test_error));
    assert_ends_with("particles/site_bodies_1/velocity/value", rod.velocity, sizeof rod.velocity);
    double sites[3 * 64];
    assert_ok(csrd_site_bodies_get_shape(all->rods, sites, &test_error));
    assert_ends_with("particles/site_bodies_0/sites", sites,
                     csrd_site_bodies_site_count(all->rods) * sizeof(double[3]));
}

START_TEST(beads_are_stored_with_their_bonds)
{
    csrd_fluid *solution = new_fluid(box_options(10, 10, 10));
    csrd_polymer_options rings = polymers_of(solution, CSRD_ARCHITECTURE_RING, 100, 3);
    rings.type = 5;
    const csrd_h5md_extras extras = {.beads = new_polymers(solution, rings)};
    options.extras = &extras;
    for (int step = 0; step < 2; step++, options.mode = CSRD_H5MD_RESUME) {
        csrd_h5md *h5md;
        run_steps(solution, 2);
        assert_ok(csrd_h5md_create(solution, path, &options, &h5md, &test_error));
        assert_ok(csrd_h5md_write_with(h5md, solution, &extras, &test_error));
        csrd_h5md_destroy(h5md);
    }
    csrd_bead last;
    assert_ok(csrd_beads_get(extras.beads, 299, 1, &last, &test_error));
    assert_ends_with("particles/beads/position/value", last.position, sizeof last.position);
    assert_ends_with("particles/beads/velocity/value", last.velocity, sizeof last.velocity);
    assert_ends_with("particles/beads/mass/value", &last.mass, sizeof last.mass);
    assert_ends_with("particles/beads/species/value", &(double){5}, sizeof(double));
    int64_t members[600], count;
    double numbers[600];
    assert_ok(csrd_beads_get_bonds(extras.beads, 300, members, &count, &test_error));
    for (int k = 0; k < 600; k++)
        numbers[k] = (double)members[k];
    assert_ends_with("connectivity/bonds", numbers, sizeof numbers);
    destroy_with_attachments(solution);
}
END_TEST

START_TEST(solutes_and_bodies_have_groups_of_their_own)
{
    enum {
        BEADS = 300
    };
    static double position[BEADS][3], velocity[BEADS][3], masses[BEADS];
    reactive_solids all = reactive_solids_in(box_options(9, 6, 3));
    csrd_solutes beads = csrd_solutes_describe(BEADS, *position, *velocity, 0);
    beads.masses = masses;
    const csrd_h5md_extras extras = {
        &beads, all.bodies, (const csrd_site_bodies *[]){all.rods, all.spheroids}, .shapes = 2};
    options.extras = &extras;
    for (int step = 0; step < 5; step++, options.mode = CSRD_H5MD_RESUME) {
        csrd_h5md *h5md;
        reactive_solids_run(&all, 2);
        for (int i = 0; i < BEADS; i++)
            position[i][i % 3] = velocity[i][step % 3] = masses[i] = i + 0.25 * step;
        assert_ok(csrd_h5md_create(all.fluid, path, &options, &h5md, &test_error));
        assert_fails(csrd_h5md_write(h5md, all.fluid, &test_error), CSRD_ERROR_STATE,
                     "0 for particles/solutes");
        assert_ok(csrd_h5md_write_with(h5md, all.fluid, &extras, &test_error));
        csrd_h5md_destroy(h5md);
    }
    assert_ends_with("particles/solutes/position/value", position, sizeof position);
    assert_ends_with("particles/solutes/velocity/value", velocity, sizeof velocity);
    assert_ends_with("particles/solutes/mass/value", masses, sizeof masses);
    assert_ends_with("particles/solutes/mass/step", (double[]){2, 4, 6, 8, 10}, sizeof(double[5]));
    assert_bodies_stored(&all);

    csrd_h5md *h5md;
    beads.count--;
    assert_fails(csrd_h5md_create(all.fluid, path, &options, &h5md, &test_error), CSRD_ERROR_FORMAT,
                 "number of solutes");
    beads.velocity[1] = NULL;
    assert_fails(csrd_h5md_create(all.fluid, path, &options, &h5md, &test_error),
                 CSRD_ERROR_ARGUMENT, "velocity[1]");
    reactive_solids_destroy(&all);
}
END_TEST

START_TEST(a_run_that_changes_its_angles_records_them_and_resumes)
{
    assert_ok(record_until(CSRD_H5MD_NEW, 2));
    csrd_h5md *h5md;
    options.mode = CSRD_H5MD_RESUME;
    assert_ok(csrd_h5md_create(fluid, path, &options, &h5md, &test_error));
    assert_ok(csrd_fluid_set_angles(fluid, 1, -0.5, &test_error));
    if (_i)
        assert_ok(csrd_h5md_sync(h5md, fluid, &test_error));
    csrd_h5md_destroy(h5md);
    if (!_i) {
        assert_fails(record_until(CSRD_H5MD_RESUME, 4), CSRD_ERROR_FORMAT, "another omega");
        return;
    }
    assert_ok(record_until(CSRD_H5MD_RESUME, 4));
    assert_ends_with("observables/theta/value", (double[]){CSRD_PI / 6, CSRD_PI / 6, -0.5},
                     sizeof(double[3]));
}
END_TEST

START_TEST(bad_units_are_refused)
{
    static const char *const bad[] = {NULL, "", "10 nm", "µm", "abcdefghijklmnop"};
    options.time_unit = "ps";
    options.length_unit = bad[_i];
    assert_fails(record_until(CSRD_H5MD_NEW, 0), CSRD_ERROR_ARGUMENT, "length_unit");
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("h5md extras", &tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, images_and_edges_give_unwrapped_positions);
    tcase_add_test(tests, beads_are_stored_with_their_bonds);
    tcase_add_test(tests, solutes_and_bodies_have_groups_of_their_own);
    tcase_add_loop_test(tests, a_run_that_changes_its_angles_records_them_and_resumes, 0, 2);
    tcase_add_loop_test(tests, bad_units_are_refused, 0, 5);
    tcase_add_loop_test(tests, a_refused_frame_leaves_nothing_behind, 0, 2);
    return suite;
}
