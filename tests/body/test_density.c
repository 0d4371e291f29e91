/* The model's per_cell is the solvent's true density, whatever solids come and go. */
#include "support/mechanics.h"
#include "support/snapshot.h"

#include <stdlib.h>

#define LAMBDA 10.0

/* Even at random, the 2^18 points that sample a volume would err by at most 0.1% of the box. */
#define SAMPLING 1e-3

enum {
    EDGE = 12
};

static csrd_fluid *new_box(int dim)
{
    return new_fluid(box_options(EDGE, EDGE, dim == 3 ? EDGE : 0));
}

static void assert_density(const csrd_fluid *fluid, double per_cell, double free_cells)
{
    const csrd_model model = fluid_model(fluid);
    const double slack = SAMPLING * pow(EDGE, model.dim) * per_cell;
    assert_near((double)csrd_fluid_particle_count(fluid), per_cell * free_cells, slack);
    assert_near(model.per_cell * free_cells, per_cell * free_cells, slack);
}

/* What lies beyond a plane at `height` above the centre. */
static double cap_volume(int dim, double radius, double height)
{
    if (dim == 3)
        return CSRD_PI * pow(radius - height, 2) * (2 * radius + height) / 3;
    return radius * radius * acos(height / radius) -
           height * sqrt(radius * radius - height * height);
}

START_TEST(creating_keeps_the_density_and_adding_keeps_the_solvent)
{
    const int dim = 2 + _i % 2;
    const csrd_body pipe = made_pipe(sphere_at(6, 6, 0, 6), dim);
    const double inside = CSRD_PI / 4 * pow(EDGE, dim);
    csrd_fluid *fluid = new_box(dim);
    csrd_bodies *bodies = (_i / 2 ? new_bodies_keeping_solvent : new_bodies)(fluid, 1, &pipe);
    assert_density(fluid, _i / 2 ? LAMBDA * 4 / CSRD_PI : LAMBDA, inside);
    ck_assert(_i / 2 || fluid_model(fluid).per_cell == LAMBDA);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* The wall takes a cap off a sphere's image, or off a cavity's. */
START_TEST(walls_and_bodies_may_come_in_either_order)
{
    const int dim = 2 + _i % 2;
    const bool is_hollow = _i / 2 % 2, keeps_solvent = _i / 4;
    csrd_body body = sphere_at(6, 1 + 2 * EDGE * !is_hollow, 6, 4);
    body.hollow = is_hollow;
    const double within = ball_volume(dim, 4) - cap_volume(dim, 4, 1);
    const double box = pow(EDGE, dim), free_cells = is_hollow ? within : box - within;
    csrd_fluid *fluid = new_box(dim);
    csrd_bodies *bodies =
        (keeps_solvent ? new_bodies_keeping_solvent : new_bodies)(fluid, 1, &body);
    const csrd_totals before = fluid_totals(fluid);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    assert_density(fluid, keeps_solvent ? LAMBDA * box / free_cells : LAMBDA, free_cells);
    assert_near(fluid_totals(fluid).temperature, before.temperature, ROUNDING);
    assert_near(fluid_totals(fluid).momentum[CSRD_X], 0, 1e-6);
    assert_solvent_clear(fluid, bodies);
    csrd_fluid *copy = restored_copy(fluid, 2); /* which needs every id once */
    ck_assert_uint_eq(fluid_hash(copy), fluid_hash(fluid));
    csrd_fluid_destroy(copy);
    csrd_fluid_destroy(fluid);
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(wall);
}
END_TEST

START_TEST(solvent_that_makes_up_for_a_wall_has_the_fluids_mixture)
{
    csrd_fluid *fluid = new_box(2);
    snapshot all = take_snapshot(fluid);
    memset(all.species, 7, (size_t)all.count);
    write_snapshot(fluid, &all);
    free_snapshot(&all);
    const csrd_body disc = sphere_at(6, 0, 0, 4);
    csrd_bodies *bodies = new_bodies(fluid, 1, &disc);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    all = take_snapshot(fluid);
    for (int64_t i = 0; i < all.count; i++)
        ck_assert(all.species[i] == 7);
    free_snapshot(&all);
    csrd_wall_destroy(wall);
    const double crowded = LAMBDA * (144 - 8 * CSRD_PI) / (144 - 16 * CSRD_PI);
    assert_density(fluid, crowded, 144 - 16 * CSRD_PI);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

static double slab(void *thickness, const double point[3])
{
    return fabs(point[CSRD_Y] - EDGE / 2.0) - *(const double *)thickness / 2;
}

static csrd_obstacle *new_slab(csrd_fluid *fluid, double thickness)
{
    const csrd_geometry geometry = {.distance = slab, .user = &thickness, .voxels = {1, 0, 1}};
    csrd_obstacle *obstacle;
    assert_ok(csrd_obstacle_create(fluid, &geometry, NULL, &obstacle, &test_error));
    return obstacle;
}

/* The next solid is thinner or thicker than the last, and a checkpoint comes between them. */
START_TEST(a_solid_that_is_remade_has_the_first_density)
{
    const double next = _i ? 2 : 6;
    csrd_fluid *first = new_box(2);
    csrd_obstacle_destroy(new_slab(first, 4));
    assert_density(first, LAMBDA * 8 / 12, 144);
    csrd_fluid *fluid = restored_copy(first, 1);
    csrd_obstacle *obstacle = new_slab(fluid, next);
    assert_density(fluid, LAMBDA, 12 * (12 - next));
    ck_assert(fluid_model(fluid).per_cell == LAMBDA);
    ck_assert_int_eq(csrd_fluid_renumberings(fluid), 2);
    csrd_fluid_destroy(first);
    csrd_fluid_destroy(fluid);
    csrd_obstacle_destroy(obstacle);
}
END_TEST

START_TEST(it_follows_resizing_removal_and_the_hosts_own_particles)
{
    csrd_fluid *fluid = new_box(2);
    csrd_body disc = sphere_at(6, 6, 0, 2);
    csrd_bodies *bodies = new_bodies(fluid, 1, &disc);
    const double particles = (double)csrd_fluid_particle_count(fluid);
    disc.radius = 4;
    assert_ok(csrd_bodies_set(bodies, 0, 1, &disc, &test_error));
    assert_near(fluid_model(fluid).per_cell * (144 - 16 * CSRD_PI), particles,
                4 * SAMPLING * particles); /* from a sixteenth of the points */
    snapshot all = take_snapshot(fluid);
    assert_ok(csrd_fluid_replace(fluid, 300, *all.position, *all.velocity, NULL, &test_error));
    assert_density(fluid, 300 / (144 - 16 * CSRD_PI), 144 - 16 * CSRD_PI);
    assert_ok(csrd_bodies_remove(bodies, 0, 1, &test_error));
    assert_near(fluid_model(fluid).per_cell, 300 / 144.0, ROUNDING);
    free_snapshot(&all);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* Single precision scales its sums and its kicks by the density. */
START_TEST(a_restart_goes_on_alike_after_the_density_has_followed)
{
    csrd_fluid_options options = box_options(EDGE, EDGE, 0);
    options.precision = _i;
    csrd_fluid *fluid = new_fluid(options);
    csrd_force *force;
    const csrd_force_options push = {.uniform = {0.01}, .field_size = {1, 1, 1}};
    assert_ok(csrd_force_create(fluid, &push, &force, &test_error));
    run_steps(fluid, 2);
    const csrd_body dish = made_pipe(sphere_at(6, 6, 0, 3), 2);
    csrd_bodies *bodies = new_bodies_keeping_solvent(fluid, 1, &dish);
    csrd_fluid *copy = restored_copy(fluid, 2);
    run_steps(fluid, 3);
    run_steps(copy, 3);
    assert_same_snapshots(snapshot_of(fluid), snapshot_of(copy));
    csrd_fluid_destroy(copy);
    csrd_fluid_destroy(fluid);
    csrd_bodies_destroy(bodies);
    csrd_force_destroy(force);
}
END_TEST

START_TEST(a_wall_that_fails_changes_nothing)
{
    csrd_fluid *fluid = new_box(2);
    const csrd_body disc = sphere_at(6, 1 + 2 * EDGE, 0, 4);
    csrd_bodies *bodies = new_bodies(fluid, 1, &disc);
    const csrd_wall_options options = face_options(CSRD_Y, CSRD_LOW);
    csrd_wall *wall = NULL;
    long failures = 0;
    for (; !wall; failures++) {
        saved_bytes before = snapshot_of(fluid);
        fail_allocation_after(failures);
        const csrd_status status = csrd_wall_create(fluid, &options, &wall, NULL);
        (void)stop_failing_allocations();
        ck_assert(status == (wall ? CSRD_OK : CSRD_ERROR_MEMORY));
        if (wall)
            free(before.bytes);
        else
            assert_same_snapshots(before, snapshot_of(fluid));
    }
    ck_assert_int_gt(failures, 4);
    csrd_fluid_destroy(fluid);
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(wall);
}
END_TEST

/* They start on top of each other and across a face, which a wall then closes. */
START_TEST(free_bodies_count_whole_wherever_they_start)
{
    csrd_fluid *fluid = new_box(_i);
    const csrd_body one = made_free(sphere_at(6, 0.5, 6, 2), _i);
    (void)new_bodies(fluid, 3, (csrd_body[]){one, one, one});
    (void)new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    assert_density(fluid, LAMBDA, pow(EDGE, _i) - 3 * ball_volume(_i, 2));
    run_steps(fluid, 3);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(it_follows_a_fixed_body_that_jumps_off_another)
{
    csrd_fluid *fluid = new_box(2);
    const csrd_body one = sphere_at(3, 3, 0, 3), moved = sphere_at(9, 9, 0, 3);
    csrd_bodies *bodies = new_bodies(fluid, 2, (csrd_body[]){one, one});
    assert_ok(csrd_bodies_set(bodies, 1, 1, &moved, &test_error));
    const double box = EDGE * EDGE, disc = ball_volume(2, 3);
    assert_density(fluid, LAMBDA * (box - disc) / (box - 2 * disc), box - 2 * disc);
    destroy_with_attachments(fluid);
}
END_TEST

static double post(void *user, const double point[3])
{
    (void)user;
    return hypot(point[0] - 3, point[1] - 3) - 2.5;
}

START_TEST(a_step_refuses_a_buried_body)
{
    csrd_fluid *fluid = new_box(2);
    csrd_body disc = made_free(sphere_at(3, 3, 0, 1), 2);
    csrd_bodies *bodies = new_bodies(fluid, 1, &disc);
    const csrd_body dish = made_pipe(sphere_at(8, 8, 0, 4), 2);
    assert_ok(_i ? csrd_bodies_carve(bodies, 1, &dish, &test_error)
                 : csrd_obstacle_create(fluid, &(csrd_geometry){.distance = post}, NULL,
                                        &(csrd_obstacle *){0}, &test_error));
    assert_fails(csrd_fluid_step(fluid, &test_error), CSRD_ERROR_STATE, "body 0 is free, but");
    disc.position[CSRD_X] = disc.position[CSRD_Y] = 8;
    assert_ok(csrd_bodies_set(bodies, 0, 1, &disc, &test_error));
    run_steps(fluid, 2);
    destroy_with_attachments(fluid);
}
END_TEST

START_TEST(a_second_obstacle_takes_only_its_own_solvent)
{
    csrd_fluid *fluid = new_box(2);
    csrd_obstacle *thin = new_slab(fluid, 2), *thick = new_slab(fluid, 6);
    assert_density(fluid, LAMBDA, 12 * 6);
    csrd_fluid_destroy(fluid);
    csrd_obstacle_destroy(thin);
    csrd_obstacle_destroy(thick);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("density", &tests);
    tcase_add_loop_test(tests, creating_keeps_the_density_and_adding_keeps_the_solvent, 0, 4);
    tcase_add_loop_test(tests, walls_and_bodies_may_come_in_either_order, 0, 8);
    tcase_add_test(tests, solvent_that_makes_up_for_a_wall_has_the_fluids_mixture);
    tcase_add_loop_test(tests, a_solid_that_is_remade_has_the_first_density, 0, 2);
    tcase_add_test(tests, it_follows_resizing_removal_and_the_hosts_own_particles);
    tcase_add_loop_test(tests, a_restart_goes_on_alike_after_the_density_has_followed, 0, 2);
    tcase_add_test(tests, a_wall_that_fails_changes_nothing);
    tcase_add_loop_test(tests, free_bodies_count_whole_wherever_they_start, 2, 4);
    tcase_add_test(tests, it_follows_a_fixed_body_that_jumps_off_another);
    tcase_add_loop_test(tests, a_step_refuses_a_buried_body, 0, 2);
    tcase_add_test(tests, a_second_obstacle_takes_only_its_own_solvent);
    ;
    return suite;
}
