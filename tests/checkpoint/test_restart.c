/* Going on from a checkpoint that holds every kind of attachment. */
#include "support/every_kind.h"
#include "support/files.h"
#include "support/reseal.h"
#include "support/snapshot.h"

#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define VERSION_1 TEST_DATA "/version-1.csrd"

static csrd_fluid *load(const char *path, int threads)
{
    const csrd_checkpoint_options options = {.threads = threads, .kernel = CSRD_KERNEL_BASELINE};
    csrd_fluid *fluid;
    assert_ok(csrd_checkpoint_load(path, &options, &fluid, &test_error));
    return fluid;
}

/* As the host sees it, in case a section leaves something out. */
typedef struct results {
    uint64_t hash;
    csrd_bin bins[7];
    csrd_wall_uptake uptake[2];
    csrd_body bodies[2];
    csrd_body_impulse impulses[2];
} results;

static void assert_same_results(every_kind *first, every_kind *second)
{
    assert_same_snapshots(snapshot_of(first->fluid), snapshot_of(second->fluid));
    static results seen[2];
    for (results *r = seen; r < seen + 2; r++) {
        every_kind *all = r == seen ? first : second;
        r->hash = fluid_hash(all->fluid);
        assert_ok(csrd_measurement_read(all->profile, 0, 6, r->bins, &test_error));
        assert_ok(csrd_measurement_read(all->mean, 0, 1, r->bins + 6, &test_error));
        assert_ok(csrd_bodies_get(all->bodies, 0, 2, r->bodies, &test_error));
        assert_ok(csrd_bodies_get_impulses(all->bodies, 0, 2, r->impulses, &test_error));
        for (int k = 0; k < 2; k++)
            r->uptake[k] = wall_uptake(all->pieces.walls[k]);
        every_kind_destroy(all);
    }
    ck_assert_uint_eq(seen[0].hash, seen[1].hash);
    ck_assert_mem_eq(seen[0].bins, seen[1].bins, sizeof seen->bins);
    ck_assert_mem_eq(seen[0].uptake, seen[1].uptake, sizeof seen->uptake);
    ck_assert_mem_eq(seen[0].impulses, seen[1].impulses, sizeof seen->impulses);
    ck_assert_mem_eq(seen[0].bodies[0].position, seen[1].bodies[0].position, 3 * sizeof(double));
}

static every_kind first_half(int dim, bool streams)
{
    every_kind all = every_kind_in(box_options(7, 6, dim == 3 ? 5 : 0));
    every_kind_run(&all, 100);
    assert_ok(csrd_fluid_stream(all.fluid, streams ? 0.04 : 0, &test_error));
    return all;
}

START_TEST(another_process_goes_on_bit_for_bit)
{
    const char *folder = scratch_folder(), *path = path_in(folder, "half");
    pid_t child = fork();
    if (child == 0)
        _exit(csrd_checkpoint_save(first_half(2 + _i / 2, _i % 2).fluid, path, NULL));
    int status = -1;
    ck_assert(waitpid(child, &status, 0) == child && status == 0);

    every_kind resumed = every_kind_of(load(path, 3)), whole = first_half(2 + _i / 2, _i % 2);
    every_kind_run(&resumed, 100);
    every_kind_run(&whole, 100);
    assert_same_results(&resumed, &whole);
    remove_folder(folder);
}
END_TEST

static void assert_version_1_attachments(every_kind *all)
{
    csrd_wall_options wall;
    csrd_thermostat_options thermostat;
    csrd_reservoir_options reservoir;
    csrd_force_options force;
    csrd_body body;
    int64_t steps;
    assert_ok(csrd_wall_get_options(all->pieces.walls[2], &wall, &test_error));
    ck_assert(wall.axis == CSRD_Z && wall.side == CSRD_HIGH && wall.slip && wall.kT == 0.7);
    assert_ok(csrd_thermostat_get_options(all->pieces.thermostat, &thermostat, &test_error));
    ck_assert(thermostat.kT == 1 && thermostat.region.low[CSRD_X] == -1.5);
    assert_ok(csrd_reservoir_get_options(all->pieces.reservoir, &reservoir, &test_error));
    ck_assert(reservoir.fractions[2] == 0.75 && reservoir.region.high[CSRD_X] == 2);
    assert_ok(csrd_force_get_options(all->pieces.force, &force, &test_error));
    ck_assert(force.uniform[CSRD_Y] == -0.05 && force.amplitude[CSRD_X] == 0.2 &&
              force.field[5] == -0.1 && force.on_bodies == CSRD_ON_BODIES_NEVER);
    force.on_bodies = CSRD_ON_BODIES_AUTO; /* as the file holds no choice */
    assert_ok(csrd_force_set_options(all->pieces.force, &force, &test_error));
    assert_ok(csrd_bodies_get(all->bodies, 1, 1, &body, &test_error));
    ck_assert(body.shape == CSRD_SHAPE_CYLINDER && body.kT == 1.25 && body.spin[CSRD_Z] == 0.5);
    assert_ok(csrd_measurement_get_samples(all->profile, &steps, &test_error));
    ck_assert_int_eq(steps, 10);
    csrd_bin mean;
    assert_ok(csrd_measurement_read(all->mean, 0, 1, &mean, &test_error));
    assert_near(mean.density, 1, 1e-12);
}

/* Every later release must pass this with the same file. */
START_TEST(a_checkpoint_of_version_1_loads)
{
    every_kind all = every_kind_of(load(VERSION_1, 1));
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(all.fluid, &options, &test_error));
    ck_assert(options.model.theta == CSRD_PI / 6 && options.box[CSRD_Z] == 4 && options.seed == 1);
    ck_assert(csrd_fluid_step_number(all.fluid) == 10 &&
              csrd_fluid_particle_count(all.fluid) == 64);
    assert_version_1_attachments(&all);

    char note[32];
    assert_ok(csrd_checkpoint_get_note(all.fluid, sizeof note, note, &(size_t){0}, &test_error));
    ck_assert_uint_eq(fluid_hash(all.fluid), strtoull(note, NULL, 16));
    saved_bytes kept = snapshot_of_file(VERSION_1), again = snapshot_of(all.fluid);
    put_word(kept.bytes, AT_RELEASE, get_word(again.bytes, AT_RELEASE));
    reseal(kept.bytes, kept.size);
    assert_same_snapshots(kept, again);
    every_kind_run(&all, 2);
    every_kind_destroy(&all);
}
END_TEST

START_TEST(each_failed_allocation_is_reported)
{
    const csrd_checkpoint_options options = {.threads = 1};
    csrd_fluid *whole = load(VERSION_1, 1);
    saved_bytes kept = snapshot_of(whole);
    csrd_fluid_destroy(whole);
    bool failed = true;
    for (long successes = 0; failed; successes++) {
        csrd_fluid *fluid;
        fail_allocation_after(successes);
        csrd_status status = csrd_checkpoint_load(VERSION_1, &options, &fluid, &test_error);
        if (status == CSRD_OK)
            status = csrd_checkpoint_save_memory(fluid, kept.size, kept.bytes, &test_error);
        failed = stop_failing_allocations();
        ck_assert_int_eq(status, failed ? CSRD_ERROR_MEMORY : CSRD_OK);
        csrd_fluid_destroy(fluid);
    }
    free(kept.bytes);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("restart", &tests);
    tcase_add_loop_test(tests, another_process_goes_on_bit_for_bit, 0, 4);
    tcase_add_test(tests, a_checkpoint_of_version_1_loads);
    tcase_add_test(tests, each_failed_allocation_is_reported);
    return suite;
}
