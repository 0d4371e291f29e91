/* What a run with beads keeps: momentum, energy, its bits, and the beads out of the solids. */
#include "support/polymers.h"
#include "support/snapshot.h"

#include "fluid/fluid.h"

static csrd_fluid_options box_in(int dim)
{
    csrd_fluid_options options = dim == 3 ? scaled_box(12, 8, 8) : scaled_box(24, 16, 0);
    options.model.per_cell = 3;
    return options;
}

static void add_uptakes(polymer_scene *s, double momentum[3])
{
    csrd_wall_uptake of_obstacle = {0};
    if (s->obstacle)
        assert_ok(csrd_obstacle_get_uptake(s->obstacle, &of_obstacle, &test_error));
    const csrd_body_impulse of_sphere =
        s->obstacle ? impulse_on(s->bodies, 0) : (csrd_body_impulse){0};
    for (int axis = 0; axis < 3; axis++) {
        momentum[axis] += of_obstacle.momentum[axis] + of_sphere.momentum[axis];
        for (int side = 0; side < 2 && s->walls[side]; side++)
            momentum[axis] += wall_uptake(s->walls[side]).momentum[axis];
    }
}

START_TEST(momentum_is_kept)
{
    const polymer_setting settings[] = {IN_BULK, AMONG_FIXED, AMONG_FREE};
    polymer_scene s = polymers_in(with_rule(box_in(2 + _i % 2), _i / 6), settings[_i / 2 % 3]);
    const csrd_totals before = totals_with_beads(s.fluid, s.beads, s.bodies);
    run_steps(s.fluid, 40);
    csrd_totals after = totals_with_beads(s.fluid, s.beads, s.bodies);
    add_uptakes(&s, after.momentum);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after.momentum[axis], before.momentum[axis], 1e-8);
    destroy_with_attachments(s.fluid);
}
END_TEST

START_TEST(a_free_body_has_booked_what_it_was_given)
{
    polymer_scene s = polymers_in(box_in(2 + _i), AMONG_FREE);
    run_steps(s.fluid, 30);
    for (int k = 0; k < 3; k++) {
        const csrd_body body = body_of(s.bodies, k);
        const csrd_body_impulse had = impulse_on(s.bodies, k);
        for (int axis = 0; axis < 3; axis++) {
            assert_near(body.mass * body.velocity[axis],
                        had.momentum[axis] + had.contact_momentum[axis], 1e-9);
            assert_near(moment_of_inertia(&body, 2 + _i) * body.spin[axis],
                        had.angular_momentum[axis], 1e-9);
        }
    }
    destroy_with_attachments(s.fluid);
}
END_TEST

/* The root mean square of the change of energy in one step, from the same states. */
static void find_energy_errors(polymer_scene *s, const int substeps[2], double errors[2])
{
    enum {
        STARTS = 30
    };
    errors[0] = errors[1] = 0;
    for (int start = 0; start < STARTS; start++) {
        run_steps(s->fluid, 2);
        const double before =
            totals_with_beads(s->fluid, s->beads, s->bodies).energy + potential_energy(s->fluid);
        for (int k = 0; k < 2; k++) {
            csrd_fluid *copy = restored_copy(s->fluid, 1);
            csrd_beads *beads;
            csrd_bodies *bodies = NULL;
            assert_ok(csrd_beads_claim(copy, &beads, &test_error));
            if (s->bodies)
                assert_ok(csrd_bodies_claim(copy, &bodies, &test_error));
            assert_ok(csrd_fluid_set_substeps(copy, substeps[k], &test_error));
            run_steps(copy, 1);
            const double change =
                totals_with_beads(copy, beads, bodies).energy + potential_energy(copy) - before;
            errors[k] = hypot(errors[k], change / sqrt(STARTS));
            destroy_with_attachments(copy);
        }
    }
}

/* A quarter of the sub-step leaves a sixteenth of the error. A bounce under a force errs at first
 * order, though not on average, so among solids it leaves a quarter at most. */
START_TEST(the_error_of_energy_falls_with_the_substep)
{
    const polymer_setting settings[] = {IN_BULK, AMONG_FIXED, AMONG_FREE};
    polymer_scene s = polymers_in(box_in(2 + _i % 2), settings[_i / 2]);
    double errors[2];
    find_energy_errors(&s, (const int[]){12, 48}, errors);
    /* Two root mean squares of 30 samples have a ratio that is uncertain by 18%. */
    ck_assert_double_gt(errors[0] / errors[1], (_i < 2 ? 16 : 4) * exp(-4 * 0.18));
    ck_assert_double_lt(errors[0] / errors[1], 16 * exp(4 * 0.18));
    destroy_with_attachments(s.fluid);
}
END_TEST

/* With no forces, beads are hard points, and nothing errs. */
START_TEST(bare_beads_keep_energy_and_stay_out_of_solids)
{
    enum {
        BEADS = 300
    };
    csrd_fluid_options options = box_options(12, 8, _i % 2 ? 8 : 0);
    options.model.dt = 0.5;
    options.model.per_cell = 2;
    csrd_fluid *fluid = new_fluid(options);
    new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_body spheres[] = {sphere_at(3, 4, 4, 2), sphere_at(8, 2, 4, 1.5)};
    for (int k = 0; k < 2 && _i >= 2; k++) {
        spheres[k].motion = CSRD_MOTION_FREE;
        spheres[k].mass = k ? 3 : 40;
    }
    csrd_bodies *bodies = new_bodies(fluid, 2, spheres);
    csrd_beads *beads = new_beads(fluid, 0, NULL);
    csrd_polymer_options points = polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, BEADS, 1);
    points.mass = 0.5;
    assert_ok(csrd_beads_grow(beads, &points, NULL, &test_error));
    assert_ok(csrd_fluid_set_substeps(fluid, _i >= 4 ? 5 : 0, &test_error));
    const double energy = totals_with_beads(fluid, beads, bodies).energy;
    for (int step = 0; step < 60; step++) {
        run_steps(fluid, 1);
        csrd_bead *now = all_beads(beads);
        double places[BEADS][3];
        for (int k = 0; k < BEADS; k++)
            memcpy(places[k], now[k].position, sizeof *places);
        assert_points_clear(fluid, bodies, BEADS, places);
        assert_solvent_clear(fluid, bodies);
        free(now);
    }
    assert_near(totals_with_beads(fluid, beads, bodies).energy / energy, 1, 1e-10);
    destroy_with_attachments(fluid);
}
END_TEST

/* They have the motion of lent solutes that the library streams. */
START_TEST(bare_beads_move_as_lent_solutes_do)
{
    enum {
        BEADS = 40
    };
    csrd_fluid *fluids[2];
    for (int k = 0; k < 2; k++) {
        fluids[k] = new_fluid(with_rule(box_in(3), _i));
        new_wall(fluids[k], face_options(CSRD_Y, CSRD_LOW));
    }
    csrd_beads *beads = new_beads(fluids[0], 0, NULL);
    const csrd_polymer_options points = polymers_of(fluids[0], CSRD_ARCHITECTURE_CHAIN, BEADS, 1);
    assert_ok(csrd_beads_grow(beads, &points, NULL, &test_error));
    csrd_bead *own = all_beads(beads);
    csrd_solutes lent = csrd_solutes_describe(BEADS, own->position, own->velocity, own->mass);
    lent.position_stride = lent.velocity_stride = sizeof *own;
    /* Half of them are beads in the first fluid, and the rest are lent to both. */
    csrd_beads_destroy(beads);
    beads = new_beads(fluids[0], BEADS / 2, &own[BEADS / 2]);
    csrd_bead others[BEADS / 2];
    memcpy(others, own, sizeof others);
    csrd_solutes half =
        csrd_solutes_describe(BEADS / 2, others->position, others->velocity, own->mass);
    half.position_stride = half.velocity_stride = sizeof *own;
    for (int step = 0; step < 20; step++)
        for (int k = 0; k < 2; k++) {
            assert_ok(csrd_fluid_stream_with(fluids[k], k ? &lent : &half, STEP, &test_error));
            assert_ok(csrd_fluid_collide_with(fluids[k], k ? &lent : &half, &test_error));
        }
    csrd_bead *moved = all_beads(beads);
    ck_assert_uint_eq(fluid_hash(fluids[0]), fluid_hash(fluids[1]));
    for (int k = 0; k < BEADS; k++)
        ck_assert_mem_eq(k < BEADS / 2 ? &others[k] : &moved[k - BEADS / 2], &own[k],
                         offsetof(csrd_bead, mass));
    free(moved);
    free(own);
    destroy_with_attachments(fluids[0]);
    destroy_with_attachments(fluids[1]);
}
END_TEST

static polymer_scene measured_scene(csrd_fluid_options options, polymer_setting setting)
{
    polymer_scene s = polymers_in(options, setting);
    csrd_measurement *stress;
    const csrd_measurement_options profile = {.resolve[CSRD_Y] = true,
                                              .stress = true,
                                              .species = CSRD_NO_SPECIES,
                                              .every = 2,
                                              .errors = true};
    assert_ok(csrd_measurement_create(s.fluid, &profile, &stress, &test_error));
    return s;
}

/* One runs on a thread. The other runs on three and another vector path, is read on the way, and
 * goes through a checkpoint. */
START_TEST(the_bits_are_the_same_everywhere)
{
    const int setting = _i % POLYMER_SETTINGS, variant = _i / POLYMER_SETTINGS;
    csrd_fluid_options options =
        with_rule(variant % 2 ? scaled_box(16, 12, 12) : scaled_box(48, 40, 0), variant);
    options.model.per_cell = 2;
    options.precision = variant == 2 ? CSRD_PRECISION_SINGLE : CSRD_PRECISION_DOUBLE;
    polymer_scene plain = measured_scene(options, setting);
    options.threads = 3;
    options.kernel = variant % 2 && csrd_kernel_is_available(CSRD_KERNEL_AVX2)
                         ? CSRD_KERNEL_AVX2
                         : CSRD_KERNEL_BASELINE;
    polymer_scene busy = measured_scene(options, setting);
    run_steps(plain.fluid, 14);
    for (int step = 0; step < 7; step++) {
        run_steps(busy.fluid, 1);
        free(all_beads(busy.beads));
        ck_assert(step % 3 != 0 || isfinite(potential_energy(busy.fluid)));
    }
    csrd_fluid *restored = restored_copy(busy.fluid, 2);
    run_steps(restored, 7);
    assert_same_snapshots(snapshot_of(plain.fluid), snapshot_of(restored));
    destroy_with_attachments(plain.fluid);
    destroy_with_attachments(busy.fluid);
    destroy_with_attachments(restored);
}
END_TEST

/* A hard pull takes a body out of its envelope, so the whole flight is taken back. */
START_TEST(a_body_that_outruns_its_envelope_is_flown_again)
{
    csrd_fluid *fluid = new_fluid(box_options(12, 8, _i ? 8 : 0));
    const csrd_body sphere = made_free(sphere_at(6, 4, 4, 2), 2 + _i);
    csrd_bodies *bodies = new_bodies(fluid, 1, &sphere);
    csrd_interaction_options pull = terms_of(CSRD_INTERACTION_PULL, 1, &(int64_t){0});
    pull.first.things = CSRD_THINGS_BODIES;
    pull.force[CSRD_X] = 40 * sphere.mass;
    new_interaction(fluid, pull);
    assert_ok(csrd_fluid_set_substeps(fluid, 4, &test_error));
    const double before = totals_with_bodies(fluid, bodies).momentum[CSRD_X];
    run_steps(fluid, 2);
    ck_assert_int_gt(fluid->rewinds, 0);
    assert_solvent_clear(fluid, bodies);
    assert_near(totals_with_bodies(fluid, bodies).momentum[CSRD_X] - before,
                0.2 * pull.force[CSRD_X], 1e-8);
    destroy_with_attachments(fluid);
}
END_TEST

/* A spinning driven sphere winds a tethered bead round with it. */
START_TEST(an_anchor_turns_with_its_body)
{
    csrd_fluid_options options = box_options(12, 12, 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_body sphere = sphere_at(6, 6, 0, 2);
    sphere.spin[CSRD_Z] = CSRD_PI / 20;
    csrd_bodies *bodies = new_bodies_keeping_solvent(fluid, 1, &sphere);
    csrd_beads *beads = new_beads(fluid, 1, &(csrd_bead){{9, 6}, {0, 3 * CSRD_PI / 20}, 1});
    csrd_interaction_options bond = terms_of(CSRD_INTERACTION_BOND, 1, (const int64_t[]){0, 0});
    bond.second.things = CSRD_THINGS_BODIES;
    bond.potential = potential_of(CSRD_POTENTIAL_HARMONIC, 1e3, 0);
    bond.points = (const double[]){0, 0, 0, 3, 0, 0};
    csrd_interaction *made = new_interaction(fluid, bond);
    for (int step = 0; step < 100; step++)
        assert_ok(csrd_fluid_stream(fluid, 0.1, &test_error));
    csrd_bead bead;
    assert_ok(csrd_beads_get(beads, 0, 1, &bead, &test_error));
    /* The spring gives by twice the centripetal force over its constant. */
    assert_near(hypot(bead.position[CSRD_X] - 6, bead.position[CSRD_Y] - 9), 0,
                2 * 3 * pow(CSRD_PI / 20, 2) / 1e3);

    sphere = body_of(bodies, 0);
    memcpy(sphere.heading, (double[3]){-1, 0, 0}, sizeof sphere.heading);
    assert_ok(csrd_bodies_set(bodies, 0, 1, &sphere, &test_error));
    assert_ok(csrd_interaction_get_options(made, &bond, &test_error));
    assert_near(hypot(bond.points[3], bond.points[4] - 3), 0, 1e-9);
    destroy_with_attachments(fluid);
}
END_TEST

/* They keep their velocities about the flow as it starts, changes and ends. */
START_TEST(beads_follow_changes_of_shear)
{
    csrd_fluid_options options = box_options(8, 8, 0);
    options.empty = true;
    csrd_fluid *fluid = new_fluid(options);
    csrd_beads *beads = new_beads(fluid, 1, &(csrd_bead){{1, 8 + 8 + 7}, {0.25}, 1});
    csrd_shear *shear;
    csrd_bead bead;
    assert_ok(
        csrd_shear_create(fluid, &(csrd_shear_options){CSRD_X, CSRD_Y, 0.5}, &shear, &test_error));
    run_steps(fluid, 1);
    assert_ok(csrd_shear_set_rate(shear, 0.125, &test_error));
    assert_ok(csrd_beads_get(beads, 0, 1, &bead, &test_error));
    assert_near(bead.velocity[CSRD_X], 0.25 + 19 * 0.125, 1e-9);
    csrd_shear_destroy(shear);
    assert_ok(csrd_beads_get(beads, 0, 1, &bead, &test_error));
    assert_near(bead.velocity[CSRD_X], 0.25 + 3 * 0.125, 1e-9);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("motion of beads", &tests);
    tcase_add_loop_test(tests, momentum_is_kept, 0, 6 * RULES);
    tcase_add_loop_test(tests, a_free_body_has_booked_what_it_was_given, 0, 2);
    tcase_add_loop_test(add_long_case(suite), the_error_of_energy_falls_with_the_substep, 0, 6);
    tcase_add_loop_test(tests, bare_beads_keep_energy_and_stay_out_of_solids, 0, 6);
    tcase_add_loop_test(tests, bare_beads_move_as_lent_solutes_do, 0, RULES);
    tcase_add_loop_test(tests, the_bits_are_the_same_everywhere, 0, POLYMER_SETTINGS * RULES);
    tcase_add_loop_test(tests, a_body_that_outruns_its_envelope_is_flown_again, 0, 2);
    tcase_add_test(tests, an_anchor_turns_with_its_body);
    tcase_add_test(tests, beads_follow_changes_of_shear);
    return suite;
}
