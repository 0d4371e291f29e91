/* Whole flights, against the plainest simulation of hard particles: one that tries every pair to
 * find each next event. The box is periodic but for y, which has a sliding floor and a slip lid. */
#include "support/light_bodies.h"

#include <stdlib.h>

enum {
    BODIES = 9,
    FLIGHTS = 6
};

#define SLIDING 0.4

/* A point, a body or a wall. */
typedef struct thing {
    double position[3], velocity[3], spin[3], radius;
    double per_mass[3], per_inertia[3];
    bool slip;
    double from_points[3], turned_by_points[3], from_contacts[3];
} thing;

/* The bodies come first, then the solvent and then the solutes. */
typedef struct gas {
    box_shape box;
    thing *all, walls[2];
    int64_t count;
} gas;

typedef struct meeting {
    double time, normal[3]; /* toward the flier */
    thing *flier, *surface;
} meeting;

/* The reference -------------------------------------------------------------------------------- */

static void try_image(thing *flier, thing *body, const double offset[3], meeting *first)
{
    double closing[3];
    for (int axis = 0; axis < 3; axis++)
        closing[axis] = flier->velocity[axis] - body->velocity[axis];
    const double reach = flier->radius + body->radius, b = dot(offset, closing);
    const double a = dot(closing, closing), c = dot(offset, offset) - reach * reach;
    const double time = b < 0 && b * b > a * c ? c / (sqrt(b * b - a * c) - b) : INFINITY;
    if (time >= first->time)
        return;
    *first = (meeting){time, .flier = flier, .surface = body};
    for (int axis = 0; axis < 3; axis++)
        first->normal[axis] = (offset[axis] + closing[axis] * time) / reach;
}

/* Along each periodic axis, it tries the nearest image ahead and the nearest behind. */
static void try_body(const box_shape *box, thing *flier, thing *body, meeting *first)
{
    for (int image = 0; image < (box->dim == 3 ? 4 : 2); image++) {
        double offset[3];
        for (int axis = 0; axis < 3; axis++) {
            offset[axis] = nearest_image(box, axis, flier->position[axis] - body->position[axis]);
            if (axis != CSRD_Y && image >> axis / 2 & 1)
                offset[axis] -= copysign(box->side[axis], offset[axis]);
        }
        try_image(flier, body, offset, first);
    }
}

static meeting first_meeting(gas *g, double limit)
{
    meeting first = {.time = limit};
    for (thing *flier = g->all; flier < g->all + g->count; flier++) {
        const double speed = flier->velocity[CSRD_Y], facing = speed > 0 ? -1 : 1;
        thing *wall = &g->walls[speed > 0];
        const double gap = facing * (flier->position[CSRD_Y] - wall->position[CSRD_Y]);
        if (speed != 0 && (gap - flier->radius) / fabs(speed) < first.time)
            first = (meeting){(gap - flier->radius) / fabs(speed), {0, facing}, flier, wall};
        for (thing *body = g->all; body < g->all + BODIES && body < flier; body++)
            try_body(&g->box, flier, body, &first);
    }
    return first;
}

/* Gives the flier an impulse, and the surface the opposite one. */
static void push(thing *flier, thing *surface, const double normal[3], const double impulse[3])
{
    double turning[3];
    cross(normal, impulse, turning);
    for (int axis = 0; axis < 3; axis++) {
        flier->velocity[axis] += flier->per_mass[axis] * impulse[axis];
        surface->velocity[axis] -= surface->per_mass[axis] * impulse[axis];
        surface->spin[axis] -= surface->per_inertia[axis] * surface->radius * turning[axis];
        surface->turned_by_points[axis] -= surface->radius * turning[axis];
        flier->from_contacts[axis] += impulse[axis];
        (flier->radius > 0 ? surface->from_contacts : surface->from_points)[axis] -= impulse[axis];
    }
}

/* The flier's velocity relative to the surface, if it were given an impulse. */
static void relative_after(const meeting *m, const double impulse[3], double relative[3])
{
    thing flier = *m->flier, surface = *m->surface;
    push(&flier, &surface, m->normal, impulse);
    cross(surface.spin, m->normal, relative);
    for (int axis = 0; axis < 3; axis++)
        relative[axis] =
            flier.velocity[axis] - surface.velocity[axis] - surface.radius * relative[axis];
}

static void respond_to(const meeting *m, const double impulse[3], double change[3])
{
    double before[3];
    relative_after(m, (double[3]){0}, before);
    relative_after(m, impulse, change);
    for (int axis = 0; axis < 3; axis++)
        change[axis] -= before[axis];
}

/* Negates the relative velocity, by Cramer's rule, or else its normal part. */
static void bounce(const meeting *m)
{
    double relative[3], along[3], columns[3][3], minor[3], impulse[3];
    relative_after(m, (double[3]){0}, relative);
    respond_to(m, m->normal, along);
    for (int axis = 0; axis < 3; axis++)
        respond_to(m, (double[3]){axis == 0, axis == 1, axis == 2}, columns[axis]);
    for (int axis = 0; axis < 3; axis++) {
        cross(columns[(axis + 1) % 3], columns[(axis + 2) % 3], minor);
        impulse[axis] =
            m->surface->slip || m->flier->radius > 0
                ? -2 * dot(relative, m->normal) / dot(along, m->normal) * m->normal[axis]
                : -2 * dot(relative, minor) / dot(columns[axis], minor);
    }
    push(m->flier, m->surface, m->normal, impulse);
}

/* Returns the number of contacts. */
static int fly(gas *g, double left)
{
    for (int contacts = 0;;) {
        const meeting next = first_meeting(g, left);
        for (thing *each = g->all; each < g->all + g->count; each++)
            for (int axis = 0; axis < 3; axis++)
                each->position[axis] += each->velocity[axis] * next.time;
        if (!next.flier)
            return contacts;
        bounce(&next);
        contacts += next.flier->radius > 0;
        left -= next.time;
    }
}

/* The library's state -------------------------------------------------------------------------- */

typedef struct world {
    csrd_fluid *fluid;
    csrd_wall *floor;
    csrd_bodies *bodies;
    host_solutes solutes;
} world;

static thing point_at(const double position[3], const double velocity[3], double mass)
{
    thing point = {.per_mass = {1 / mass, 1 / mass, 1 / mass}};
    memcpy(point.position, position, sizeof point.position);
    memcpy(point.velocity, velocity, sizeof point.velocity);
    return point;
}

static thing body_as_thing(csrd_body body, int dim)
{
    thing made = point_at(body.position, body.velocity, body.mass);
    made.radius = body.radius;
    made.slip = body.slip;
    for (int axis = 0; axis < 3; axis++) {
        const bool is_driven = body.motion == CSRD_MOTION_DRIVEN;
        made.spin[axis] = body.spin[axis];
        made.per_mass[axis] = is_driven || body.lock_velocity[axis] ? 0 : 1 / body.mass;
        made.per_inertia[axis] =
            is_driven || body.lock_spin[axis] ? 0 : 1 / moment_of_inertia(&body, dim);
    }
    return made;
}

static gas gas_of(const world *w)
{
    snapshot solvent = take_snapshot(w->fluid);
    const host_solutes *solutes = &w->solutes;
    gas g = {.box = shape_of_box(w->fluid),
             .all = calloc(BODIES + solvent.count + solutes->count, sizeof(thing))};
    g.walls[CSRD_LOW] = (thing){.position = {0, CORNER}, .velocity = {SLIDING}};
    g.walls[CSRD_HIGH] = (thing){.position = {0, CORNER + g.box.side[CSRD_Y]}, .slip = true};
    for (int k = 0; k < BODIES; k++)
        g.all[g.count++] = body_as_thing(body_of(w->bodies, k), g.box.dim);
    for (int64_t i = 0; i < solvent.count; i++)
        g.all[g.count++] = point_at(solvent.position[i], solvent.velocity[i], MASS);
    for (int64_t i = 0; i < solutes->count; i++)
        g.all[g.count++] = point_at(solutes->position[i], solutes->velocity[i], solutes->mass[i]);
    free_snapshot(&solvent);
    return g;
}

/* Hard spheres amplify rounding. This is how far a flight ends from `expected` if it starts with
 * errors of some thousand roundings. */
static double find_tolerance(const world *w, const gas *expected, double duration)
{
    gas twin = gas_of(w);
    for (int64_t i = 0; i < twin.count; i++)
        for (int axis = 0; axis < twin.box.dim; axis++)
            twin.all[i].position[axis] += 1e-11 * sin((double)(3 * i + axis));
    (void)fly(&twin, duration);
    double farthest = ROUNDING;
    for (int64_t i = 0; i < twin.count; i++)
        for (int axis = 0; axis < 3; axis++)
            farthest =
                fmax(farthest, fabs(twin.all[i].velocity[axis] - expected->all[i].velocity[axis]));
    free(twin.all);
    return farthest;
}

static void assert_close(const double found[3], const double expected[3], double tolerance)
{
    for (int axis = 0; axis < 3; axis++)
        assert_near(found[axis], expected[axis], tolerance);
}

/* Only the solvent is ever wrapped. */
static void assert_same_motion(const world *w, const gas *expected, double tolerance)
{
    gas found = gas_of(w);
    for (int64_t i = 0; i < found.count; i++) {
        const thing *a = &found.all[i], *b = &expected->all[i];
        const bool wraps = i >= BODIES && i < found.count - w->solutes.count;
        for (int axis = 0; axis < 3; axis++) {
            const double apart = a->position[axis] - b->position[axis];
            assert_near(wraps ? nearest_image(&found.box, axis, apart) : apart, 0, tolerance);
        }
        assert_close(a->velocity, b->velocity, tolerance);
        assert_close(a->spin, b->spin, tolerance);
    }
    free(found.all);
}

static void assert_same_books(const world *w, const gas *expected, double tolerance)
{
    for (int k = 0; k < BODIES; k++) {
        const csrd_body_impulse found = impulse_on(w->bodies, k);
        const thing *body = &expected->all[k];
        assert_close(found.momentum, body->from_points, tolerance);
        assert_close(found.angular_momentum, body->turned_by_points, tolerance);
        assert_close(found.contact_momentum, body->from_contacts, tolerance);
        ck_assert(found.heat == 0 && found.crushed == 0 && found.jammed == 0);
    }
    const thing *floor = &expected->walls[CSRD_LOW];
    const csrd_wall_uptake uptake = wall_uptake(w->floor);
    for (int axis = 0; axis < 3; axis++)
        assert_near(uptake.momentum[axis], floor->from_points[axis] + floor->from_contacts[axis],
                    tolerance);
}

/* The test ------------------------------------------------------------------------------------- */

/* Two rows along x, far enough apart to begin as separate islands. */
static void describe_bodies(csrd_body list[BODIES])
{
    for (int k = 0; k < BODIES; k++) {
        const double x = 2.2 * k + (k > 4 ? 8 : 0), y = k % 2 ? 4 : 1.6;
        list[k] = weighing(scaled_sphere(x, y, 0.4 * k, 0.8 + 0.08 * k), 1 + k * k / 4.0);
        list[k].slip = k % 4 == 3;
        list[k].velocity[CSRD_X] = 3 * sin(k);
        list[k].velocity[CSRD_Y] = 5 * cos(2 * k);
    }
    list[1].inertia = 3 * list[1].mass * list[1].radius * list[1].radius;
    list[2].lock_spin[CSRD_Z] = list[5].lock_spin[CSRD_X] = list[6].lock_velocity[CSRD_X] = true;
    list[2].spin[CSRD_Z] = 0.5;
    list[6].velocity[CSRD_X] = 0;
    list[4].motion = CSRD_MOTION_DRIVEN;
    memset(list[4].velocity, 0, sizeof list[4].velocity);
    list[4].spin[CSRD_Z] = -0.7;
}

/* Puts a solute just off a body's surface, on the side that `direction` points to. */
static void place_beside(host_solutes *solutes, int i, const csrd_body *body,
                         const double direction[3])
{
    const double scale = 1.001 * body->radius / sqrt(dot(direction, direction));
    for (int axis = 0; axis < 3; axis++)
        solutes->position[i][axis] = body->position[axis] + scale * direction[axis];
}

/* Solute 0 knocks the heaviest body out of its envelope. The next ones fly from body 0 to each of
 * the others, and so from island to island. */
static void aim_solutes(host_solutes *solutes, const box_shape *box, const csrd_body list[BODIES])
{
    place_beside(solutes, 0, &list[BODIES - 1], (double[3]){-1});
    solutes->velocity[0][CSRD_X] = list[BODIES - 1].velocity[CSRD_X] + 4 * CELL / STEP;
    solutes->mass[0] = 10 * MASS;
    for (int k = 1; k < BODIES; k++) {
        for (int axis = 0; axis < 3; axis++)
            solutes->velocity[k][axis] =
                nearest_image(box, axis, list[k].position[axis] - list[0].position[axis]) / STEP;
        place_beside(solutes, k, &list[0], solutes->velocity[k]);
        solutes->mass[k] = 0.01 * MASS;
    }
}

static world open_world(int dim, int threads)
{
    csrd_fluid_options options = scaled_box(36, 6, dim == 3 ? 8 : 0);
    options.model.per_cell = dim == 3 ? 0.25 : 1.5;
    options.threads = threads;
    options.seed = (uint64_t)threads;
    world w = {.fluid = new_fluid(options)};
    csrd_wall_options floor = face_options(CSRD_Y, CSRD_LOW);
    floor.velocity[CSRD_X] = SLIDING;
    w.floor = new_wall(w.fluid, floor);
    csrd_body list[BODIES];
    describe_bodies(list);
    w.bodies = new_bodies(w.fluid, BODIES, list);
    w.solutes = host_solutes_among(w.fluid, w.bodies, 60);
    const box_shape box = shape_of_box(w.fluid);
    assert_ok(csrd_bodies_get(w.bodies, 0, BODIES, list, &test_error));
    aim_solutes(&w.solutes, &box, list);
    return w;
}

START_TEST(a_flight_is_the_motion_of_hard_particles)
{
    world w = open_world(2 + _i % 2, 1 + _i / 2);
    const csrd_solutes lent = host_solutes_lend_hitting(&w.solutes, 0, w.solutes.count);
    flight_watch *watch = watch_flights(w.fluid);
    int contacts = 0;
    for (int flight = 0; flight < FLIGHTS; flight++) {
        const double duration = flight % 3 == 2 ? 0.4 * STEP : STEP;
        gas expected = gas_of(&w);
        contacts += fly(&expected, duration);
        const double tolerance = find_tolerance(&w, &expected, duration);
        ck_assert_double_lt(tolerance, 1e-2);
        assert_ok(csrd_fluid_stream_with(w.fluid, &lent, duration, &test_error));
        assert_same_motion(&w, &expected, tolerance);
        assert_same_books(&w, &expected, MASS * tolerance);
        free(expected.all);
        const csrd_solutes none = host_solutes_lend(&w.solutes, 0, 0);
        assert_ok(csrd_fluid_collide_with(w.fluid, &none, &test_error));
        assert_ok(csrd_bodies_reset_impulses(w.bodies, 0, BODIES, &test_error));
        assert_ok(csrd_wall_reset(w.floor, &test_error));
    }
    ck_assert_int_gt(contacts, 0);
    ck_assert_int_gt(rewinds_seen(watch), 0);
    ck_assert_int_gt(links_seen(watch), 0);
    end_watch(watch);
    host_solutes_free(&w.solutes);
    csrd_bodies_destroy(w.bodies);
    csrd_wall_destroy(w.floor);
    csrd_fluid_destroy(w.fluid);
}
END_TEST

Suite *test_suite(void)
{
    TCase *tests;
    Suite *suite = suite_with_case("events in order", &tests);
    tcase_add_loop_test(tests, a_flight_is_the_motion_of_hard_particles, 0, 6);
    return suite;
}
