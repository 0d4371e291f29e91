#include "support/reactive_solids.h"

/* A bumpy post across the periodic face of x, which varies along all axes. */
static double distance_to_post(void *user, const double point[3])
{
    const csrd_fluid_options *box = user;
    const double side = (double)box->box[CSRD_X], x = remainder(point[CSRD_X] - 0.3, side);
    return hypot(x, point[CSRD_Y] - 3.1) - 1.4 -
           0.3 * sin(2 * CSRD_PI * point[CSRD_Z] / (double)box->box[CSRD_Z]);
}

/* A sliding ceiling. */
static double distance_to_lid(void *user, const double point[3])
{
    const csrd_fluid_options *box = user;
    return (double)box->box[CSRD_Y] - 0.7 - point[CSRD_Y];
}

static void add_obstacles(reactive_solids *all, csrd_fluid_options *box)
{
    const csrd_geometry post = {.distance = distance_to_post,
                                .user = box,
                                .voxels = {2 * box->box[0], 2 * box->box[1], box->box[2]}};
    const csrd_geometry lid = {.distance = distance_to_lid, .user = box, .voxels = {1, 0, 1}};
    const csrd_obstacle_options warm = {
        .kT = 1.25, .conversion = {0.5, 0, 2}, .layer = {0.6, {0.5, 0, -1}}};
    const csrd_obstacle_options sliding = {.velocity = {0.25}, .fractions = {0.5, 0.5}};
    assert_ok(csrd_obstacle_create(all->fluid, &post, &warm, &all->obstacles[0], &test_error));
    assert_ok(csrd_obstacle_create(all->fluid, &lid, &sliding, &all->obstacles[1], &test_error));
}

/* One of each shape is thrown at a solid. */
static void add_site_bodies(reactive_solids *all, const csrd_model *model)
{
    csrd_site_body list[2] = {csrd_site_body_defaults(), csrd_site_body_defaults()};
    list[0].mass = list[1].mass = 60;
    list[0].position[CSRD_X] = 4.5;
    list[0].position[CSRD_Y] = 0.4;
    list[0].velocity[CSRD_Y] = -2;
    list[1].position[CSRD_X] = 6;
    list[1].position[CSRD_Y] = 4;
    list[1].motion = CSRD_MOTION_DRIVEN;
    list[1].spin[CSRD_Z] = 0.5;
    csrd_sites shape;
    assert_ok(csrd_sites_rod(model, 3, 0.5, &shape, &test_error));
    assert_ok(csrd_site_bodies_create(all->fluid, &shape, 2, list, &all->rods, &test_error));
    csrd_sites_free(&shape);
    list[0].position[CSRD_X] = 2.8;
    list[0].position[CSRD_Y] = 3;
    list[0].velocity[CSRD_X] = -2;
    list[0].torque[CSRD_Z] = 3;
    assert_ok(csrd_sites_spheroid(model, 1, 0.6, &shape, &test_error));
    assert_ok(csrd_site_bodies_create(all->fluid, &shape, 1, list, &all->spheroids, &test_error));
    csrd_sites_free(&shape);
}

reactive_solids reactive_solids_in(csrd_fluid_options options)
{
    reactive_solids all = {.fluid = new_fluid(options)};
    options.box[CSRD_Z] = options.model.dim == 3 ? options.box[CSRD_Z] : 1;
    csrd_wall_options floor = face_options(CSRD_Y, CSRD_LOW);
    floor.conversion = (csrd_conversion){1, 0, 1};
    floor.layer = (csrd_layer){0.8, {-0.4, 1}};
    all.wall = new_wall(all.fluid, floor);
    add_obstacles(&all, &options);
    csrd_body ball = made_free(sphere_at(6.3, 2.5, 1, 1), options.model.dim);
    ball.velocity[CSRD_X] = 3;
    ball.conversion = (csrd_conversion){0.75, 0, 3};
    ball.cap = 2;
    ball.layer = (csrd_layer){0.5, {-0.3, 0.2, 0, 1}};
    all.bodies = new_bodies(all.fluid, 1, &ball);
    add_site_bodies(&all, &options.model);
    const csrd_reaction list[] = {{{0, CSRD_NO_SPECIES}, {1, CSRD_NO_SPECIES}, .rate = 0.5},
                                  {{0, 1}, {2, 0}, .rate = 0.2}};
    assert_ok(csrd_reactions_create(all.fluid, 2, list, &all.reactions, &test_error));
    const csrd_force_options push = {
        .uniform = {0.1, -0.05}, .felt_by = CSRD_FELT_BY_SPECIES, .species = 1};
    assert_ok(csrd_force_create(all.fluid, &push, &all.force, &test_error));
    return all;
}

reactive_solids reactive_solids_of(csrd_fluid *fluid)
{
    reactive_solids all = {.fluid = fluid};
    assert_ok(csrd_wall_claim(fluid, &all.wall, &test_error));
    for (int k = 0; k < 2; k++)
        assert_ok(csrd_obstacle_claim(fluid, &all.obstacles[k], &test_error));
    assert_ok(csrd_bodies_claim(fluid, &all.bodies, &test_error));
    assert_ok(csrd_site_bodies_claim(fluid, &all.rods, &test_error));
    assert_ok(csrd_site_bodies_claim(fluid, &all.spheroids, &test_error));
    assert_ok(csrd_reactions_claim(fluid, &all.reactions, &test_error));
    assert_ok(csrd_force_claim(fluid, &all.force, &test_error));
    return all;
}

void reactive_solids_run(reactive_solids *all, int steps)
{
    csrd_fluid_options options;
    assert_ok(csrd_fluid_get_options(all->fluid, &options, &test_error));
    for (int step = 0; step < steps; step++) {
        double position[3] = {2.1, 3, 0}, velocity[3] = {-1 / options.model.dt, 0.5, 0};
        const csrd_solutes solute =
            csrd_solutes_describe(!csrd_fluid_rank(all->fluid), position, velocity, 3);
        assert_ok(csrd_fluid_stream_with(all->fluid, &solute, options.model.dt, &test_error));
        ck_assert(solute.count == 0 || velocity[CSRD_X] > 0);
        assert_ok(csrd_fluid_collide_with(all->fluid, &solute, &test_error));
    }
}

typedef struct readings {
    uint64_t hash;
    csrd_wall_uptake uptakes[3];
    csrd_body_impulse impulses[4];
    double sites[3 * 64];
    int64_t events[2];
    csrd_layer_totals layers;
} readings;

static void read_all(reactive_solids *all, readings *r)
{
    *r = (readings){.hash = fluid_hash(all->fluid), .uptakes = {wall_uptake(all->wall)}};
    for (int k = 0; k < 2; k++)
        assert_ok(csrd_obstacle_get_uptake(all->obstacles[k], &r->uptakes[1 + k], &test_error));
    assert_ok(csrd_bodies_get_impulses(all->bodies, 0, 1, r->impulses, &test_error));
    assert_ok(csrd_site_bodies_get_impulses(all->rods, 0, 2, r->impulses + 1, &test_error));
    assert_ok(csrd_site_bodies_get_impulses(all->spheroids, 0, 1, r->impulses + 3, &test_error));
    ck_assert_int_le(2 * csrd_site_bodies_site_count(all->rods), COUNT_OF(r->sites) / 3);
    assert_ok(csrd_site_bodies_get_sites(all->rods, 0, 2, r->sites, &test_error));
    assert_ok(csrd_reactions_get_events(all->reactions, 0, 2, r->events, &test_error));
    assert_ok(csrd_fluid_get_layer_totals(all->fluid, &r->layers, &test_error));
}

void assert_same_reactive_solids(reactive_solids *first, reactive_solids *second)
{
    static readings seen[2];
    read_all(first, &seen[0]);
    read_all(second, &seen[1]);
    ck_assert_uint_eq(seen[0].hash, seen[1].hash);
    ck_assert_mem_eq(&seen[0], &seen[1], sizeof *seen);
    ck_assert(seen->uptakes[0].species[1] < 0 && seen->uptakes[1].species[2] < 0);
    ck_assert(seen->impulses[0].converted > 0 && seen->events[0] > 0 && seen->events[1] > 0);
    ck_assert(seen->impulses[1].contact_momentum[CSRD_Y] > 0);
    ck_assert(seen->layers.energy != 0 && seen->layers.chemical_work != 0);
}

void reactive_solids_destroy(reactive_solids *all)
{
    csrd_obstacle_destroy(all->obstacles[0]);
    csrd_site_bodies_destroy(all->rods);
    csrd_fluid_destroy(all->fluid);
    csrd_wall_destroy(all->wall);
    csrd_obstacle_destroy(all->obstacles[1]);
    csrd_bodies_destroy(all->bodies);
    csrd_site_bodies_destroy(all->spheroids);
    csrd_reactions_destroy(all->reactions);
    csrd_force_destroy(all->force);
}
