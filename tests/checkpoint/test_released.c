/* Checkpoints that releases 1.1 and 1.2 wrote, with every kind of section that they added. Every
 * later release must pass this with the same files. */
#include "support/polymers.h"
#include "support/reactive_solids.h"
#include "support/reseal.h"
#include "support/sequels.h"
#include "support/sheared.h"
#include "support/snapshot.h"

#include "force/force.h"

#include <stdlib.h>

#define KEPT TEST_DATA "/checkpoints-1.1/"
#define KEPT_SINCE TEST_DATA "/checkpoints-1.2/"

/* Bodies felt no uniform force before 1.2, and go on so. This takes that choice back, which the
 * file does not hold. */
static void assert_forces_spare_bodies(csrd_fluid *fluid)
{
    CSRD_EACH_OF_KIND (each, fluid->attachments, &csrd_force_kind) {
        csrd_force_options options = *csrd_options_of_force(each);
        ck_assert_int_eq(options.on_bodies, CSRD_ON_BODIES_NEVER);
        options.on_bodies = CSRD_ON_BODIES_AUTO;
        assert_ok(csrd_force_set_options((csrd_force *)each, &options, &test_error));
    }
}

/* Its note is the hash that it had, and saving it again must lose nothing. */
static csrd_fluid *load_whole(const char *path, csrd_collision collision, csrd_precision precision)
{
    csrd_fluid *fluid;
    csrd_fluid_options options;
    char note[32];
    assert_ok(csrd_checkpoint_load(path, NULL, &fluid, &test_error));
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    ck_assert(options.model.collision == collision && options.precision == precision);
    assert_ok(csrd_checkpoint_get_note(fluid, sizeof note, note, &(size_t){0}, &test_error));
    ck_assert_uint_eq(fluid_hash(fluid), strtoull(note, NULL, 16));
    if (strstr(path, KEPT))
        assert_forces_spare_bodies(fluid);
    saved_bytes kept = snapshot_of_file(path), again = snapshot_of(fluid);
    put_word(kept.bytes, AT_RELEASE, get_word(again.bytes, AT_RELEASE));
    reseal(kept.bytes, kept.size);
    assert_same_snapshots(kept, again);
    return fluid;
}

START_TEST(shapes_reactions_images_and_errors_load)
{
    reactive_solids all = reactive_solids_of(
        load_whole(KEPT "3d-shapes.csrd", CSRD_COLLISION_SRD, CSRD_PRECISION_SINGLE));
    csrd_measurement *mean;
    csrd_measurement_options options;
    assert_ok(csrd_measurement_claim(all.fluid, &mean, &test_error));
    assert_ok(csrd_measurement_get_options(mean, &options, &test_error));
    ck_assert(options.errors);
    ck_assert_int_eq(csrd_fluid_tracked_count(all.fluid), csrd_fluid_particle_count(all.fluid));
    ck_assert_int_eq(csrd_fluid_step_number(all.fluid), 2);
    reactive_solids_run(&all, 2);
    csrd_measurement_destroy(mean);
    reactive_solids_destroy(&all);
}
END_TEST

START_TEST(another_rule_shear_and_maps_of_theta_load)
{
    sheared all = sheared_of(
        load_whole(KEPT "srd-angular.csrd", CSRD_COLLISION_SRD_ANGULAR, CSRD_PRECISION_DOUBLE));
    csrd_shear_options shear;
    csrd_chirality_options map;
    assert_ok(csrd_shear_get_options(all.shear, &shear, &test_error));
    ck_assert(shear.rate == 0.9 && shear.flow == shear_across(1, 0).flow);
    assert_ok(csrd_chirality_get_options(all.chiralities[0], &map, &test_error));
    ck_assert(map.table[3] == 2 && map.region.low[CSRD_X] == 1.5);
    sheared_run(&all, 2);
    sheared_destroy(&all);
}
END_TEST

START_TEST(second_sections_load)
{
    sequels all =
        sequels_of(load_whole(KEPT "2d-sequels.csrd", CSRD_COLLISION_SRD, CSRD_PRECISION_DOUBLE));
    ck_assert(body_of(all.bodies, 1).lock_velocity[CSRD_X]);
    ck_assert_int_gt(impulse_on(all.bodies, 2).jammed, 0);
    run_steps(all.fluid, 2);
    sequels_destroy(&all);
}
END_TEST

/* That release summed too few terms to take the flow's part out of the heat flux. Its numbers are
 * those that it read from this file. The normal stresses differ by chance, and the kinetic flux
 * gains what they carry. */
START_TEST(a_heat_flux_without_the_stress_loads)
{
    csrd_fluid *fluid;
    csrd_measurement *profile;
    csrd_bin bin, error;
    assert_ok(csrd_checkpoint_load(KEPT "heat-flux.csrd", NULL, &fluid, &test_error));
    assert_ok(csrd_measurement_claim(fluid, &profile, &test_error));
    assert_ok(csrd_measurement_read(profile, 1, 1, &bin, &test_error));
    assert_ok(csrd_measurement_read_errors(profile, 1, 1, &error, NULL, &test_error));
    ck_assert_double_eq_tol(bin.temperature, 1.1056790442149356, 1e-12);
    ck_assert_double_eq_tol(bin.species_density, 4.027777777777778, 1e-12);
    ck_assert_double_eq_tol(bin.heat_flux_collisional[0], -0.19629788669893358, 1e-12);
    ck_assert_double_eq_tol(bin.heat_flux_kinetic[0], -1.1849302908648713 - 0.4135966021159336,
                            1e-12);
    ck_assert_double_gt(error.heat_flux_collisional[0], 0);
    run_steps(fluid, 2);
    csrd_measurement_destroy(profile);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* In a box of 4, the regions were given from 5 to 7, from -3 to -2 and from 50 to 60. */
START_TEST(what_a_host_may_no_longer_give_loads)
{
    csrd_fluid *fluid;
    csrd_thermostat *thermostat;
    csrd_reservoir *reservoir;
    csrd_chirality *chirality;
    csrd_bodies *bodies;
    csrd_thermostat_options heated;
    csrd_reservoir_options dyed;
    csrd_chirality_options turned;
    assert_ok(csrd_checkpoint_load(KEPT "since-refused.csrd", NULL, &fluid, &test_error));
    assert_ok(csrd_thermostat_claim(fluid, &thermostat, &test_error));
    assert_ok(csrd_thermostat_get_options(thermostat, &heated, &test_error));
    ck_assert(heated.region.low[CSRD_X] == 1 && heated.region.high[CSRD_X] == 3);
    assert_ok(csrd_reservoir_claim(fluid, &reservoir, &test_error));
    assert_ok(csrd_reservoir_get_options(reservoir, &dyed, &test_error));
    ck_assert(dyed.region.low[CSRD_Y] == 1 && dyed.region.high[CSRD_Y] == 2);
    assert_ok(csrd_chirality_claim(fluid, &chirality, &test_error));
    assert_ok(csrd_chirality_get_options(chirality, &turned, &test_error));
    ck_assert(isinf(turned.region.low[CSRD_X]) && turned.region.high[CSRD_Y] == 1);
    assert_ok(csrd_bodies_claim(fluid, &bodies, &test_error));
    ck_assert(body_of(bodies, 0).squirm[0] == 0.1 &&
              body_of(bodies, 0).motion == CSRD_MOTION_DRIVEN);
    run_steps(fluid, 2);
    csrd_bodies_destroy(bodies);
    csrd_chirality_destroy(chirality);
    csrd_reservoir_destroy(reservoir);
    csrd_thermostat_destroy(thermostat);
    csrd_fluid_destroy(fluid);
}
END_TEST

static const struct {
    const char *path;
    csrd_collision collision;
    csrd_precision precision;
} samples[] = {{KEPT_SINCE "2d-coated.csrd"},
               {KEPT_SINCE "2d-shapes.csrd"},
               {KEPT_SINCE "2d-watched.csrd"},
               {KEPT_SINCE "3d-suspension.csrd", .precision = CSRD_PRECISION_SINGLE},
               {KEPT_SINCE "confined-beads.csrd"},
               {KEPT_SINCE "driven-beads.csrd"},
               {KEPT_SINCE "srd-strain.csrd", CSRD_COLLISION_SRD_STRAIN}};

START_TEST(beads_layers_compounds_and_the_strain_rule_load)
{
    csrd_fluid *fluid = load_whole(samples[_i].path, samples[_i].collision, samples[_i].precision);
    run_steps(fluid, 2);
    destroy_with_attachments(fluid);
}
END_TEST

static bool has_section(const char *path, const char *name)
{
    char padded[32] = {0};
    memcpy(padded, name, strlen(name));
    const saved_bytes kept = snapshot_of_file(path);
    bool found = false;
    for (size_t at = 0; at + sizeof padded <= kept.size; at++)
        found |= memcmp(kept.bytes + at, padded, sizeof padded) == 0;
    free(kept.bytes);
    return found;
}

START_TEST(the_samples_have_every_section_that_came_with_them)
{
    static const char *const added[] = {
        "dynamics", "beads",         "interaction",   "fluid 3",       "fluid 4",      "force 2",
        "force 3",  "force 4",       "wall 3",        "obstacle 2",    "bodies 3",     "bodies 4",
        "bodies 5", "site bodies 2", "measurement 3", "measurement 4", "measurement 5"};
    for (int k = 0; k < COUNT_OF(added); k++) {
        bool found = false;
        for (int i = 0; i < COUNT_OF(samples); i++)
            found |= has_section(samples[i].path, added[k]);
        ck_assert_msg(found, "no sample has the section %s", added[k]);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("released checkpoints", &tests);
    tcase_add_test(tests, shapes_reactions_images_and_errors_load);
    tcase_add_test(tests, another_rule_shear_and_maps_of_theta_load);
    tcase_add_test(tests, second_sections_load);
    tcase_add_test(tests, a_heat_flux_without_the_stress_loads);
    tcase_add_test(tests, what_a_host_may_no_longer_give_loads);
    tcase_add_loop_test(tests, beads_layers_compounds_and_the_strain_rule_load, 0,
                        COUNT_OF(samples));
    tcase_add_test(tests, the_samples_have_every_section_that_came_with_them);
    return suite;
}
