/* Writes small checkpoints with every kind of attachment, for the fuzzer to start from. */
#include "support/bodies.h"
#include "support/every_kind.h"
#include "support/polymers.h"
#include "support/reactive_solids.h"
#include "support/sequels.h"
#include "support/sheared.h"
#include "support/suspension.h"

#include <inttypes.h>
#include <stdio.h>

/* Its note is its hash. */
static void save(csrd_fluid *fluid, const char *prefix, const char *name)
{
    char hash[17], path[256];
    (void)snprintf(hash, sizeof hash, "%016" PRIx64, fluid_hash(fluid));
    (void)snprintf(path, sizeof path, "%s/corpus/%s%s.csrd", TEST_BUILD, prefix, name);
    assert_ok(csrd_checkpoint_set_note(fluid, sizeof hash, hash, &test_error));
    assert_ok(csrd_checkpoint_save(fluid, path, &test_error));
}

START_TEST(write_a_seed)
{
    csrd_fluid_options options = box_options(4, 4, _i == 3 ? 4 : 0);
    options.model.per_cell = 1;
    every_kind all = every_kind_in(options);
    every_kind_run(&all, 10);
    save(all.fluid, _i == 3 ? "3d" : "2d", "");
    every_kind_destroy(&all);
}
END_TEST

START_TEST(write_a_seed_with_second_sections)
{
    csrd_fluid_options options = box_options(8, 6, _i == 3 ? 3 : 0);
    options.model.per_cell = 0.25;
    sequels all = sequels_in(options);
    save(all.fluid, _i == 3 ? "3d" : "2d", "-sequels");
    sequels_destroy(&all);
}
END_TEST

START_TEST(write_a_sheared_seed_of_each_rule)
{
    csrd_fluid_options options = with_rule(box_options(4, 3, _i % 2 ? 2 : 0), _i);
    options.precision = _i % 3 == 0;
    options.model.per_cell = 1;
    sheared all = sheared_in(options, _i % 2);
    sheared_run(&all, 2);
    save(all.fluid, "", csrd_collision_name(_i));
    sheared_destroy(&all);
}
END_TEST

START_TEST(write_a_seed_with_shapes_and_reactions)
{
    csrd_fluid_options options = box_options(9, 6, _i == 3 ? 3 : 0);
    options.precision = _i == 3;
    options.model.per_cell = 0.25;
    reactive_solids all = reactive_solids_in(options);
    const csrd_measurement_options mean = {.species = CSRD_NO_SPECIES, .every = 1, .errors = true};
    csrd_measurement *measurement;
    assert_ok(csrd_measurement_create(all.fluid, &mean, &measurement, &test_error));
    assert_ok(csrd_fluid_track_images(all.fluid, CSRD_ALL_PARTICLES, &test_error));
    reactive_solids_run(&all, 2);
    save(all.fluid, _i == 3 ? "3d" : "2d", "-shapes");
    csrd_measurement_destroy(measurement);
    reactive_solids_destroy(&all);
}
END_TEST

START_TEST(write_a_seed_with_third_sections)
{
    csrd_fluid_options options = box_options(4, 4, 0);
    options.model.per_cell = 1;
    csrd_fluid *fluid = new_fluid(options);
    csrd_bodies *bodies = new_bodies(fluid, 0, NULL);
    const csrd_body disc = made_free(sphere_at(2, 2, 0, 1), 2);
    assert_ok(csrd_bodies_add(bodies, 1, &disc, &test_error));
    const csrd_force_options push = {.uniform = {0.01}, .on_bodies = CSRD_ON_BODIES_ALWAYS};
    const csrd_measurement_options mean = {
        .heat_flux = true, .species = CSRD_NO_SPECIES, .every = 16, .errors = true};
    csrd_force *force;
    csrd_measurement *measurement;
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    assert_ok(csrd_measurement_create(fluid, &mean, &measurement, &test_error));
    run_steps(fluid, 70);
    save(fluid, "2d", "-watched");
    csrd_measurement_destroy(measurement);
    csrd_force_destroy(force);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(write_a_seed_with_beads)
{
    csrd_fluid_options options = scaled_box(24, 16, 0);
    options.model.per_cell = 0.25;
    const polymer_setting settings[] = {DRIVEN_BEADS, IN_SHEAR, AMONG_ALL};
    const polymer_scene scene = polymers_in(options, settings[_i]);
    const csrd_measurement_options mean = {
        .stress = true, .species = CSRD_NO_SPECIES, .every = 1, .errors = _i == 1};
    csrd_measurement *measurement;
    assert_ok(csrd_measurement_create(scene.fluid, &mean, &measurement, &test_error));
    run_steps(scene.fluid, 2);
    save(scene.fluid, (const char *[]){"driven", "sheared", "confined"}[_i], "-beads");
    destroy_with_attachments(scene.fluid);
}
END_TEST

START_TEST(write_a_seed_with_a_suspension)
{
    csrd_fluid_options options = box_options(6, 6, 5);
    options.model.per_cell = 0.5;
    options.precision = CSRD_PRECISION_SINGLE;
    csrd_measurement *field;
    csrd_fluid *fluid = new_busy_suspension(options, 1, &field);
    run_steps(fluid, 2);
    save(fluid, "3d", "-suspension");
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(write_a_seed_with_a_coated_obstacle)
{
    csrd_fluid_options options = box_options(6, 6, 0);
    options.model.per_cell = 1;
    csrd_fluid *fluid = new_fluid(options);
    csrd_obstacle_options coated = csrd_obstacle_defaults();
    coated.layer = (csrd_layer){0.5, .energies = {-0.25, 0.75}};
    (void)obstacle_like(fluid, round_figure(2, (const double[]){3, 3, 0}, 1.5), &coated);
    run_steps(fluid, 2);
    save(fluid, "2d", "-coated");
    destroy_with_attachments(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("seeds", &tests);
    tcase_add_loop_test(tests, write_a_seed, 2, 4);
    tcase_add_loop_test(tests, write_a_seed_with_second_sections, 2, 4);
    tcase_add_loop_test(tests, write_a_sheared_seed_of_each_rule, 0, RULES);
    tcase_add_loop_test(tests, write_a_seed_with_shapes_and_reactions, 2, 4);
    tcase_add_test(tests, write_a_seed_with_third_sections);
    tcase_add_loop_test(tests, write_a_seed_with_beads, 0, 3);
    tcase_add_test(tests, write_a_seed_with_a_suspension);
    tcase_add_test(tests, write_a_seed_with_a_coated_obstacle);
    return suite;
}
