/* The linear flow that boundaries impose is neither heat nor stress. */
#include "support/fluid.h"
#include "support/snapshot.h"

#define RATE 0.3

static csrd_fluid_options sheared_box(int dim)
{
    csrd_fluid_options options = box_options(6, 8, dim == 3 ? 5 : 0);
    options.model.cell = 0.7;
    options.origin[CSRD_Y] = -3;
    return options;
}

static csrd_measurement *new_measurement(csrd_fluid *fluid, bool resolves_gradient)
{
    csrd_measurement_options options = csrd_measurement_defaults();
    options.resolve[CSRD_Y] = resolves_gradient;
    options.stress = options.heat_flux = true;
    csrd_measurement *measurement;
    assert_ok(csrd_measurement_create(fluid, &options, &measurement, &test_error));
    return measurement;
}

static void shear_by_boundaries(csrd_fluid *fluid)
{
    csrd_shear_options shear = csrd_shear_defaults();
    shear.rate = RATE;
    assert_ok(csrd_shear_create(fluid, &shear, &(csrd_shear *){0}, &test_error));
}

/* It also gives the solvent the steady flow. */
static void shear_by_walls(csrd_fluid *fluid)
{
    csrd_wall_options mirror = face_options(CSRD_Z, CSRD_LOW);
    mirror.slip = true;
    if (fluid_model(fluid).dim == 3)
        (void)new_wall(fluid, mirror);
    for (int side = 0; side < 2; side++) {
        csrd_wall_options wall = face_options(CSRD_Y, side);
        wall.velocity[CSRD_X] = (side - 0.5) * RATE * 8 * 0.7;
        (void)new_wall(fluid, wall);
    }
    snapshot all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++)
        all.velocity[i][CSRD_X] += RATE * (all.position[i][CSRD_Y] + 3 - 4 * 0.7);
    write_snapshot(fluid, &all);
    free_snapshot(&all);
}

/* A fitted slope takes dim · χ² of the squares, of dim · N in all. */
START_TEST(adding_the_flow_leaves_the_temperature)
{
    csrd_fluid *fluid = new_fluid(sheared_box(2 + _i % 2));
    const double particles = (double)csrd_fluid_particle_count(fluid);
    (_i / 2 ? shear_by_walls : shear_by_boundaries)(fluid);
    assert_near(fluid_totals(fluid).temperature, 1, _i / 2 ? 8 / particles : rounding(1e-12, 1e-6));
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(walls_that_have_yet_to_drag_the_fluid_leave_it_too)
{
    csrd_fluid *fluid = new_fluid(sheared_box(2));
    csrd_wall_options wall = face_options(CSRD_Y, CSRD_HIGH);
    wall.velocity[CSRD_X] = 3;
    (void)new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    (void)new_wall(fluid, wall);
    assert_near(fluid_totals(fluid).temperature, 1, 8.0 / 480);
    destroy_with_attachments(fluid);
}
END_TEST

/* A sample is the mean of before and after. The flow would add an eighth of kT in 2D. */
START_TEST(one_collision_in_the_flow_measures_as_one_at_rest)
{
    const int dim = 2 + _i % 2;
    csrd_fluid *fluid = new_fluid(sheared_box(dim));
    (_i / 2 ? shear_by_walls : shear_by_boundaries)(fluid);
    csrd_measurement *whole = new_measurement(fluid, false);
    assert_ok(csrd_fluid_collide(fluid, &test_error));
    const double after = fluid_totals(fluid).temperature;
    csrd_bin bin;
    assert_ok(csrd_measurement_read(whole, 0, 1, &bin, &test_error));
    const double particles = (double)csrd_fluid_particle_count(fluid);
    assert_near(bin.temperature, (1 + after) / 2, _i / 2 ? 8 / particles : rounding(1e-8, 1e-6));
    destroy_with_attachments(fluid);
}
END_TEST

/* Both take the same samples, so they differ only by the layers' own mean velocities. */
START_TEST(the_whole_box_has_the_mean_stress_of_its_layers)
{
    csrd_fluid *fluid = new_fluid(sheared_box(2 + _i));
    shear_by_boundaries(fluid);
    csrd_measurement *whole = new_measurement(fluid, false), *layers = new_measurement(fluid, true);
    run_steps(fluid, 50);
    csrd_bin all, each[8];
    assert_ok(csrd_measurement_read(whole, 0, 1, &all, &test_error));
    assert_ok(csrd_measurement_read(layers, 0, 8, each, &test_error));
    double stress = 0;
    for (const csrd_bin *bin = each; bin < each + 8; bin++) {
        const double own =
            bin->velocity[CSRD_X] - RATE * (bin->centre[CSRD_Y] - all.centre[CSRD_Y]);
        stress +=
            (bin->stress_kinetic[0][0] - bin->density * pow(own - all.velocity[CSRD_X], 2)) / 8;
    }
    assert_near(all.stress_kinetic[0][0], stress, 1e-6);
    destroy_with_attachments(fluid);
}
END_TEST

/* The collision is tallied later, when the wall has already changed. */
START_TEST(a_sample_has_the_flow_of_its_own_time)
{
    saved_bytes saved[2];
    for (int reads = 0; reads < 2; reads++) {
        csrd_fluid *fluid = new_fluid(sheared_box(2));
        csrd_wall_options lid = face_options(CSRD_Y, CSRD_HIGH);
        (void)new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
        csrd_wall *wall = new_wall(fluid, lid);
        (void)new_measurement(fluid, false);
        run_steps(fluid, 1);
        if (reads)
            (void)fluid_hash(fluid);
        lid.velocity[CSRD_X] = 1;
        assert_ok(csrd_wall_set_options(wall, &lid, &test_error));
        run_steps(fluid, 1);
        saved[reads] = snapshot_of(fluid);
        destroy_with_attachments(fluid);
    }
    assert_same_snapshots(saved[0], saved[1]);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("measuring under shear", &tests);
    tcase_add_loop_test(tests, adding_the_flow_leaves_the_temperature, 0, 4);
    tcase_add_test(tests, walls_that_have_yet_to_drag_the_fluid_leave_it_too);
    tcase_add_loop_test(tests, one_collision_in_the_flow_measures_as_one_at_rest, 0, 4);
    tcase_add_loop_test(tests, the_whole_box_has_the_mean_stress_of_its_layers, 0, 2);
    tcase_add_test(tests, a_sample_has_the_flow_of_its_own_time);
    return suite;
}
