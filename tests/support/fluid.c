#include "support/fluid.h"

#include "fluid/fluid.h"

#include <stdlib.h>

csrd_precision test_precision(void)
{
    const char *name = getenv("CSRD_TEST_PRECISION");
    return name && strcmp(name, "single") == 0 ? CSRD_PRECISION_SINGLE : CSRD_PRECISION_DOUBLE;
}

csrd_fluid_options box_options(int64_t x, int64_t y, int64_t z)
{
    csrd_fluid_options options = csrd_fluid_defaults();
    options.model.dim = z ? 3 : 2;
    options.box[0] = x;
    options.box[1] = y;
    options.box[2] = z ? z : 1;
    options.precision = test_precision();
    options.threads = 1;
    return options;
}

csrd_model strongly_odd(int dim)
{
    csrd_model model = csrd_model_defaults();
    model.dim = dim;
    model.collision = CSRD_COLLISION_SRD_STRAIN;
    model.omega = (dim == 3 ? 130 : 90) * CSRD_PI / 180;
    model.theta = 120 * CSRD_PI / 180;
    model.dt = 0.03;
    return model;
}

csrd_fluid_options with_rule(csrd_fluid_options options, int collision)
{
    options.model.collision = collision;
    if (csrd_is_andersen(collision))
        options.model.theta = 0;
    return options;
}

csrd_fluid *new_fluid(csrd_fluid_options options)
{
    csrd_fluid *fluid;
    assert_ok(csrd_fluid_create(&options, &fluid, &test_error));
    return fluid;
}

csrd_thermostat *new_thermostat(csrd_fluid *fluid)
{
    csrd_thermostat *made;
    assert_ok(csrd_thermostat_create(fluid, NULL, &made, &test_error));
    return made;
}

void destroy_with_attachments(csrd_fluid *fluid)
{
    for (csrd_attachment *each = fluid->attachments; each; each = each->next)
        each->unclaimed = true;
    csrd_fluid_destroy(fluid);
}

void run_steps(csrd_fluid *fluid, int64_t steps)
{
    assert_ok(csrd_fluid_run(fluid, steps, NULL, &test_error));
}

uint64_t fluid_hash(csrd_fluid *fluid)
{
    uint64_t hash;
    assert_ok(csrd_fluid_get_hash(fluid, &hash, &test_error));
    return hash;
}

csrd_model fluid_model(const csrd_fluid *fluid)
{
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    return options.model;
}

csrd_totals fluid_totals(csrd_fluid *fluid)
{
    csrd_totals totals;
    assert_ok(csrd_fluid_get_totals(fluid, &totals, &test_error));
    return totals;
}

csrd_wall_options face_options(int axis, int side)
{
    csrd_wall_options options = csrd_wall_defaults();
    options.axis = (csrd_axis)axis;
    options.side = (csrd_side)side;
    return options;
}

csrd_wall *new_wall(csrd_fluid *fluid, csrd_wall_options options)
{
    csrd_wall *wall;
    assert_ok(csrd_wall_create(fluid, &options, &wall, &test_error));
    return wall;
}

csrd_wall_uptake wall_uptake(const csrd_wall *wall)
{
    csrd_wall_uptake uptake;
    assert_ok(csrd_wall_get_uptake(wall, &uptake, &test_error));
    return uptake;
}

snapshot take_snapshot(csrd_fluid *fluid)
{
    int64_t count = csrd_fluid_particle_count(fluid);
    snapshot particles = {count, calloc(count + 1, sizeof(double[3])),
                          calloc(count + 1, sizeof(double[3])), calloc(count + 1, 1)};
    assert_ok(csrd_fluid_read(fluid, count, NULL, (double *)particles.position,
                              (double *)particles.velocity, particles.species, &test_error));
    return particles;
}

void write_snapshot(csrd_fluid *fluid, const snapshot *particles)
{
    assert_ok(csrd_fluid_write(fluid, particles->count, NULL, (double *)particles->position,
                               (double *)particles->velocity, particles->species, &test_error));
}

void free_snapshot(snapshot *particles)
{
    free(particles->position);
    free(particles->velocity);
    free(particles->species);
}

walls_and_forcing add_walls_and_forcing(csrd_fluid *fluid)
{
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(fluid, &options, &test_error));
    walls_and_forcing pieces = {0};
    csrd_wall_options hot = face_options(CSRD_Y, CSRD_LOW),
                      sliding = face_options(CSRD_Y, CSRD_HIGH);
    hot.kT = 1.5;
    hot.fractions[1] = hot.fractions[4] = 0.5;
    sliding.velocity[CSRD_X] = 0.3;
    pieces.walls[0] = new_wall(fluid, hot);
    pieces.walls[1] = new_wall(fluid, sliding);
    if (options.model.dim == 3) {
        csrd_wall_options cold = face_options(CSRD_Z, CSRD_HIGH);
        cold.slip = true;
        cold.kT = 0.7;
        pieces.walls[2] = new_wall(fluid, cold);
    }

    csrd_thermostat_options thermostat = csrd_thermostat_defaults();
    csrd_reservoir_options reservoir = csrd_reservoir_defaults();
    thermostat.region.low[CSRD_X] = reservoir.region.low[CSRD_X] = -1.5;
    thermostat.region.high[CSRD_X] = reservoir.region.high[CSRD_X] = 2;
    reservoir.fractions[0] = 0.25;
    reservoir.fractions[2] = 0.75;
    assert_ok(csrd_thermostat_create(fluid, &thermostat, &pieces.thermostat, &test_error));
    assert_ok(csrd_reservoir_create(fluid, &reservoir, &pieces.reservoir, &test_error));

    csrd_force_options force = csrd_force_defaults();
    force.uniform[CSRD_Y] = -0.05;
    force.amplitude[CSRD_X] = 0.2;
    force.waves[CSRD_Y] = 1;
    force.field = (const double[]){0.1, 0, 0.1, 0, 0.1, -0.1};
    force.field_size[CSRD_X] = 2;
    assert_ok(csrd_force_create(fluid, &force, &pieces.force, &test_error));
    return pieces;
}

void remove_walls_and_forcing(walls_and_forcing *pieces)
{
    for (int k = 0; k < 3; k++)
        csrd_wall_destroy(pieces->walls[k]);
    csrd_thermostat_destroy(pieces->thermostat);
    csrd_reservoir_destroy(pieces->reservoir);
    csrd_force_destroy(pieces->force);
}
