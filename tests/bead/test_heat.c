/* Beads and trapped bodies in a heat bath, and the beads' stress. tests/validation/polymers.c has
 * the long runs. */
#include "support/blocks.h"
#include "support/polymers.h"

static csrd_measurement *measure_stress(csrd_fluid *fluid, bool is_profile)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    csrd_measurement *made;
    options.stress = options.errors = true;
    options.resolve[CSRD_Y] = is_profile;
    assert_ok(csrd_measurement_create(fluid, &options, &made, &test_error));
    return made;
}

static void hold_temperature(csrd_fluid *fluid)
{
    (void)new_thermostat(fluid);
}

/* Molecules that do not feel each other are an ideal gas, whatever holds each together. */
START_TEST(phantom_molecules_have_the_pressure_of_an_ideal_gas)
{
    const int dim = 2 + _i % 2, count = 60;
    csrd_fluid_options options = dim == 3 ? scaled_box(6, 6, 6) : scaled_box(15, 15, 0);
    options.model.per_cell = 3;
    csrd_fluid *fluid = new_fluid(options);
    hold_temperature(fluid);
    csrd_polymer_options chains = polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, count, 4);
    chains.bond = potential_of(CSRD_POTENTIAL_HARMONIC, 25 * FLUID_KT / (CELL * CELL), CELL);
    chains.bending = _i < 2 ? 0 : 3 * FLUID_KT;
    assert_ok(csrd_beads_grow(new_beads(fluid, 0, NULL), &chains, NULL, &test_error));
    csrd_measurement *stress = measure_stress(fluid, false);
    run_steps(fluid, 1500);
    csrd_bin mean, error;
    assert_ok(csrd_measurement_read(stress, 0, 1, &mean, &test_error));
    assert_ok(csrd_measurement_read_errors(stress, 0, 1, &error, NULL, &test_error));
    const double pressure = count * FLUID_KT / pow(options.box[0] * CELL, dim);
    for (int k = 0; k < dim * dim; k++) {
        const int a = k / dim, b = k % dim;
        ck_assert_double_lt(error.stress_suspended[a][b], 0.1 * pressure);
        assert_near(mean.stress_suspended[a][b], a == b ? -pressure : 0,
                    4 * error.stress_suspended[a][b]);
    }
    destroy_with_attachments(fluid);
}
END_TEST

/* In steady Couette flow the whole stress in every layer is the force on a wall. The beads carry
 * more than half of it. A layer's share of a bond is only right on average over the layers. */
START_TEST(the_stress_with_beads_is_the_force_on_the_walls)
{
    enum {
        GAP = 12
    };
    csrd_fluid_options options = box_options(24, GAP, 0);
    options.model.per_cell = 3;
    options.model.theta = 0;
    csrd_fluid *fluid = new_fluid(options);
    hold_temperature(fluid);
    csrd_wall *walls[2];
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Y, side);
        wall.velocity[CSRD_X] = side ? 0.6 : -0.6;
        walls[side] = new_wall(fluid, wall);
    }
    new_polymers(fluid, polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 30, 5));
    run_steps(fluid, 1000);
    csrd_measurement *profile = measure_stress(fluid, true);
    double ratios[BLOCKS], shares[BLOCKS];
    for (int block = 0; block < BLOCKS; block++) {
        assert_ok(csrd_measurement_reset(profile, &test_error));
        for (int side = 0; side < 2; side++)
            assert_ok(csrd_wall_reset(walls[side], &test_error));
        run_steps(fluid, 500);
        csrd_bin layers[GAP];
        assert_ok(csrd_measurement_read(profile, 0, GAP, layers, &test_error));
        ratios[block] = shares[block] = 0;
        for (const csrd_bin *layer = &layers[2]; layer < &layers[GAP - 2]; layer++) {
            ratios[block] +=
                layer->stress_kinetic[CSRD_X][CSRD_Y] + layer->stress_collisional[CSRD_X][CSRD_Y];
            shares[block] += layer->stress_suspended[CSRD_X][CSRD_Y];
        }
        const double force =
            (wall_uptake(walls[0]).momentum[CSRD_X] - wall_uptake(walls[1]).momentum[CSRD_X]) / 2;
        ratios[block] /= (GAP - 4) * force / (50 * 24);
        shares[block] /= (GAP - 4) * force / (50 * 24);
    }
    const block_mean ratio = mean_of_blocks(ratios, 1);
    ck_assert_double_lt(ratio.error, 0.03);
    assert_agrees(ratio, 1, 0);
    ck_assert_double_gt(mean_of_blocks(shares, 1).value, 0.5);
    destroy_with_attachments(fluid);
}
END_TEST

/* Without a thermostat, the work of the whole stress is what the fluid gains. */
START_TEST(the_stress_with_beads_does_the_work_of_a_shear)
{
    const double rate = 0.05, volume = 8 * 8 * 8;
    csrd_fluid_options options = with_rule(box_options(8, 8, 8), _i);
    options.model.per_cell = 3;
    csrd_fluid *fluid = new_fluid(options);
    csrd_shear *shear;
    assert_ok(
        csrd_shear_create(fluid, &(csrd_shear_options){CSRD_X, CSRD_Y, rate}, &shear, &test_error));
    csrd_beads *beads = new_polymers(fluid, polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 25, 8));
    csrd_measurement *stress = measure_stress(fluid, false);
    double energies[BLOCKS + 1], lacking[BLOCKS], works[BLOCKS];
    for (int block = 0; block <= BLOCKS; block++) {
        snapshot solvent = take_snapshot(fluid);
        csrd_bead *list = all_beads(beads);
        energies[block] = potential_energy(fluid);
        for (int64_t k = -csrd_beads_count(beads); k < solvent.count; k++) {
            const double *x = k < 0 ? list[~k].position : solvent.position[k];
            const double *v = k < 0 ? list[~k].velocity : solvent.velocity[k];
            energies[block] += (k < 0 ? list->mass : 1) *
                               (pow(v[0] - rate * (x[1] - 4), 2) + v[1] * v[1] + v[2] * v[2]) / 2;
        }
        free_snapshot(&solvent);
        free(list);
        if (block > 0)
            lacking[block - 1] = energies[block] - energies[block - 1] - works[block - 1];
        if (block == BLOCKS)
            break;
        csrd_bin bin;
        assert_ok(csrd_measurement_reset(stress, &test_error));
        run_steps(fluid, 100);
        assert_ok(csrd_measurement_read(stress, 0, 1, &bin, &test_error));
        works[block] =
            rate * volume * 10 *
            (bin.stress_kinetic[CSRD_X][CSRD_Y] + bin.stress_collisional[CSRD_X][CSRD_Y]);
    }
    const block_mean lack = mean_of_blocks(lacking, gsl_stats_mean(works, 1, BLOCKS));
    ck_assert_double_lt(lack.error, 0.02);
    assert_agrees(lack, 0, 0);
    destroy_with_attachments(fluid);
}
END_TEST

/* Light bodies in stiff traps need sub-steps, which add under 0.4%. */
START_TEST(a_trapped_body_has_equipartition)
{
    enum {
        SPHERES = 4
    };
    const double stiffness = _i / 2 ? 600 : 20;
    const int dim = 2 + _i % 2;
    csrd_fluid_options options = box_options(8, 8, dim == 3 ? 4 : 0);
    options.model.per_cell = 3;
    options.model.dt = 0.5;
    csrd_fluid *fluid = new_fluid(options);
    hold_temperature(fluid);
    csrd_body spheres[SPHERES];
    for (int k = 0; k < SPHERES; k++) {
        spheres[k] = made_free(sphere_at(2 + 4 * (k % 2), 2 + 4 * (k >> 1), 2, 1), dim);
        spheres[k].position[CSRD_Z] *= dim == 3;
    }
    csrd_bodies *bodies = new_bodies(fluid, SPHERES, spheres);
    csrd_interaction_options trap =
        terms_of(CSRD_INTERACTION_TRAP, SPHERES, (const int64_t[]){0, 1, 2, 3});
    trap.first.things = CSRD_THINGS_BODIES;
    trap.potential = potential_of(CSRD_POTENTIAL_HARMONIC, stiffness, 0);
    new_interaction(fluid, trap);
    run_steps(fluid, 50);
    double squares[BLOCKS] = {0};
    for (int sample = 0; sample < BLOCKS * 60; sample++) {
        run_steps(fluid, 2);
        squares[sample / 60] += 2 * potential_energy(fluid) / (60 * dim * SPHERES);
    }
    const block_mean found = mean_of_blocks(squares, 1);
    ck_assert_double_lt(found.error, 0.04);
    assert_agrees(found, 1, 0.004);
    assert_solvent_clear(fluid, bodies);
    destroy_with_attachments(fluid);
}
END_TEST

/* Bounces under a force err most at a long step. The force is a pull, a trap far below the floor
 * whose force hardly varies, or a callback's. */
static int weigh_down(void *user, csrd_force_request *request)
{
    for (int64_t k = 0; k < request->count; k++)
        request->force[3 * k + CSRD_Y] = -*(double *)user;
    return 0;
}

START_TEST(beads_that_are_pressed_on_a_floor_follow_the_barometric_law)
{
    enum {
        COUNT = 60,
        SAMPLES = 50
    };
    double weight = 5, centres[COUNT][3] = {0};
    csrd_fluid_options options = box_options(6, 4, 0);
    options.model.dt = 1;
    csrd_fluid *fluid = new_fluid(options);
    hold_temperature(fluid);
    new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_bead list[COUNT];
    int64_t ids[COUNT];
    for (int k = 0; k < COUNT; k++) {
        list[k] = (csrd_bead){{0.1 * k, 0.2}, .mass = 2};
        centres[ids[k] = k][CSRD_Y] = -1000;
    }
    csrd_beads *beads = new_beads(fluid, COUNT, list);
    const csrd_interaction_kind kinds[] = {CSRD_INTERACTION_PULL, CSRD_INTERACTION_TRAP,
                                           CSRD_INTERACTION_CALLBACK};
    csrd_interaction_options down = terms_of(kinds[_i], _i < 2 ? COUNT : 0, ids);
    down.force[CSRD_Y] = _i == 0 ? -weight : 0;
    down.potential =
        _i == 1 ? potential_of(CSRD_POTENTIAL_HARMONIC, weight / 1000, 0) : down.potential;
    down.points = *centres;
    down.along[CSRD_X] = false;
    down.callback = weigh_down;
    down.user = &weight;
    new_interaction(fluid, down);
    run_steps(fluid, 50);
    double heights[BLOCKS] = {0};
    for (int sample = 0; sample < BLOCKS * SAMPLES; sample++) {
        run_steps(fluid, 1);
        assert_ok(csrd_beads_get(beads, 0, COUNT, list, &test_error));
        for (int k = 0; k < COUNT; k++)
            heights[sample / SAMPLES] += list[k].position[CSRD_Y] * weight / (COUNT * SAMPLES);
    }
    const block_mean height = mean_of_blocks(heights, 1);
    const double phase = (const double[]){0.09, 0.125, 0.25}[_i];
    ck_assert_double_lt(height.error, 0.02);
    assert_agrees(height, 1, phase * phase / 2);
    destroy_with_attachments(fluid);
}
END_TEST

/* A ramp has no curvature, and its force jumps at its cutoff. */
START_TEST(a_jump_in_force_gets_its_substeps)
{
    csrd_fluid *fluid = new_fluid(box_options(5, 5, 5));
    if (_i)
        new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_beads *beads = new_beads(fluid, 0, NULL);
    const double ramp[] = {20, 40.0 / 3, 20.0 / 3, 0};
    new_pair(fluid, CSRD_THINGS_BEADS, _i ? CSRD_THINGS_WALLS : CSRD_THINGS_BEADS,
             (csrd_potential){CSRD_POTENTIAL_TABLE, .cutoff = 1, .table = ramp, .table_size = 4});
    const csrd_polymer_options singles = polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 70, 1);
    assert_ok(csrd_beads_grow(beads, &singles, NULL, &test_error));
    const double before = totals_with_beads(fluid, beads, NULL).energy + potential_energy(fluid);
    run_steps(fluid, 1000);
    assert_near(totals_with_beads(fluid, beads, NULL).energy + potential_energy(fluid), before,
                1e-3 * before);
    destroy_with_attachments(fluid);
}
END_TEST

/* Their first flights are not as long as so soft a spring's period. */
START_TEST(beads_grow_under_a_nearly_flat_potential)
{
    csrd_fluid *fluid = new_fluid(box_options(4, 4, 4));
    new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    csrd_beads *beads = new_beads(fluid, 0, NULL);
    new_pair(fluid, CSRD_THINGS_BEADS, CSRD_THINGS_WALLS,
             (csrd_potential){CSRD_POTENTIAL_TABLE, .cutoff = 1,
                              .table = (const double[]){1e-20, 0, 0, 0}, .table_size = 4});
    const csrd_polymer_options singles = polymers_of(fluid, CSRD_ARCHITECTURE_CHAIN, 5, 1);
    assert_ok(csrd_beads_grow(beads, &singles, NULL, &test_error));
    ck_assert_int_eq(csrd_beads_count(beads), 5);
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("beads in a heat bath", &tests);
    tcase_add_loop_test(tests, phantom_molecules_have_the_pressure_of_an_ideal_gas, 0, 4);
    tcase_add_loop_test(tests, beads_that_are_pressed_on_a_floor_follow_the_barometric_law, 0, 3);
    tcase_add_loop_test(tests, a_jump_in_force_gets_its_substeps, 0, 2);
    tcase_add_test(tests, beads_grow_under_a_nearly_flat_potential);
    TCase *long_tests = add_long_case(suite);
    tcase_add_test(long_tests, the_stress_with_beads_is_the_force_on_the_walls);
    tcase_add_loop_test(long_tests, the_stress_with_beads_does_the_work_of_a_shear, 0, 2);
    tcase_add_loop_test(long_tests, a_trapped_body_has_equipartition, 0, 4);
    return suite;
}
