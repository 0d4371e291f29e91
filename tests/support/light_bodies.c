#include "support/light_bodies.h"

#include "surface/surfaces.h"

struct flight_watch {
    const csrd_fluid *fluid;
    int64_t rewinds, extra_rounds; /* at its start */
};

static int64_t extra_rounds(const csrd_fluid *fluid)
{
    const csrd_surfaces *surfaces = csrd_surfaces_find(fluid);
    return surfaces ? surfaces->flights.extra_rounds : 0;
}

flight_watch *watch_flights(csrd_fluid *fluid)
{
    flight_watch *watch = malloc(sizeof *watch);
    ck_assert_ptr_nonnull(watch);
    *watch = (flight_watch){fluid, fluid->rewinds, extra_rounds(fluid)};
    return watch;
}

int rewinds_seen(const flight_watch *watch)
{
    return (int)(watch->fluid->rewinds - watch->rewinds);
}

int links_seen(const flight_watch *watch)
{
    return (int)(extra_rounds(watch->fluid) - watch->extra_rounds);
}

void end_watch(flight_watch *watch)
{
    free(watch);
}

csrd_fluid_options light_bodies_box(int dim)
{
    csrd_fluid_options options = dim == 3 ? scaled_box(16, 12, 7) : scaled_box(32, 24, 0);
    options.model.per_cell = 1.5;
    return options;
}

static csrd_bodies *carve_light_bodies(csrd_fluid *fluid)
{
    csrd_body post = scaled_sphere(3, 4, 2, 1.5), list[12];
    post.spin[CSRD_Z] = 0.3;
    csrd_bodies *bodies = new_bodies(fluid, 1, &post);
    for (int k = 0; k < COUNT_OF(list); k++) {
        list[k] = weighing(scaled_sphere(0, 0, 0, 0.7 + 0.05 * k), 1 + k % 3);
        list[k].slip = k % 4 == 1;
        list[k].kT = k % 5 == 2 ? SURFACE_KT : 0;
        list[k].lock_velocity[CSRD_X] = k == 7;
    }
    assert_ok(csrd_bodies_scatter(bodies, 1, COUNT_OF(list), list, &test_error));
    assert_ok(csrd_bodies_carve(bodies, COUNT_OF(list), list, &test_error));
    return bodies;
}

light_bodies light_bodies_in(csrd_fluid_options options)
{
    light_bodies scene = {.fluid = new_fluid(options)};
    csrd_wall_options wall = face_options(CSRD_Y, CSRD_LOW);
    wall.kT = SURFACE_KT;
    wall.fractions[1] = wall.fractions[2] = 0.5;
    scene.wall = new_wall(scene.fluid, wall);
    csrd_force_options force = csrd_force_defaults();
    force.amplitude[CSRD_X] = 0.8;
    force.waves[CSRD_Y] = 1;
    assert_ok(csrd_force_create(scene.fluid, &force, &scene.force, &test_error));
    scene.bodies = carve_light_bodies(scene.fluid);
    csrd_measurement_options measured = csrd_measurement_defaults();
    measured.stress = true;
    assert_ok(csrd_measurement_create(scene.fluid, &measured, &scene.measurement, &test_error));
    scene.solutes = host_solutes_among(scene.fluid, scene.bodies, 150);
    for (int64_t i = 0; i < scene.solutes.count; i++)
        for (int axis = 0; axis < 3; axis++)
            scene.solutes.velocity[i][axis] *= 10;
    return scene;
}

void light_bodies_run(light_bodies *scene, int64_t first, int64_t count, int steps)
{
    const csrd_solutes lent = host_solutes_lend_hitting(&scene->solutes, first, count);
    for (int step = 0; step < steps; step++) {
        assert_ok(csrd_fluid_stream_with(scene->fluid, &lent, STEP, &test_error));
        assert_ok(csrd_fluid_collide_with(scene->fluid, &lent, &test_error));
    }
}

void assert_same_light_bodies(light_bodies *a, light_bodies *b)
{
    ck_assert_uint_eq(fluid_hash(a->fluid), fluid_hash(b->fluid));
    assert_same_bodies(a->bodies, b->bodies);
    const csrd_wall_uptake uptakes[] = {wall_uptake(a->wall), wall_uptake(b->wall)};
    ck_assert_mem_eq(&uptakes[0], &uptakes[1], sizeof *uptakes);
    csrd_bin bins[2];
    assert_ok(csrd_measurement_read(a->measurement, 0, 1, &bins[0], &test_error));
    assert_ok(csrd_measurement_read(b->measurement, 0, 1, &bins[1], &test_error));
    ck_assert_mem_eq(&bins[0], &bins[1], sizeof *bins);
}

void light_bodies_destroy(light_bodies *scene)
{
    csrd_fluid_destroy(scene->fluid);
    csrd_wall_destroy(scene->wall);
    csrd_force_destroy(scene->force);
    csrd_bodies_destroy(scene->bodies);
    csrd_measurement_destroy(scene->measurement);
    host_solutes_free(&scene->solutes);
}
