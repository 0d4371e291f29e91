/* Obstacles among each other, walls, bodies and solutes: what they take, and what they keep out. */
#include "support/figure.h"

enum {
    OBSTACLES = 3
};

static void add_uptake(csrd_totals *books, const csrd_wall_uptake *uptake, const double velocity[3])
{
    books->energy += uptake->heat + dot(velocity, uptake->momentum);
    for (int axis = 0; axis < 3; axis++)
        books->momentum[axis] += uptake->momentum[axis];
}

static void assert_same_books(csrd_totals found, csrd_totals expected)
{
    assert_same_vector("the momentum", found.momentum, expected.momentum);
    assert_near(found.energy, expected.energy, ROUNDING * expected.energy);
}

/* A warm ball, a slip cuboid that overlaps it, and a mask, between walls. */
static void add_obstacles(csrd_fluid *fluid, int dim, csrd_obstacle *obstacles[OBSTACLES])
{
    figure cuboid = round_figure(dim, (double[3]){3, 5, 2}, 0);
    memcpy(cuboid.half, (double[3]){1.5, 1, 1.2}, sizeof cuboid.half);
    figure bump = figure_in(fluid, round_figure(dim, (double[3]){7, 0, 4}, 2));
    bump.images = FIGURE_ONCE;
    voxel_sample sample = sample_voxels(fluid, figure_geometry(&bump), (int[3]){3, 3, 3});
    obstacles[0] = obstacle_like(fluid, round_figure(dim, (double[3]){0.5, 4, 1}, 2),
                                 &(csrd_obstacle_options){.kT = SURFACE_KT});
    obstacles[1] = obstacle_like(fluid, turned_figure(cuboid, CSRD_Z, 0.5),
                                 &(csrd_obstacle_options){.slip = true});
    obstacles[2] = obstacle_from(fluid, sample_geometry(&sample, true), NULL);
    free_voxels(&sample);
}

typedef struct crowd {
    csrd_fluid *fluid;
    csrd_wall *walls[2];
    csrd_obstacle *obstacles[OBSTACLES];
    csrd_bodies *bodies;
    host_solutes solutes;
} crowd;

static crowd open_crowd(int dim, int rule)
{
    csrd_fluid_options options = with_rule(scaled_box(10, 8, dim == 3 ? 6 : 0), rule);
    options.model.per_cell = 4;
    crowd c = {.fluid = new_fluid(options)};
    for (int side = 0; side < 2; side++)
        c.walls[side] = new_wall(c.fluid, face_options(CSRD_Y, side));
    add_obstacles(c.fluid, dim, c.obstacles);
    csrd_body spheres[4];
    for (int k = 0; k < COUNT_OF(spheres); k++)
        spheres[k] = weighing(scaled_sphere(0, 0, 0, 0.7), 3);
    c.bodies = new_bodies(c.fluid, 0, NULL);
    assert_ok(csrd_bodies_scatter(c.bodies, 1, COUNT_OF(spheres), spheres, &test_error));
    assert_ok(csrd_bodies_carve(c.bodies, COUNT_OF(spheres), spheres, &test_error));
    c.solutes = host_solutes_in(c.fluid, 30);
    assert_ok(csrd_fluid_read(c.fluid, 30, NULL, *c.solutes.position, NULL, NULL, &test_error));
    return c;
}

static void close_crowd(crowd *c)
{
    host_solutes_free(&c->solutes);
    csrd_fluid_destroy(c->fluid);
    csrd_bodies_destroy(c->bodies);
    for (int k = 0; k < OBSTACLES; k++)
        csrd_obstacle_destroy(c->obstacles[k]);
    for (int side = 0; side < 2; side++)
        csrd_wall_destroy(c->walls[side]);
}

static csrd_totals books_of(const crowd *c)
{
    static const double at_rest[3];
    csrd_totals books = totals_with_bodies(c->fluid, c->bodies);
    const csrd_totals with = host_solutes_totals(&c->solutes, c->fluid),
                      without = fluid_totals(c->fluid);
    books.energy += with.energy - without.energy;
    for (int axis = 0; axis < 3; axis++)
        books.momentum[axis] += with.momentum[axis] - without.momentum[axis];
    for (int k = 0; k < OBSTACLES + 2; k++) {
        csrd_wall_uptake uptake = {0};
        if (k >= OBSTACLES)
            uptake = wall_uptake(c->walls[k - OBSTACLES]);
        else if (c->obstacles[k])
            assert_ok(csrd_obstacle_get_uptake(c->obstacles[k], &uptake, &test_error));
        add_uptake(&books, &uptake, at_rest);
    }
    return books;
}

static void assert_all_outside(const crowd *c, const csrd_obstacle *obstacle)
{
    assert_outside_obstacle(c->fluid, obstacle);
    for (int64_t i = 0; i < c->solutes.count; i++)
        if (distance_from_obstacle(obstacle, c->solutes.position[i]) < -ROUNDING)
            ck_abort_msg("solute %ld is inside an obstacle", (long)i);
    for (int64_t k = 0; k < csrd_bodies_count(c->bodies); k++) {
        const csrd_body sphere = body_of(c->bodies, k);
        ck_assert(distance_from_obstacle(obstacle, sphere.position) > sphere.radius - ROUNDING);
    }
}

static void run_crowd(crowd *c, int steps)
{
    const csrd_totals before = books_of(c);
    const csrd_solutes lent = host_solutes_lend_hitting(&c->solutes, 0, c->solutes.count);
    for (int step = 0; step < steps; step++) {
        assert_ok(csrd_fluid_stream_with(c->fluid, &lent, STEP, &test_error));
        assert_ok(csrd_fluid_collide_with(c->fluid, &lent, &test_error));
        for (int k = 0; k < OBSTACLES; k++)
            if (c->obstacles[k])
                assert_all_outside(c, c->obstacles[k]);
    }
    assert_same_books(books_of(c), before);
}

START_TEST(the_books_balance_and_everything_stays_out)
{
    crowd c = open_crowd(2 + _i % 2, _i / 2);
    run_crowd(&c, 100);
    ck_assert(take_uptake(c.obstacles[0]).heat > 0); /* it is cooler than the fluid */
    for (int k = 1; k < OBSTACLES; k++)
        assert_near(take_uptake(c.obstacles[k]).heat, 0, ROUNDING);
    close_crowd(&c);
}
END_TEST

START_TEST(the_solvent_fills_the_place_of_one_that_is_destroyed)
{
    crowd c = open_crowd(3, CSRD_COLLISION_SRD);
    const figure core = figure_in(c.fluid, round_figure(3, (double[3]){9.8, 3.5, 1}, 1));
    csrd_obstacle_destroy(c.obstacles[0]);
    c.obstacles[0] = NULL;
    run_crowd(&c, 60);
    snapshot all = take_snapshot(c.fluid);
    int inside = 0;
    for (int64_t i = 0; i < all.count; i++)
        inside += figure_distance(&core, all.position[i]) < 0;
    ck_assert_int_gt(inside, 0);
    free_snapshot(&all);
    close_crowd(&c);
}
END_TEST

/* A slanted rod's voxels are a little rough along it. */
START_TEST(a_sliding_rod_books_its_work)
{
    csrd_fluid *fluid = new_fluid(scaled_box(16, 8, 5));
    figure rod = turned_figure(round_figure(2, (double[3]){0.3, 0.2, 2}, 2), CSRD_Y, CSRD_PI / 2);
    rod = turned_figure(rod, CSRD_Z, atan2(8, 16));
    rod.images = FIGURE_ALL;
    const csrd_obstacle_options sliding = {.velocity = {1, 0.5}, .kT = _i * SURFACE_KT};
    csrd_obstacle *obstacle = obstacle_like(fluid, rod, &sliding);
    const csrd_totals before = fluid_totals(fluid);
    run_steps(fluid, 20);
    csrd_totals after = fluid_totals(fluid);
    ck_assert(dot(after.momentum, sliding.velocity) > 0.1 * MASS * (double)after.particles);
    const csrd_wall_uptake uptake = take_uptake(obstacle);
    add_uptake(&after, &uptake, sliding.velocity);
    assert_same_books(after, before);
    csrd_obstacle_destroy(obstacle);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Bounce-back in the wedge between the two would speed a particle up without end. */
START_TEST(a_sliding_wall_under_an_obstacle_pumps_nothing_up)
{
    csrd_fluid *fluid = new_fluid(scaled_box(12, 6, 0));
    csrd_wall_options belt = face_options(CSRD_Y, CSRD_LOW);
    belt.velocity[CSRD_X] = 1;
    csrd_wall *wall = new_wall(fluid, belt);
    figure roller = round_figure(2, (double[3]){6, 2.9}, 3);
    roller.images = FIGURE_ONCE;
    csrd_obstacle *obstacle = obstacle_like(fluid, roller, NULL);
    const double near_edge[3] = {CORNER + 4.83 * CELL, CORNER + 1e-4};
    ck_assert(distance_from_obstacle(obstacle, near_edge) > 0);
    snapshot after = stream_copies(fluid, 1, near_edge, (double[3]){1, -1});
    const csrd_wall_uptake by_wall = wall_uptake(wall), by_obstacle = take_uptake(obstacle);
    ck_assert_int_eq(by_obstacle.crushed, 0);
    ck_assert(dot(after.velocity[0], after.velocity[0]) < 100 * FLUID_KT / MASS);
    csrd_totals books = fluid_totals(fluid);
    add_uptake(&books, &by_wall, belt.velocity);
    add_uptake(&books, &by_obstacle, (double[3]){0});
    assert_same_books(books, (csrd_totals){.momentum = {MASS, -MASS}, .energy = MASS});
    assert_outside_obstacle(fluid, obstacle);
    free_snapshot(&after);
    csrd_obstacle_destroy(obstacle);
    csrd_wall_destroy(wall);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_wall_cannot_close_an_axis_along_which_it_varies)
{
    csrd_fluid *fluid = new_fluid(scaled_box(12, 8, 0));
    csrd_obstacle *obstacle = obstacle_like(fluid, round_figure(2, (double[3]){6, 4}, 2), NULL);
    const csrd_wall_options options = face_options(CSRD_Y, CSRD_LOW);
    csrd_wall *wall;
    csrd_error error;
    ck_assert_int_eq(csrd_wall_create(fluid, &options, &wall, &error), CSRD_ERROR_STATE);
    ck_assert_ptr_nonnull(strstr(error.message, "make the walls first"));
    csrd_obstacle_destroy(obstacle);
    csrd_wall_destroy(new_wall(fluid, options));
    csrd_fluid_destroy(fluid);
}
END_TEST

/* With no solvent to stop it, it rattles in the crease with the energy that it fell with. */
START_TEST(a_sphere_that_falls_into_a_groove_keeps_its_energy)
{
    csrd_fluid *fluid = new_empty_fluid(_i);
    figure room = round_figure(2, (double[3]){4, 4}, 0);
    room.half[0] = room.half[1] = 2.3;
    room.hollow = true;
    csrd_obstacle *obstacle = obstacle_like(fluid, turned_figure(room, CSRD_Z, 0.7), NULL);
    csrd_body sphere = weighing(scaled_sphere(4.1, 2.7, 0, 1), 10);
    sphere.force[CSRD_Y] = -10 * sphere.mass;
    csrd_bodies *bodies = new_bodies(fluid, 1, &sphere);
    const double start = sphere.position[CSRD_Y];
    for (int step = 0; step < 200; step++) {
        run_steps(fluid, 1);
        sphere = body_of(bodies, 0);
        ck_assert(distance_from_obstacle(obstacle, sphere.position) > sphere.radius - ROUNDING);
        assert_near(dot(sphere.velocity, sphere.velocity) / 2,
                    10 * (start - sphere.position[CSRD_Y]), ROUNDING);
    }
    csrd_bodies_destroy(bodies);
    csrd_obstacle_destroy(obstacle);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* In one short flight, the particles that meet a slab are those of the gas's one-way flux. */
START_TEST(a_reservoir_relabels_the_flux_that_meets_it)
{
    const int dim = _i;
    csrd_fluid_options options = dim == 3 ? scaled_box(8, 4, 8) : scaled_box(64, 4, 0);
    options.model.per_cell = 200;
    csrd_fluid *fluid = new_fluid(options);
    csrd_obstacle *slab =
        obstacle_like(fluid, slab_figure((double[3]){0, 1, 0}, (double[3]){0}, 1.7), NULL);
    const csrd_obstacle_options reservoir = {.fractions = {[3] = 0.25, [200] = 0.75}};
    assert_ok(csrd_obstacle_set_options(slab, &reservoir, &test_error));
    assert_ok(csrd_fluid_stream(fluid, STEP, &test_error));
    const double hits = 2 * 64 * 200 * sqrt(FLUID_KT / (2 * CSRD_PI * MASS)) * STEP / CELL;
    snapshot all = take_snapshot(fluid);
    int64_t counts[CSRD_SPECIES_LIMIT] = {-all.count};
    for (int64_t i = 0; i < all.count; i++)
        counts[all.species[i]]++;
    const csrd_wall_uptake uptake = take_uptake(slab);
    for (int species = 0; species < CSRD_SPECIES_LIMIT; species++) {
        const double expected = hits * (reservoir.fractions[species] - (species == 0));
        assert_near((double)counts[species], expected, 4 * sqrt(fabs(expected)));
        assert_near((double)uptake.species[species], (double)-counts[species], 0);
    }
    free_snapshot(&all);
    csrd_obstacle_destroy(slab);
    csrd_fluid_destroy(fluid);
}
END_TEST

START_TEST(a_particle_that_the_host_puts_inside_is_moved_out)
{
    csrd_fluid *fluid = new_empty_fluid(3);
    csrd_obstacle *obstacle = obstacle_like(fluid, round_figure(3, (double[3]){4, 4, 4}, 3), NULL);
    const double velocity[3] = {0.1, 0.2, 0.3}, middle = CORNER + 4 * CELL;
    snapshot after =
        stream_copies(fluid, 5, (double[3]){middle + _i * 2.8 * CELL, middle, middle}, velocity);
    assert_outside_obstacle(fluid, obstacle);
    assert_same_vector("the velocity", after.velocity[0], velocity);
    free_snapshot(&after);
    csrd_obstacle_destroy(obstacle);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The box has many tiles, most of them far from the surface. */
START_TEST(long_flights_from_far_tiles_are_stopped)
{
    csrd_fluid_options options = scaled_box(300, 60, 0);
    options.model.per_cell = 0.5;
    options.model.dt = _i ? 30 : STEP;
    csrd_fluid *fluid = new_fluid(options);
    const figure disc = figure_in(fluid, round_figure(2, (double[3]){130, 7}, 20));
    csrd_obstacle *obstacle = obstacle_like(fluid, disc, NULL);
    for (int step = 0; step < 5; step++) {
        run_steps(fluid, 1);
        assert_outside_obstacle(fluid, obstacle);
    }
    csrd_obstacle_destroy(obstacle);
    csrd_fluid_destroy(fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("an obstacle's books", &tests);
    tcase_add_loop_test(tests, the_books_balance_and_everything_stays_out, 0, 4);
    tcase_add_test(tests, the_solvent_fills_the_place_of_one_that_is_destroyed);
    tcase_add_loop_test(tests, a_sliding_rod_books_its_work, 0, 2);
    tcase_add_test(tests, a_wall_cannot_close_an_axis_along_which_it_varies);
    tcase_add_test(tests, a_sliding_wall_under_an_obstacle_pumps_nothing_up);
    tcase_add_loop_test(tests, a_sphere_that_falls_into_a_groove_keeps_its_energy, 2, 4);
    tcase_add_loop_test(tests, a_reservoir_relabels_the_flux_that_meets_it, 2, 4);
    tcase_add_loop_test(tests, a_particle_that_the_host_puts_inside_is_moved_out, 0, 2);
    tcase_add_loop_test(tests, long_flights_from_far_tiles_are_stopped, 0, 2);
    return suite;
}
