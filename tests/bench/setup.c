#include "bench/setup.h"

#include "base/model.h"
#include "bench/race.h"
#include "bench/timing.h"

#include <math.h>

static csrd_fluid_options options_of(const setup *s)
{
    csrd_fluid_options options = cube_options(s->side);
    for (int axis = 0; axis < 3; axis++)
        options.box[axis] = s->box[axis] ? s->box[axis] : s->side;
    options.model.per_cell = s->per_cell > 0 ? s->per_cell : options.model.per_cell;
    options.model.dt = s->dt > 0 ? s->dt : options.model.dt;
    options.model.collision = s->collision;
    options.model.theta *= !csrd_is_andersen(s->collision);
    options.threads = s->threads ? s->threads : 1;
    options.kernel = s->kernel;
    options.precision = s->precision;
    return options;
}

/* A gyroid, with a period of about 20 cells, whose solid takes a third of the box. */
static double distance_to_gyroid(void *side, const double point[3])
{
    const double length = *(int *)side, k = 2 * CSRD_PI * round(length / 20) / length;
    double sum = 0.5;
    for (int axis = 0; axis < 3; axis++)
        sum += sin(k * point[axis]) * cos(k * point[(axis + 1) % 3]);
    return sum / (1.5 * k);
}

static void attach_pores_and_reactions(setup *s)
{
    const csrd_geometry gyroid = {.distance = distance_to_gyroid, .user = &s->side};
    if (s->pores)
        check(csrd_obstacle_create(s->fluid, &gyroid, NULL, &s->gyroid, &error));
    const csrd_reaction list[] = {{{0, 0}, {0, 1}, .rate = 0.01},
                                  {{1, CSRD_NO_SPECIES}, {0, CSRD_NO_SPECIES}, .rate = 0.1}};
    if (s->reacts)
        check(csrd_reactions_create(s->fluid, 2, list, &s->reactions, &error));
}

static void attach(setup *s)
{
    const csrd_thermostat_options everywhere = csrd_thermostat_defaults();
    if (s->thermostat)
        check(csrd_thermostat_create(s->fluid, &everywhere, &s->held, &error));
    const csrd_force_options weak = {.uniform[CSRD_Z] = 1e-3};
    if (s->force)
        check(csrd_force_create(s->fluid, &weak, &s->pushed, &error));
    const csrd_shear_options slow = {CSRD_X, CSRD_Y, .rate = 0.2 / s->side};
    if (s->shear)
        check(csrd_shear_create(s->fluid, &slow, &s->sheared, &error));
    csrd_chirality_options half = csrd_chirality_defaults();
    half.region.high[CSRD_X] = s->side / 2.0;
    if (s->theta_map)
        check(csrd_chirality_create(s->fluid, &half, &s->map, &error));
    const csrd_pipe_walls pipe = csrd_pipe_walls_for(CSRD_EXPERIMENT_HEAT, CSRD_Y, 1, 0.2);
    for (int face = 0; s->pipe && face < CSRD_PIPE_FACES; face++)
        check(csrd_wall_create(s->fluid, &pipe.at[face], &s->walls[face], &error));
    for (int side = 0; s->plates && side < 2; side++) {
        csrd_wall_options plate = csrd_wall_defaults();
        plate.axis = CSRD_Y;
        plate.side = (csrd_side)side;
        check(csrd_wall_create(s->fluid, &plate, &s->walls[side], &error));
    }
    const csrd_measurement_options wanted = {.resolve = {s->as_field, true, s->as_field},
                                             .heat_flux = s->measures >= HEAT_FLUX,
                                             .stress = s->measures == STRESS,
                                             .species = s->with_species ? 0 : CSRD_NO_SPECIES,
                                             .every = 1};
    if (s->measures != NOTHING)
        check(csrd_measurement_create(s->fluid, &wanted, &s->measurement, &error));
}

void set_up(setup *s, int side)
{
    s->side = side;
    const csrd_fluid_options options = options_of(s);
    check(csrd_fluid_create(&options, &s->fluid, &error));
    attach(s);
    attach_pores_and_reactions(s);
    check(csrd_fluid_run(s->fluid, AGE, NULL, &error));
}

void tear_down(setup *s)
{
    csrd_fluid_destroy(s->fluid);
    csrd_thermostat_destroy(s->held);
    csrd_force_destroy(s->pushed);
    csrd_shear_destroy(s->sheared);
    csrd_chirality_destroy(s->map);
    csrd_measurement_destroy(s->measurement);
    csrd_obstacle_destroy(s->gyroid);
    csrd_reactions_destroy(s->reactions);
    for (int face = 0; face < CSRD_PIPE_FACES; face++)
        csrd_wall_destroy(s->walls[face]);
}

void take_step(const setup *s)
{
    if (!s->is_apart) {
        check(csrd_fluid_step(s->fluid, &error));
        return;
    }
    check(csrd_fluid_stream(s->fluid, options_of(s).model.dt, &error));
    check(csrd_fluid_collide(s->fluid, &error));
}

suspension suspend(csrd_fluid *fluid, int side, double radius, double axial, double fraction,
                   csrd_motion motion)
{
    const double volume = 4 * CSRD_PI / 3 * radius * radius * (axial > 0 ? axial : radius);
    suspension s = {.count = llround(fraction * pow(side, 3) / volume)};
    s.list = calloc((size_t)s.count, sizeof *s.list);
    for (int64_t i = 0; s.list && i < s.count; i++) {
        s.list[i] = csrd_body_defaults();
        s.list[i].shape = axial > 0 ? CSRD_SHAPE_SPHEROID : CSRD_SHAPE_SPHERE;
        s.list[i].axial = axial;
        s.list[i].radius = radius;
        s.list[i].motion = motion;
        s.list[i].mass = csrd_model_defaults().per_cell * volume;
    }
    check(csrd_bodies_create(fluid, 0, NULL, &s.bodies, &error));
    check(csrd_bodies_scatter(s.bodies, 1, s.count, s.list, &error));
    check(csrd_bodies_add(s.bodies, s.count, s.list, &error));
    return s;
}

void end_suspension(suspension *s)
{
    free(s->list);
    csrd_bodies_destroy(s->bodies);
}

csrd_interaction *add_repulsion(csrd_fluid *fluid, csrd_things things, double offset)
{
    csrd_interaction_options pair = csrd_interaction_defaults(CSRD_INTERACTION_PAIR);
    pair.first.things = pair.second.things = things;
    pair.potential = (csrd_potential){CSRD_POTENTIAL_WCA, 1, 1, .offset = offset};
    csrd_interaction *made;
    check(csrd_interaction_create(fluid, &pair, &made, &error));
    return made;
}

solution dissolve(csrd_fluid *fluid, int side, double beads_a_cell, double bending)
{
    csrd_polymer_options chains = csrd_polymer_defaults();
    chains.length = 40;
    chains.count = llround(beads_a_cell * pow(side, 3) / (double)chains.length);
    chains.bond = (csrd_potential){CSRD_POTENTIAL_FENE, 30, .length = 1.5};
    chains.bending = bending;
    solution s;
    check(csrd_beads_create(fluid, 0, NULL, &s.beads, &error));
    s.pairs = add_repulsion(fluid, CSRD_THINGS_BEADS, 0);
    check(csrd_beads_grow(s.beads, &chains, NULL, &error));
    return s;
}

void end_solution(solution *s)
{
    csrd_beads_destroy(s->beads);
    csrd_interaction_destroy(s->pairs);
}
