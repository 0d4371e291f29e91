/* Walls that come before or after bodies and regions. */
#include "support/mechanics.h"

#define LENGTH (SIDE * CELL)

static csrd_fluid *new_sparse_fluid(int dim)
{
    csrd_fluid_options options = scaled_box(SIDE, SIDE, dim == 3 ? SIDE : 0);
    options.model.per_cell = 3;
    return new_fluid(options);
}

static csrd_wall *new_sliding_wall(csrd_fluid *fluid, int axis)
{
    csrd_wall_options options = face_options(axis, CSRD_LOW);
    options.velocity[1 - axis] = axis == CSRD_X ? 0 : 0.3;
    options.kT = axis == CSRD_X ? SURFACE_KT : 0;
    return new_wall(fluid, options);
}

/* The bodies share cut cells with both walls and with each other. There are six orders. */
static uint64_t hash_after_creating(int dim, int order)
{
    csrd_body list[] = {weighing(scaled_sphere(1.3, 1.3, 4, 1.2), 10),
                        scaled_sphere(3.8, 1.25, 4, 1.2)};
    list[1].spin[CSRD_Z] = 0.5;
    csrd_fluid *fluid = new_sparse_fluid(dim);
    csrd_wall *walls[2];
    csrd_bodies *bodies = NULL;
    for (int made = 0; made <= 2; made++) {
        if (made == order % 3)
            bodies = new_bodies(fluid, COUNT_OF(list), list);
        if (made < 2)
            walls[made] = new_sliding_wall(fluid, made ^ order / 3);
    }
    run_steps(fluid, 10);
    const uint64_t hash = fluid_hash(fluid);
    csrd_fluid_destroy(fluid);
    csrd_bodies_destroy(bodies);
    csrd_wall_destroy(walls[0]);
    csrd_wall_destroy(walls[1]);
    return hash;
}

START_TEST(the_order_of_creation_changes_no_bit)
{
    const uint64_t first = hash_after_creating(_i, 0);
    for (int order = 1; order < 6; order++)
        ck_assert_uint_eq(hash_after_creating(_i, order), first);
}
END_TEST

START_TEST(a_late_wall_finds_bodies_where_their_images_were)
{
    csrd_body list[] = {
        weighing(scaled_sphere(2, 4 + 3 * SIDE, 4, 1.2), 10), scaled_sphere(6, 2 - SIDE, 4, 1.5),
        weighing(scaled_sphere(5 + SIDE, -0.3, 1, 1), 10), scaled_sphere(2, -0.8, 6, 1),
        weighing(scaled_sphere(7.5, -0.4, 6, 0.7), 10)};
    list[3].velocity[CSRD_Y] = -0.01;
    list[4].lock_velocity[CSRD_Y] = true; /* but a free body must be between the walls */
    csrd_fluid *fluid = new_sparse_fluid(_i);
    csrd_bodies *bodies = new_bodies(fluid, COUNT_OF(list), list);
    run_steps(fluid, 1);
    assert_ok(csrd_bodies_get(bodies, 0, COUNT_OF(list), list, &test_error));
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    for (int k = 0; k < COUNT_OF(list); k++) {
        list[k].position[CSRD_Y] += (k == 0 ? -3 : 1) * LENGTH;
        assert_same_vector("the position", body_of(bodies, k).position, list[k].position);
    }
    assert_solvent_clear(fluid, bodies);
    run_steps(fluid, 5);
    assert_solvent_clear(fluid, bodies);
    csrd_wall_destroy(wall);
    run_steps(fluid, 1);
    assert_solvent_clear(fluid, bodies);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* It is fixed, or travels along the wall, or is a rotor whose axle lies behind the wall. */
START_TEST(a_bump_stays_on_its_wall)
{
    csrd_body bump = weighing(scaled_sphere(4, -1, 4, 2), 10);
    bump.motion = _i == 2 ? CSRD_MOTION_HOSTED : CSRD_MOTION_DRIVEN;
    bump.velocity[CSRD_X] = _i == 1 ? 0.3 : 0;
    bump.lock_velocity[CSRD_Y] = _i == 2;
    csrd_fluid *fluid = new_sparse_fluid(3);
    csrd_bodies *bodies = new_bodies(fluid, 1, &bump);
    csrd_wall *wall = new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    assert_same_vector("the position", body_of(bodies, 0).position, bump.position);
    csrd_wall_destroy(wall);
    csrd_bodies_destroy(bodies);
    csrd_fluid_destroy(fluid);
}
END_TEST

/* A thermostat and a reservoir, on the cells from `low` to `high` along y. */
static uint64_t hash_with_regions(double low, double high, bool wall_is_first)
{
    csrd_fluid *fluid = new_sparse_fluid(2);
    csrd_wall *wall = wall_is_first ? new_wall(fluid, face_options(CSRD_Y, CSRD_LOW)) : NULL;
    csrd_thermostat_options heating = csrd_thermostat_defaults();
    csrd_reservoir_options dyeing = csrd_reservoir_defaults();
    heating.region.low[CSRD_Y] = dyeing.region.low[CSRD_Y] = CORNER + low * CELL;
    heating.region.high[CSRD_Y] = dyeing.region.high[CSRD_Y] = CORNER + high * CELL;
    dyeing.fractions[3] = 1;
    csrd_thermostat *thermostat;
    csrd_reservoir *reservoir;
    assert_ok(csrd_thermostat_create(fluid, &heating, &thermostat, &test_error));
    assert_ok(csrd_reservoir_create(fluid, &dyeing, &reservoir, &test_error));
    wall = wall ? wall : new_wall(fluid, face_options(CSRD_Y, CSRD_LOW));
    run_steps(fluid, 5);
    const uint64_t hash = fluid_hash(fluid);
    csrd_fluid_destroy(fluid);
    csrd_wall_destroy(wall);
    csrd_thermostat_destroy(thermostat);
    csrd_reservoir_destroy(reservoir);
    return hash;
}

START_TEST(a_late_wall_cuts_a_region_that_wrapped)
{
    ck_assert_uint_eq(hash_with_regions(-2, 3, false), hash_with_regions(0, 3, true));
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("early and late walls", &tests);
    tcase_add_loop_test(tests, the_order_of_creation_changes_no_bit, 2, 4);
    tcase_add_loop_test(tests, a_late_wall_finds_bodies_where_their_images_were, 2, 4);
    tcase_add_loop_test(tests, a_bump_stays_on_its_wall, 0, 3);
    tcase_add_test(tests, a_late_wall_cuts_a_region_that_wrapped);
    return suite;
}
