/* One bounce off a wall, and one collision in a cell that it cuts. */
#include "support/distribution.h"
#include "support/event.h"

enum {
    COPIES = 4000,
    COLLISIONS = 1500,
    CASES = 8 /* 2D and 3D, either side, slip and no-slip */
};

#define FLIGHT_BEFORE (0.3 * STEP)

typedef struct scene {
    int dim;
    csrd_fluid *fluid;
    csrd_wall *wall;
    csrd_wall_options options;
    double normal[3], point[3]; /* into the solvent, and on the wall */
    double incoming[3];         /* a velocity toward the wall */
} scene;

/* A sliding wall. Between them the cases use every axis. */
static scene open_scene(int index, double kT)
{
    const int dim = 2 + index % 2, side = index / 2 % 2, across = index / 2 % dim;
    scene s = {.dim = dim, .fluid = new_empty_fluid(dim), .options = face_options(across, side)};
    s.options.slip = index / 4;
    s.options.kT = kT;
    s.normal[across] = side == CSRD_LOW ? 1 : -1;
    for (int axis = 0; axis < dim; axis++) {
        s.options.velocity[axis] = axis == across ? 0 : 0.35 - 0.3 * axis;
        s.point[axis] = CORNER + CELL * (axis == across ? side * SIDE : 3.3 + axis);
        s.incoming[axis] = axis == across ? -1.2 * s.normal[axis] : 0.5 * axis - 0.7;
    }
    s.wall = new_wall(s.fluid, s.options);
    return s;
}

static void close_scene(scene *s)
{
    csrd_wall_destroy(s->wall);
    csrd_fluid_destroy(s->fluid);
}

/* It also resets the ledger. */
static void assert_booked(const scene *s, loss lost)
{
    const csrd_wall_uptake uptake = wall_uptake(s->wall);
    assert_same_vector("the wall's momentum", uptake.momentum, lost.momentum);
    assert_near(uptake.heat, lost.energy, ROUNDING * (1 + fabs(lost.energy)));
    assert_ok(csrd_wall_reset(s->wall, &test_error));
}

/* Throws particles at the wall's point. They must fly on from there, and the wall must book what
 * they lose. */
static snapshot bounce(const scene *s, int count)
{
    double start[3], end[3];
    for (int axis = 0; axis < 3; axis++)
        start[axis] = s->point[axis] - s->incoming[axis] * FLIGHT_BEFORE;
    const snapshot after = stream_copies(s->fluid, count, start, s->incoming);
    for (int i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++)
            end[axis] = s->point[axis] + after.velocity[i][axis] * (STEP - FLIGHT_BEFORE);
        assert_same_vector("the position", after.position[i], end);
    }
    assert_booked(s, loss_since(s->incoming, &after, s->options.velocity));
    return after;
}

START_TEST(an_insulating_wall_bounces_back_or_reflects)
{
    scene s = open_scene(_i, 0);
    double expected[3];
    for (int axis = 0; axis < 3; axis++)
        expected[axis] = s.options.slip
                             ? s.incoming[axis] - 2 * dot(s.incoming, s.normal) * s.normal[axis]
                             : 2 * s.options.velocity[axis] - s.incoming[axis];
    snapshot after = bounce(&s, 1);
    assert_same_vector("the velocity", after.velocity[0], expected);
    free_snapshot(&after);
    close_scene(&s);
}
END_TEST

START_TEST(a_thermal_wall_emits_the_flux_of_a_gas_at_its_temperature)
{
    scene s = open_scene(_i, SURFACE_KT);
    snapshot after = bounce(&s, COPIES);
    assert_thermal_emission(&after, s.dim, s.options.slip, s.incoming, s.options.velocity,
                            s.normal);
    free_snapshot(&after);
    close_scene(&s);
}
END_TEST

/* Collides a crowd `height` cells from the wall, which must book what the crowd loses. */
static cell_event collide_at(const scene *s, double height)
{
    double position[3];
    for (int axis = 0; axis < 3; axis++)
        position[axis] = s->point[axis] + height * CELL * s->normal[axis];
    const cell_event event = collide_crowd(s->fluid, position);
    assert_booked(s, loss_in_cell(&event, s->options.velocity));
    return event;
}

#define TOUCHING 1e-6 /* cells */

START_TEST(a_shallow_cut_cell_rotates_about_the_walls_velocity)
{
    scene s = open_scene(_i, 0);
    for (int k = 0; k < COLLISIONS; k++) {
        const cell_event event = collide_at(&s, TOUCHING);
        const double depth = (dot(event.centre, s.normal) - dot(s.point, s.normal)) / CELL + 0.5;
        const bool is_pinned = lost_momentum(&event);
        ck_assert_msg(is_pinned ==
                          (!s.options.slip && depth < pinned_height(s.fluid, s.normal) + 0.5),
                      "a cell with fluid %g deep is %spinned", depth, is_pinned ? "" : "not ");
        assert_rotated_about(&event, is_pinned ? s.options.velocity : event.mean);
    }
    close_scene(&s);
}
END_TEST

/* With slip the cell keeps its momentum, which takes away one particle's degrees of freedom. */
START_TEST(a_thermal_wall_gives_a_cut_cell_a_canonical_energy)
{
    scene s = open_scene(_i, SURFACE_KT);
    const bool slip = s.options.slip;
    double ranks[COLLISIONS];
    int redrawn = 0;
    for (int k = 0; k < COLLISIONS; k++) {
        const cell_event event = collide_at(&s, TOUCHING);
        ck_assert(lost_momentum(&event) == (!slip && lost_energy(&event)));
        if (lost_energy(&event))
            ranks[redrawn++] = canonical_rank(&event, slip ? event.mean : s.options.velocity,
                                              s.dim * (CROWD - slip));
    }
    assert_uniform("the cell's energy", ranks, redrawn);
    close_scene(&s);
}
END_TEST

START_TEST(a_cell_that_is_not_cut_collides_as_in_the_bulk)
{
    scene s = open_scene(_i, SURFACE_KT);
    for (int k = 0; k < 50; k++) {
        const cell_event event = collide_at(&s, 1.01);
        assert_rotated_about(&event, event.mean);
    }
    close_scene(&s);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("one event at a wall", &tests);
    tcase_add_loop_test(tests, an_insulating_wall_bounces_back_or_reflects, 0, CASES);
    tcase_add_loop_test(tests, a_thermal_wall_emits_the_flux_of_a_gas_at_its_temperature, 0, CASES);
    tcase_add_loop_test(tests, a_shallow_cut_cell_rotates_about_the_walls_velocity, 0, CASES);
    tcase_add_loop_test(tests, a_thermal_wall_gives_a_cut_cell_a_canonical_energy, 0, CASES);
    tcase_add_loop_test(tests, a_cell_that_is_not_cut_collides_as_in_the_bulk, 0, CASES);
    return suite;
}
