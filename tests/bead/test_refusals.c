/* Bad input, broken bonds and a lack of memory: each is named, and none changes anything. */
#include "support/polymers.h"
#include "support/snapshot.h"

static csrd_fluid_options sparse_box(int64_t x, int64_t y, int64_t z)
{
    csrd_fluid_options options = box_options(x, y, z);
    options.model.per_cell = 1;
    return options;
}

static void assert_refused(csrd_fluid *fluid, csrd_interaction_options options, const char *words)
{
    csrd_interaction *made;
    const saved_bytes before = snapshot_of(fluid);
    assert_fails(csrd_interaction_create(fluid, &options, &made, &test_error), CSRD_ERROR_ARGUMENT,
                 words);
    ck_assert_ptr_null(made);
    assert_same_snapshots(before, snapshot_of(fluid));
}

static csrd_interaction_options pair_of(csrd_things first, csrd_things second,
                                        csrd_potential potential)
{
    csrd_interaction_options options = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    options.first.things = first;
    options.second.things = second;
    options.potential = potential;
    return options;
}

START_TEST(bad_potentials_are_named)
{
    csrd_fluid *fluid = new_fluid(sparse_box(8, 8, 8));
    new_beads(fluid, 0, NULL);
    const double energies[] = {3, 2, NAN, 0};
    const struct {
        csrd_potential potential;
        const char *words;
    } faults[] = {{{0}, "must be WCA"},
                  {{CSRD_POTENTIAL_FENE, 30, 1.5}, "must be WCA"},
                  {{99, 1, 1}, "must be WCA"},
                  {{CSRD_POTENTIAL_WCA, -1, 1}, "potential.strength is -1"},
                  {{CSRD_POTENTIAL_WCA, 1, 0}, "potential.length is 0"},
                  {{CSRD_POTENTIAL_WCA, 1, NAN}, "potential.length"},
                  {{CSRD_POTENTIAL_WCA, 1, 1, 2}, "potential.cutoff is 2"},
                  {{CSRD_POTENTIAL_WCA, 1, 1, 0, -1}, "potential.offset is -1"},
                  {{CSRD_POTENTIAL_LENNARD_JONES, 1, 2}, "half a periodic side, 4"},
                  {{CSRD_POTENTIAL_TABLE, 0, 0, 2, 0, energies, 3}, "table_size is 3"},
                  {{CSRD_POTENTIAL_TABLE, 0, 0, 2, 0, NULL, 4}, "table is NULL"},
                  {{CSRD_POTENTIAL_TABLE, 0, 0, 2, 0, energies, 4}, "table[2] is nan"},
                  {{CSRD_POTENTIAL_WCA, 1, 1, .reserved = {1}}, "reserved"}};
    for (int k = 0; k < COUNT_OF(faults); k++)
        assert_refused(fluid, pair_of(0, 0, faults[k].potential), faults[k].words);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(bad_terms_are_named)
{
    csrd_fluid *fluid = new_fluid(sparse_box(14, 14, 14));
    const csrd_body sphere = made_free(sphere_at(7, 7, 7, 2), 3);
    new_bodies(fluid, 1, &sphere);
    new_beads(fluid, 2, (csrd_bead[]){{{1, 1, 1}, .mass = 1}, {{2, 1, 1}, .mass = 1}});
    csrd_interaction_options bond = terms_of(CSRD_INTERACTION_BOND, 1, (const int64_t[]){0, 2});
    bond.potential = kg_pair(fluid);
    assert_refused(fluid, bond, "must be harmonic, FENE or a table");
    bond.potential = kg_bond(fluid);
    assert_refused(fluid, bond, "term 0 has bead 2, but the fluid has 2");
    bond.members = (const int64_t[]){1, 1};
    assert_refused(fluid, bond, "has bead 1 twice");
    bond.second.things = CSRD_THINGS_BODIES;
    assert_refused(fluid, bond, "has body 1, but the fluid has 1");
    bond.members = (const int64_t[]){1, 0};
    bond.points = (const double[]){0, 0, 0, 40, 0, 0};
    assert_refused(fluid, bond, "at most 16 radii");
    bond.points = (const double[]){0, 0, 0, 0, NAN, 0};
    assert_refused(fluid, bond, "y = nan");
    bond.members = NULL;
    assert_refused(fluid, bond, "members is NULL");
    bond.second.things = CSRD_THINGS_WALLS;
    assert_refused(fluid, bond, "second.things is 3");

    csrd_interaction_options pull = terms_of(CSRD_INTERACTION_PULL, 1, &(int64_t){0});
    pull.force[CSRD_X] = 1e7;
    assert_refused(fluid, pull, "force[0] is 10000000");
    assert_refused(fluid, terms_of(CSRD_INTERACTION_CALLBACK, 0, NULL), "callback is NULL");
    assert_refused(fluid, terms_of(7, 0, NULL), "kind is 7");
    assert_refused(fluid, pair_of(CSRD_THINGS_BEADS, CSRD_THINGS_BODIES, kg_pair(fluid)),
                   "would never act");
    assert_refused(fluid, pair_of(CSRD_THINGS_BODIES, CSRD_THINGS_BEADS, kg_pair(fluid)),
                   "second.things is 0");
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(bad_beads_are_named)
{
    csrd_fluid *fluid = new_fluid(sparse_box(8, 8, 0));
    new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_beads *beads = new_beads(fluid, 1, &(csrd_bead){{1, 1}, .mass = 1}), *second;
    const saved_bytes before = snapshot_of(fluid);
    const struct {
        csrd_bead bead;
        const char *words;
    } faults[] = {{{{1, 9}, .mass = 1}, "between the walls"},
                  {{{NAN, 1}, .mass = 1}, "bead 2 has the position x = nan"},
                  {{{1, 1}, {1e9}, 1}, "velocity vx"},
                  {{{1, 1}}, "bead 2 has the mass 0"},
                  {{{1, 1}, .mass = 1, .type = 256}, "the type 256"}};
    for (int k = 0; k < COUNT_OF(faults); k++)
        assert_fails(csrd_beads_add(beads, 2, (csrd_bead[]){{{2, 2}, .mass = 1}, faults[k].bead},
                                    &test_error),
                     CSRD_ERROR_ARGUMENT, faults[k].words);
    assert_fails(csrd_beads_set(beads, 1, 1, &faults->bead, &test_error), CSRD_ERROR_ARGUMENT,
                 "count is 1");
    assert_fails(csrd_beads_create(fluid, 0, NULL, &second, &test_error), CSRD_ERROR_STATE,
                 "already has its beads");
    assert_fails(csrd_fluid_set_substeps(fluid, -1, &test_error), CSRD_ERROR_ARGUMENT,
                 "substeps is -1");
    csrd_polymer_options rings = polymers_of(fluid, CSRD_ARCHITECTURE_RING, 1, 2);
    assert_fails(csrd_beads_grow(beads, &rings, NULL, &test_error), CSRD_ERROR_ARGUMENT,
                 "length is 2");
    rings = csrd_polymer_defaults();
    assert_fails(csrd_beads_grow(beads, &rings, NULL, &test_error), CSRD_ERROR_ARGUMENT,
                 "bond must be");
    assert_same_snapshots(before, snapshot_of(fluid));
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_solid_that_covers_a_bead_stops_the_step)
{
    csrd_fluid *fluid = new_fluid(sparse_box(12, 12, 0));
    new_beads(fluid, 2, (csrd_bead[]){{{1, 1}, .mass = 1}, {{6, 6 - 12}, .mass = 1}});
    const csrd_body sphere =
        _i == 2 ? made_free(sphere_at(6.5, 6, 0, 2), 2) : sphere_at(6.5, 6, 0, 2);
    if (_i == 0)
        new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    else if (_i == 3)
        obstacle_like(fluid, round_figure(2, sphere.position, 2), NULL);
    else
        new_bodies(fluid, 1, &sphere);
    csrd_fluid *copy = restored_copy(fluid, 1);
    const char *words[] = {"bead 1 is 6 inside wall 2", "bead 1 is 1.5 inside body 0",
                           "bead 1 is 1.5 inside body 0", "inside obstacle 0"};
    assert_fails(csrd_fluid_step(fluid, &test_error), CSRD_ERROR_STATE, words[_i]);
    assert_fails(csrd_fluid_collide(copy, &test_error), CSRD_ERROR_STATE, words[_i]);
    assert_same_snapshots(snapshot_of(fluid), snapshot_of(copy));
    destroy_with_attachments(fluid);
    destroy_with_attachments(copy);
}
END_TEST

/* Beads 0 and 1 are bonded, and fly apart at `speed`. */
static csrd_beads *tear_bond(csrd_fluid *fluid, double speed)
{
    csrd_beads *beads =
        new_beads(fluid, 2, (csrd_bead[]){{{1, 1, 1}, {-speed}, 10}, {{2, 1, 1}, {speed}, 10}});
    csrd_interaction_options bond = terms_of(CSRD_INTERACTION_BOND, 1, (const int64_t[]){1, 0});
    bond.potential = kg_bond(fluid);
    new_interaction(fluid, bond);
    return beads;
}

START_TEST(a_broken_bond_loses_nothing)
{
    csrd_fluid *fluid = new_fluid(sparse_box(12, 8, 8));
    csrd_shear *shear;
    if (_i == 0)
        new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    else
        assert_ok(csrd_shear_create(fluid, &(csrd_shear_options){CSRD_X, CSRD_Y, 0.1}, &shear,
                                    &test_error));
    run_steps(fluid, 2);
    tear_bond(fluid, 3.5);
    assert_ok(csrd_fluid_set_substeps(fluid, 1, &test_error));
    csrd_fluid *copy = restored_copy(fluid, 1);
    assert_fails(csrd_fluid_step(fluid, &test_error), CSRD_ERROR_RANGE,
                 "the bond between beads 0 and 1 has broken");
    ck_assert_ptr_nonnull(strstr(test_error.message, "take more sub-steps"));
    assert_same_snapshots(snapshot_of(fluid), snapshot_of(copy));
    for (int k = 0; k < 2; k++) {
        assert_ok(csrd_fluid_set_substeps(k ? copy : fluid, 0, &test_error));
        run_steps(k ? copy : fluid, 5);
    }
    assert_same_snapshots(snapshot_of(fluid), snapshot_of(copy));
    destroy_with_attachments(fluid);
    destroy_with_attachments(copy);
}
END_TEST

/* The solvent has flown by then, and is taken back along its paths. */
START_TEST(among_free_bodies_it_loses_only_rounding)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 8, 8));
    new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    const csrd_body sphere = made_free(sphere_at(7, 4, 4, 2), 3);
    csrd_bodies *bodies = new_bodies(fluid, 1, &sphere), *their_bodies;
    run_steps(fluid, 2);
    csrd_beads *beads = tear_bond(fluid, 8);
    assert_ok(csrd_fluid_set_substeps(fluid, 4, &test_error));
    csrd_fluid *copy = restored_copy(fluid, 1);
    assert_fails(csrd_fluid_step(fluid, &test_error), CSRD_ERROR_RANGE, "beads 0 and 1");
    snapshot now = take_snapshot(fluid), before = take_snapshot(copy);
    double worst = 0;
    for (int64_t k = 0; k < 3 * now.count; k++)
        worst = fmax(worst, fabs(now.position[k / 3][k % 3] - before.position[k / 3][k % 3]) +
                                fabs(now.velocity[k / 3][k % 3] - before.velocity[k / 3][k % 3]));
    ck_assert_double_lt(worst, 1e-14);
    assert_ok(csrd_bodies_claim(copy, &their_bodies, &test_error));
    assert_same_bodies(bodies, their_bodies);
    csrd_beads_destroy(beads);
    run_steps(fluid, 3);
    ck_assert_int_eq(csrd_fluid_step_number(fluid), 5);
    assert_solvent_clear(fluid, bodies);
    free_snapshot(&now);
    free_snapshot(&before);
    destroy_with_attachments(fluid);
    destroy_with_attachments(copy);
}
END_TEST

/* The bond takes 200 kT, where it is thousands of times as stiff as in the heat. */
START_TEST(the_default_substep_follows_a_stiffer_force)
{
    csrd_fluid_options options = box_options(12, 8, 8);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    const csrd_body sphere = made_free(sphere_at(7, 4, 4, 2), 3);
    csrd_bodies *bodies = _i ? new_bodies_keeping_solvent(fluid, 1, &sphere) : NULL;
    csrd_beads *beads = tear_bond(fluid, 4.5);
    const double energy = totals_with_beads(fluid, beads, bodies).energy + potential_energy(fluid);
    for (int step = 0; step < 3; step++)
        assert_ok(csrd_fluid_stream(fluid, 0.1, &test_error));
    /* At half a radian a sub-step, Verlet's method is off by a sixteenth of a spring's energy. */
    assert_near((totals_with_beads(fluid, beads, bodies).energy + potential_energy(fluid)) / energy,
                1, 1.0 / 16);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(beads_that_start_on_each_other_are_named)
{
    csrd_fluid *fluid = new_fluid(sparse_box(8, 8, 8));
    csrd_bead list[] = {{{1, 1, 1}, .mass = 1}, {{4, 4, 4}, .mass = 1}, {{1, 1, 8.6}, .mass = 1}};
    csrd_beads *beads = new_beads(fluid, 3, list);
    new_pair(fluid, CSRD_THINGS_BEADS, CSRD_THINGS_BEADS, kg_pair(fluid));
    for (int again = 0; again < 2; again++)
        assert_fails(csrd_fluid_step(fluid, &test_error), CSRD_ERROR_RANGE,
                     "beads 0 and 2 start 0.4 apart");
    list[2].position[CSRD_Z] = 8;
    assert_ok(csrd_beads_set(beads, 0, 3, list, &test_error));
    run_steps(fluid, 1);
    destroy_with_attachments(fluid);
}
END_TEST

static int fail_later(void *user, csrd_force_request *request)
{
    request->force[0] = request->time > 0.25 && *(int *)user == 1 ? NAN : 1;
    return request->time > 0.25 && *(int *)user == 0;
}

START_TEST(a_callback_can_refuse_the_step)
{
    csrd_fluid *fluid = new_fluid(sparse_box(8, 8, 8));
    new_beads(fluid, 1, &(csrd_bead){{1, 1, 1}, .mass = 1});
    csrd_interaction_options own = csrd_interaction_defaults(CSRD_INTERACTION_CALLBACK);
    int fault = _i;
    own.callback = fail_later;
    own.user = &fault;
    own.strength = 100;
    new_interaction(fluid, own);
    run_steps(fluid, 2);
    csrd_fluid *copy = restored_copy(fluid, 1);
    assert_fails(csrd_fluid_step(fluid, &test_error), _i ? CSRD_ERROR_RANGE : CSRD_ERROR_CANCELLED,
                 _i ? "gave bead 0 the force nan" : "callback stopped the step");
    assert_fails(csrd_fluid_step(copy, &test_error), CSRD_ERROR_STATE, "has no callback");
    csrd_interaction *restored;
    assert_ok(csrd_interaction_claim(copy, &restored, &test_error));
    assert_ok(csrd_interaction_set_options(restored, &own, &test_error));
    fault = 2;
    run_steps(fluid, 2);
    run_steps(copy, 2);
    assert_same_snapshots(snapshot_of(fluid), snapshot_of(copy));
    destroy_with_attachments(fluid);
    destroy_with_attachments(copy);
}
END_TEST

START_TEST(terms_follow_the_removal_of_their_members)
{
    csrd_fluid *fluid = new_fluid(sparse_box(16, 16, 0));
    csrd_body spheres[4];
    for (int k = 0; k < 4; k++)
        spheres[k] = made_free(sphere_at(2 + 4 * k, 4, 0, 1), 2);
    csrd_bodies *bodies = new_bodies(fluid, 4, spheres);
    csrd_beads *beads = new_beads(fluid, 1, &(csrd_bead){{4, 1}, .mass = 1});
    csrd_interaction_options options =
        terms_of(CSRD_INTERACTION_TRAP, 3, (const int64_t[]){3, 1, 0});
    options.first.things = CSRD_THINGS_BODIES;
    options.potential = potential_of(CSRD_POTENTIAL_HARMONIC, 1, 0);
    csrd_interaction *trap = new_interaction(fluid, options);
    options = terms_of(CSRD_INTERACTION_BOND, 1, (const int64_t[]){0, 2});
    options.second.things = CSRD_THINGS_BODIES;
    options.potential = potential_of(CSRD_POTENTIAL_HARMONIC, 1, 6);
    csrd_interaction *bond = new_interaction(fluid, options);
    options =
        pair_of(CSRD_THINGS_BEADS, CSRD_THINGS_BODIES, potential_of(CSRD_POTENTIAL_WCA, 1, 2));
    options.second = (csrd_party){CSRD_THINGS_BODIES, 1, 2};
    csrd_interaction *pair = new_interaction(fluid, options);
    assert_ok(csrd_bodies_remove(bodies, 1, 1, &test_error));
    assert_ok(csrd_interaction_get_options(trap, &options, &test_error));
    ck_assert(options.count == 2 && options.members[0] == 2 && options.members[1] == 0);
    ck_assert(options.points[0] == 14 && options.points[3] == 2);
    assert_ok(csrd_interaction_get_options(pair, &options, &test_error));
    ck_assert(options.second.label == 1 && options.second.count == 1);
    assert_ok(csrd_interaction_get_options(bond, &options, &test_error));
    ck_assert(options.count == 1 && options.members[1] == 1);
    run_steps(fluid, 2);
    csrd_beads_destroy(beads);
    csrd_bodies_destroy(bodies);
    run_steps(fluid, 2);
    assert_near(potential_energy(fluid), 0, 0);
    destroy_with_attachments(fluid);
}
END_TEST

/* A step may lose the fluid, as one without beads may. The sanitizer build finds leaks. */
START_TEST(each_failed_allocation_is_reported)
{
    csrd_fluid_options options = scaled_box(16, 12, 0);
    options.model.per_cell = 0.5;
    const int call = _i % 2;
    const polymer_scene first = polymers_in(options, _i < 2 ? AMONG_FIXED : AMONG_FREE);
    long successes = 0;
    for (bool failed = true; failed; successes++) {
        polymer_scene s = {restored_copy(first.fluid, 1)};
        assert_ok(csrd_beads_claim(s.fluid, &s.beads, &test_error));
        const csrd_polymer_options ring = polymers_of(s.fluid, CSRD_ARCHITECTURE_RING, 1, 4);
        test_error = (csrd_error){0};
        fail_allocation_after(successes);
        const csrd_status status = call ? csrd_fluid_step(s.fluid, &test_error)
                                        : csrd_beads_grow(s.beads, &ring, NULL, &test_error);
        failed = stop_failing_allocations();
        if (failed)
            check_failure(status, CSRD_ERROR_MEMORY, "memory", __FILE__, __LINE__);
        if (failed && call == 0)
            assert_same_snapshots(snapshot_of(s.fluid), snapshot_of(first.fluid));
        destroy_with_attachments(s.fluid);
    }
    ck_assert_int_gt(successes, 20);
    destroy_with_attachments(first.fluid);
}
END_TEST

START_TEST(lent_solutes_that_nobody_moves_are_refused)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4));
    double position[3] = {1, 1, 1}, velocity[3] = {0};
    const csrd_solutes lent = csrd_solutes_describe(1, position, velocity, 10);
    assert_ok(csrd_fluid_step_with(fluid, &lent, &test_error));
    assert_fails(csrd_fluid_step_with(fluid, &lent, &test_error), CSRD_ERROR_STATE,
                 "does not move them");
    for (int step = 0; step < 3; step++) { /* a host may hold them in place */
        memset(velocity, 0, sizeof velocity);
        assert_ok(csrd_fluid_step_with(fluid, &lent, &test_error));
    }
    ck_assert_int_eq(csrd_fluid_step_number(fluid), 4);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(lent_solutes_that_would_not_collide_are_refused)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4));
    double position[3] = {1, 1, 1}, velocity[3] = {1};
    const csrd_solutes lent = csrd_solutes_describe(1, position, velocity, 10);
    assert_ok(csrd_fluid_stream_with(fluid, &lent, 0.1, &test_error));
    assert_fails(csrd_fluid_collide(fluid, &test_error), CSRD_ERROR_STATE, "leave them uncoupled");
    assert_fails(csrd_fluid_step(fluid, &test_error), CSRD_ERROR_STATE, "leave them uncoupled");
    assert_ok(csrd_fluid_collide_with(fluid, &(csrd_solutes){0}, &test_error));
    run_steps(fluid, 1);
    ck_assert_int_eq(csrd_fluid_step_number(fluid), 2);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("refusals of beads", &tests);
    tcase_add_test(tests, bad_potentials_are_named);
    tcase_add_test(tests, bad_terms_are_named);
    tcase_add_test(tests, bad_beads_are_named);
    tcase_add_loop_test(tests, a_solid_that_covers_a_bead_stops_the_step, 0, 4);
    tcase_add_loop_test(tests, a_broken_bond_loses_nothing, 0, 2);
    tcase_add_test(tests, among_free_bodies_it_loses_only_rounding);
    tcase_add_loop_test(tests, the_default_substep_follows_a_stiffer_force, 0, 2);
    tcase_add_test(tests, beads_that_start_on_each_other_are_named);
    tcase_add_loop_test(tests, a_callback_can_refuse_the_step, 0, 2);
    tcase_add_test(tests, terms_follow_the_removal_of_their_members);
    tcase_add_loop_test(tests, each_failed_allocation_is_reported, 0, 4);
    tcase_add_test(tests, lent_solutes_that_nobody_moves_are_refused);
    tcase_add_test(tests, lent_solutes_that_would_not_collide_are_refused);
    return suite;
}
