#include "support/every_kind.h"

static csrd_bodies *add_bodies(csrd_fluid *fluid, int dim)
{
    csrd_body list[2] = {csrd_body_defaults(), csrd_body_defaults()};
    for (int axis = 0; axis < 3; axis++) {
        list[0].position[axis] = 1.25;
        list[1].position[axis] = 3;
    }
    list[0].radius = 1;
    list[0].motion = CSRD_MOTION_FREE;
    list[0].mass = 40;
    list[0].squirm[0] = 0.125;
    list[1].radius = 0.5;
    list[1].shape = dim == 3 ? CSRD_SHAPE_CYLINDER : CSRD_SHAPE_SPHERE;
    list[1].kT = 1.25;
    list[1].spin[CSRD_Z] = 0.5;
    csrd_bodies *bodies;
    assert_ok(csrd_bodies_create(fluid, 2, list, &bodies, &test_error));
    return bodies;
}

every_kind every_kind_in(csrd_fluid_options options)
{
    every_kind all = {.fluid = new_fluid(options)};
    all.pieces = add_walls_and_forcing(all.fluid);
    all.bodies = add_bodies(all.fluid, options.model.dim);
    const csrd_measurement_options profile = {
        .resolve[CSRD_Y] = true, .heat_flux = true, .stress = true, .species = 2, .every = 1};
    const csrd_measurement_options mean = csrd_measurement_defaults();
    assert_ok(csrd_measurement_create(all.fluid, &profile, &all.profile, &test_error));
    assert_ok(csrd_measurement_create(all.fluid, &mean, &all.mean, &test_error));
    assert_ok(csrd_checkpoint_set_note(all.fluid, 5, "note", &test_error));
    return all;
}

every_kind every_kind_of(csrd_fluid *fluid)
{
    every_kind all = {.fluid = fluid};
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    for (int k = 0; k < options.model.dim; k++)
        assert_ok(csrd_wall_claim(fluid, &all.pieces.walls[k], &test_error));
    assert_ok(csrd_thermostat_claim(fluid, &all.pieces.thermostat, &test_error));
    assert_ok(csrd_reservoir_claim(fluid, &all.pieces.reservoir, &test_error));
    assert_ok(csrd_force_claim(fluid, &all.pieces.force, &test_error));
    assert_ok(csrd_bodies_claim(fluid, &all.bodies, &test_error));
    assert_ok(csrd_measurement_claim(fluid, &all.profile, &test_error));
    assert_ok(csrd_measurement_claim(fluid, &all.mean, &test_error));
    return all;
}

void every_kind_run(every_kind *all, int steps)
{
    for (int step = 0; step < steps; step++) {
        double position[3] = {3.5, 0.75, 2}, velocity[3] = {0.5, -0.25, 0};
        const int64_t count =
            csrd_fluid_step_number(all->fluid) % 2 && !csrd_fluid_rank(all->fluid);
        csrd_solutes solutes = csrd_solutes_describe(count, position, velocity, 3);
        solutes.hit_bodies = false;
        assert_ok(csrd_fluid_step_with(all->fluid, &solutes, &test_error));
    }
}

void every_kind_destroy(every_kind *all)
{
    csrd_fluid_destroy(all->fluid);
    remove_walls_and_forcing(&all->pieces);
    csrd_bodies_destroy(all->bodies);
    csrd_measurement_destroy(all->profile);
    csrd_measurement_destroy(all->mean);
}
