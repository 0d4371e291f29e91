#include "mpi/ranks.h"
#include "support/polymers.h"
#include "support/snapshot.h"

#include "dynamics/dynamics.h"

static csrd_fluid_options box_in(int dim, int cut, bool is_spread)
{
    csrd_fluid_options options = dim == 3 ? scaled_box(12, 8, 8) : scaled_box(24, 16, 0);
    options.model.per_cell = 2;
    options.decomposition = is_spread ? test_decomposition(&options, cut) : NULL;
    return options;
}

static int swirl(void *user, csrd_force_request *request)
{
    (void)user;
    for (int64_t k = 0; k < request->count; k++)
        request->force[3 * k] =
            sin(request->position[3 * ((k + 7) % request->count) + 1] + request->time);
    return 0;
}

static polymer_scene busy_scene(csrd_fluid_options options, polymer_setting setting)
{
    polymer_scene s = polymers_in(options, setting);
    csrd_measurement *stress;
    const csrd_measurement_options profile = {.resolve[CSRD_X] = true,
                                              .stress = true,
                                              .species = CSRD_NO_SPECIES,
                                              .every = 1,
                                              .errors = true};
    assert_ok(csrd_measurement_create(s.fluid, &profile, &stress, &test_error));
    csrd_interaction_options own = csrd_interaction_defaults(CSRD_INTERACTION_CALLBACK);
    own.callback = swirl;
    if (setting == DRIVEN_BEADS)
        new_interaction(s.fluid, own);
    return s;
}

START_TEST(beads_on_any_ranks_match_serial)
{
    const int setting = _i % POLYMER_SETTINGS, variant = _i / POLYMER_SETTINGS;
    const int dim = 2 + (variant + setting) % 2;
    const polymer_scene serial = busy_scene(with_rule(box_in(dim, 0, false), variant), setting);
    const polymer_scene spread =
        busy_scene(with_rule(box_in(dim, variant, true), variant), setting);
    run_steps(serial.fluid, 12);
    run_steps(spread.fluid, 5);
    free(all_beads(spread.beads));
    run_steps(spread.fluid, 7);
    assert_near(potential_energy(spread.fluid), potential_energy(serial.fluid), 0);
    assert_same_snapshots(snapshot_of(serial.fluid), snapshot_of(spread.fluid));

    int64_t own = csrd_dynamics_find(spread.fluid)->arrays.own, most;
    MPI_Allreduce(&own, &most, 1, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    ck_assert(variant != CUT_BY_LIBRARY || test_ranks == 1 ||
              most < 0.8 * csrd_beads_count(spread.beads));
    destroy_with_attachments(serial.fluid);
    destroy_with_attachments(spread.fluid);
}
END_TEST

/* The bond spans much of the box, so its ends are on different ranks. */
START_TEST(a_long_bond_that_breaks_stops_every_rank)
{
    csrd_fluid *fluids[2];
    for (int k = 0; k < 2; k++) {
        fluids[k] = new_fluid(box_in(2, CUT_INTO_SLABS, k));
        new_beads(fluids[k], 2, (csrd_bead[]){{{1, 1}, {-9}, 1}, {{4, 1}, {9}, 1}});
        csrd_interaction_options bond = terms_of(CSRD_INTERACTION_BOND, 1, (const int64_t[]){0, 1});
        bond.potential = potential_of(CSRD_POTENTIAL_FENE, 3, 4);
        new_interaction(fluids[k], bond);
        assert_ok(csrd_fluid_set_substeps(fluids[k], 1, &test_error));
        assert_fails(csrd_fluid_step(fluids[k], &test_error), CSRD_ERROR_RANGE,
                     "beads 0 and 1 has broken");
        assert_ok(csrd_fluid_set_substeps(fluids[k], 0, &test_error));
        run_steps(fluids[k], 6);
    }
    assert_same_snapshots(snapshot_of(fluids[0]), snapshot_of(fluids[1]));
    destroy_with_attachments(fluids[0]);
    destroy_with_attachments(fluids[1]);
}
END_TEST

START_TEST(ranks_must_give_the_same_beads)
{
    csrd_fluid *fluid = new_fluid(box_in(2, CUT_BY_LIBRARY, true));
    csrd_beads *beads;
    const csrd_status status =
        csrd_beads_create(fluid, 1, &(csrd_bead){{test_rank}, .mass = 1}, &beads, &test_error);
    ck_assert_int_eq(status, test_ranks > 1 ? CSRD_ERROR_ARGUMENT : CSRD_OK);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("beads on ranks", &tests);
    tcase_add_loop_test(tests, beads_on_any_ranks_match_serial, 0, POLYMER_SETTINGS * CUT_COUNT);
    tcase_add_test(tests, a_long_bond_that_breaks_stops_every_rank);
    tcase_add_test(tests, ranks_must_give_the_same_beads);
    return suite;
}
