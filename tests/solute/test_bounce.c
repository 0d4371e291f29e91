/* Solutes between walls. */
#include "support/fluid.h"
#include "support/host_solutes.h"

typedef struct room {
    csrd_fluid *fluid;
    csrd_wall *walls[6];
    int wall_count;
} room;

static void add_wall(room *r, int axis, int side, bool slip, double sliding)
{
    csrd_wall_options options = face_options(axis, side);
    options.slip = slip;
    options.velocity[axis == CSRD_X ? CSRD_Y : CSRD_X] = sliding;
    r->walls[r->wall_count++] = new_wall(r->fluid, options);
}

static void leave(room *r)
{
    for (int k = 0; k < r->wall_count; k++)
        csrd_wall_destroy(r->walls[k]);
    csrd_fluid_destroy(r->fluid);
}

/* A solute of mass 3 has gone for 0.1 from (100, 1, 0.1), with the velocity (2, 4, vz). The gap is
 * one cell. */
START_TEST(a_bounce_follows_the_exact_path)
{
    const struct {
        bool slip;
        double sliding, vz, position[3], velocity[3];
    } cases[] = {{true, 0, -4, {100.2, 1.4, 0.3}, {2, 4, 4}},
                 {false, 0, -4, {99.9, 0.8, 0.3}, {-2, -4, 4}},
                 {false, 5, -4, {100.65, 0.8, 0.3}, {8, -4, 4}},
                 {false, 0, 12, {100.2, 1.4, 0.7}, {2, 4, -12}}, /* off the bare face */
                 {true, 0, -55, {100.2, 1.4, 0.6}, {2, 4, -55}}, /* six times */
                 {false, 0, -1, {100.2, 1.4, 0}, {2, 4, -1}}};   /* ends exactly on the wall */
    room r = {.fluid = new_fluid(box_options(3, 3, 1))};
    add_wall(&r, CSRD_Z, CSRD_LOW, cases[_i].slip, cases[_i].sliding);
    const double first_velocity[3] = {2, 4, cases[_i].vz};
    double position[3] = {100.2, 1.4, 0.1 + 0.1 * cases[_i].vz}, velocity[3] = {2, 4, cases[_i].vz};
    const csrd_solutes lent = csrd_solutes_describe(1, position, velocity, 3);
    assert_ok(csrd_fluid_bounce(r.fluid, &lent, 0.1, &test_error));
    const csrd_wall_uptake uptake = wall_uptake(r.walls[0]);
    for (int axis = 0; axis < 3; axis++) {
        assert_near(position[axis], cases[_i].position[axis], 1e-12);
        assert_near(velocity[axis], cases[_i].velocity[axis], 0);
        if (_i < 3)
            assert_near(uptake.momentum[axis], 3 * (first_velocity[axis] - velocity[axis]), 1e-12);
    }
    assert_near(uptake.heat, 0, 1e-12);
    leave(&r);
}
END_TEST

/* Walls on every face, of which one slides and one is hot; some solutes cross the box many times in
 * a small step. A step refuses any solute that is outside. */
START_TEST(none_leaks_and_the_walls_account_for_what_is_lost)
{
    csrd_fluid_options options = box_options(4, 1, _i == 3 ? 3 : 0);
    options.origin[CSRD_Y] = -1234.56;
    options.model.cell = 0.3;
    options.model.mass = 2;
    const double sliding = 0.05; /* slow, or its work would dwarf the energy at the start */
    room r = {.fluid = new_fluid(options)};
    for (int face = 0; face < 2 * _i; face++)
        add_wall(&r, face / 2, face % 2, face % 3 == 1, face == 2 ? sliding : 0);
    csrd_wall_options hot = face_options(CSRD_X, CSRD_LOW);
    hot.kT = 2;
    assert_ok(csrd_wall_set_options(r.walls[0], &hot, &test_error));
    host_solutes solutes = host_solutes_in(r.fluid, 60);
    for (int axis = 0; axis < _i; axis++)
        solutes.velocity[0][axis] = solutes.velocity[3][axis] = 300 - 70 * axis;

    const csrd_solutes lent = host_solutes_lend(&solutes, 0, solutes.count);
    const csrd_totals before = host_solutes_totals(&solutes, r.fluid);
    for (int small = 1; small <= 1200; small++) {
        host_solutes_drift(&solutes, 0.025);
        assert_ok(csrd_fluid_bounce(r.fluid, &lent, 0.025, &test_error));
        if (small % 4 == 0)
            assert_ok(csrd_fluid_step_with(r.fluid, &lent, &test_error));
    }
    csrd_totals after = host_solutes_totals(&solutes, r.fluid);
    for (int k = 0; k < r.wall_count; k++) {
        const csrd_wall_uptake uptake = wall_uptake(r.walls[k]);
        after.energy += uptake.heat + (k == 2 ? sliding * uptake.momentum[CSRD_X] : 0);
        for (int axis = 0; axis < 3; axis++)
            after.momentum[axis] += uptake.momentum[axis];
    }
    assert_near(after.energy / before.energy, 1, 1e-10);
    for (int axis = 0; axis < 3; axis++)
        assert_near(after.momentum[axis], before.momentum[axis], 1e-10 * sqrt(before.energy));
    host_solutes_free(&solutes);
    leave(&r);
}
END_TEST

START_TEST(a_solute_that_cannot_be_bounced_is_refused_with_nothing_changed)
{
    room r = {.fluid = new_fluid(box_options(3, 3, 3))};
    add_wall(&r, CSRD_Z, CSRD_LOW, false, 0);
    const struct {
        double x, z, vz, mass;
        const char *words;
    } faults[] = {{1, -2, -1, 1, "solute 1 has the position z = -2"},
                  {1, NAN, -1, 1, "solute 1 has the position z"},
                  {1, INFINITY, -1, 1, "solute 1 has the position z"},
                  {NAN, -0.05, -1, 1, "solute 1 has the position x"},
                  {1, -0.05, NAN, 1, "solute 1 has the velocity vz"},
                  {1, -0.05, -1, 0, "solute 1 has the mass"}};
    double position[] = {1, 1, -0.05, faults[_i].x, 1, faults[_i].z};
    double velocity[] = {0, 0, -1, 0, 0, faults[_i].vz};
    csrd_solutes lent = csrd_solutes_describe(2, position, velocity, 0);
    lent.masses = (const double[]){1, faults[_i].mass};
    assert_fails(csrd_fluid_bounce(r.fluid, &lent, 0.1, &test_error), CSRD_ERROR_ARGUMENT,
                 faults[_i].words);
    assert_fails(csrd_fluid_bounce(r.fluid, &lent, -1, &test_error), CSRD_ERROR_ARGUMENT,
                 "duration");
    assert_fails(csrd_fluid_bounce(r.fluid, NULL, 0.1, &test_error), CSRD_ERROR_ARGUMENT,
                 "solutes");
    assert_fails(csrd_fluid_step_with(r.fluid, &lent, &test_error), CSRD_ERROR_ARGUMENT,
                 "between the walls");
    ck_assert(position[2] == -0.05 && velocity[2] == -1);
    ck_assert(wall_uptake(r.walls[0]).momentum[2] == 0);
    leave(&r);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("solute bounce", &tests);
    tcase_add_loop_test(tests, a_bounce_follows_the_exact_path, 0, 6);
    tcase_add_loop_test(tests, none_leaks_and_the_walls_account_for_what_is_lost, 2, 4);
    tcase_add_loop_test(tests, a_solute_that_cannot_be_bounced_is_refused_with_nothing_changed, 0,
                        6);
    return suite;
}
