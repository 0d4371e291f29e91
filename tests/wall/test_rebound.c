/* The short cut for one bounce off a wall, against the flight that serves for everything. */
#include "support/fluid.h"

#include "surface/flight/hit.h"
#include "surface/flight/one_wall.h"
#include "surface/surfaces.h"

#include <string.h>

#define FLIGHTS 20000

typedef struct room {
    csrd_fluid *fluid;
    csrd_wall *walls[3];
    csrd_surfaces *surfaces;
} room;

/* Its walls are warm and converting, sliding and labelling, and slipping. One face has none. */
static room new_room(int dim)
{
    csrd_fluid_options options = box_options(2, 3, dim == 3 ? 2 : 0);
    options.model.cell = 0.7;
    options.model.mass = 3;
    options.origin[CSRD_X] = -10.3;
    csrd_wall_options faces[] = {face_options(CSRD_X, CSRD_LOW), face_options(CSRD_X, CSRD_HIGH),
                                 face_options(CSRD_Y, CSRD_HIGH)};
    faces[0].kT = 1.7;
    faces[0].velocity[CSRD_Y] = -0.2;
    faces[0].conversion = (csrd_conversion){.reactant = 0, .product = 2, .chance = 0.4};
    faces[1].velocity[CSRD_Y] = 0.6;
    faces[1].fractions[0] = faces[1].fractions[1] = 0.5;
    faces[2].slip = true;
    room made = {new_fluid(options)};
    for (int k = 0; k < COUNT_OF(faces); k++)
        made.walls[k] = new_wall(made.fluid, faces[k]);
    made.surfaces = csrd_surfaces_find(made.fluid);
    assert_ok(csrd_flights_begin(&made.surfaces->flights, 0.5, 0, &test_error));
    return made;
}

/* Some start on a wall or graze it, and some feel a force, along the walls or across them. */
static csrd_wall_flight any_flight(const csrd_lattice *lattice, int number)
{
    csrd_random random = csrd_random_open(1, CSRD_RANDOM_START, 0, number);
    csrd_wall_flight flight = {.start.tag = csrd_tag(number, 0)};
    for (int axis = 0; axis < lattice->dim; axis++) {
        flight.start.position[axis] =
            lattice->origin[axis] + lattice->length[axis] * csrd_random_uniform(&random);
        flight.start.velocity[axis] = csrd_random_normal(&random);
    }
    if (number % 7 == 0)
        flight.start.position[CSRD_X] =
            number % 2 ? lattice->origin[CSRD_X] : lattice->last[CSRD_X];
    if (number % 21 == 0)
        flight.start.velocity[CSRD_X] *= 1e-13;
    if (number % 4 == 0)
        flight.half_kick[number / 4 % lattice->dim] = 0.3 * csrd_random_normal(&random);
    return flight;
}

static csrd_particle fly_the_long_way(csrd_workspace *work, const csrd_wall_flight *flight)
{
    csrd_held held = {flight->start, .mass = 1, .home = CSRD_NO_SURFACE};
    for (int axis = 0; axis < 3; axis++)
        held.acceleration[axis] = 2 * flight->half_kick[axis] / work->scene->duration;
    ck_assert(csrd_fly_alone(work, &held));
    return held.end;
}

START_TEST(it_gives_the_same_ends_and_books)
{
    room rooms[2] = {new_room(_i), new_room(_i)};
    int taken = 0;
    for (int number = 0; number < FLIGHTS; number++) {
        const csrd_wall_flight flight = any_flight(&rooms[0].fluid->lattice, number);
        csrd_particle end;
        if (!csrd_bounce_once(&rooms[0].surfaces->flights.workers->work, &flight, &end))
            continue;
        taken++;
        const csrd_particle expected =
            fly_the_long_way(&rooms[1].surfaces->flights.workers->work, &flight);
        ck_assert_mem_eq(&end, &expected, sizeof end);
    }
    ck_assert_int_gt(taken, FLIGHTS / 20);
    for (int k = 0; k < 3; k++) {
        const csrd_wall_uptake found = wall_uptake(rooms[0].walls[k]),
                               expected = wall_uptake(rooms[1].walls[k]);
        ck_assert_mem_eq(&found, &expected, sizeof found);
    }
    for (room *each = rooms; each < rooms + 2; each++) {
        csrd_fluid_destroy(each->fluid);
        for (int k = 0; k < 3; k++)
            csrd_wall_destroy(each->walls[k]);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("rebound", &tests);
    tcase_add_loop_test(tests, it_gives_the_same_ends_and_books, 2, 4);
    return suite;
}
