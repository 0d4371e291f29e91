/* The flight of a body of sites among walls and obstacles.
 *
 * To coast, to bounce in the middle of a flight, to glide and to turn back are each reversible, and
 * keep energy and volume in phase space. So does a choice among them, if the reversed flight would
 * make the same choice. That keeps equilibrium exactly, as in hybrid Monte Carlo, with no search
 * for the time of a contact. Turning back always qualifies, but acts as a friction, so it comes
 * last. */
#include "surface/flight/flights.h"

#include "base/invariant.h"
#include "surface/scene/expel.h"

#include <string.h>

/* A flight that is blocked is made in this many hops, so that few hold two contacts. */
#define HOPS 16

#define FLAT 1e-5 /* radians: the rounding of a plane's normal in an obstacle's grid */

#define MOST_HEAT 0x1p70 /* kT: what a ledger can take at once */

typedef struct course {
    const csrd_scene *scene;
    const csrd_solid *solid;
} course;

/* The site that is deepest in a surface, or nearest to one. */
typedef struct touch {
    double depth, lever[3];
    int32_t surface;
} touch;

typedef struct state {
    csrd_state body;
    touch nearest;
    /* The momentum that it has given to surfaces. Each hop gives once at most. */
    int pushes;
    struct push {
        int32_t surface;
        double momentum[3];
    } given[HOPS];
} state;

static double *give_to(state *s, int32_t surface)
{
    CSRD_INVARIANT(s->pushes < HOPS);
    s->given[s->pushes] = (struct push){.surface = surface};
    return s->given[s->pushes++].momentum;
}

static void deepen(touch *deepest, double depth, const double lever[3], int32_t surface)
{
    if (depth > deepest->depth)
        *deepest = (touch){depth, {lever[0], lever[1], lever[2]}, surface};
}

static touch deepest_touch(const course *c, const csrd_state *body)
{
    const csrd_lattice *lattice = &c->scene->fluid->lattice;
    const csrd_solid_shape *shape = &c->solid->shape;
    const csrd_matrix rotation = csrd_rotation_matrix(body->orientation);
    touch deepest = {.depth = -INFINITY};
    for (int64_t site = 0; site < shape->site_count; site++) {
        double lever[3], point[3];
        csrd_apply(rotation.row, shape->sites[site], lever);
        for (int axis = 0; axis < 3; axis++) {
            point[axis] = body->position[axis] + lever[axis];
            const double height = point[axis] - lattice->origin[axis];
            if (!lattice->closed[axis])
                continue;
            deepen(&deepest, -height, lever, c->scene->wall_of_face[2 * axis + CSRD_LOW]);
            deepen(&deepest, height - lattice->length[axis], lever,
                   c->scene->wall_of_face[2 * axis + CSRD_HIGH]);
        }
        int32_t obstacle = CSRD_NO_SURFACE;
        const double depth = csrd_obstacle_depth(c->scene, point, &obstacle);
        deepen(&deepest, depth, lever, obstacle);
    }
    return deepest;
}

static state coasted(const course *c, state s, double duration)
{
    csrd_coast(&c->solid->principal, duration, &s.body);
    s.nearest = deepest_touch(c, &s.body);
    return s;
}

/* A body that the host has put inside may come out. */
static bool is_allowed(const state *start, const state *end)
{
    return end->nearest.depth <= fmax(0, start->nearest.depth);
}

static state reversed(state s)
{
    s.pushes = 0; /* a flight back is only a test */
    for (int axis = 0; axis < 3; axis++) {
        s.body.velocity[axis] *= -1;
        s.body.spin[axis] *= -1;
    }
    return s;
}

static bool can_coast_back(const course *c, state end, double duration)
{
    const state back = coasted(c, reversed(end), duration);
    return is_allowed(&end, &back);
}

/* Bouncing ------------------------------------------------------------------------------------- */

static void find_normal(const csrd_scene *scene, const state *s, double normal[3])
{
    double point[3];
    for (int axis = 0; axis < 3; axis++)
        point[axis] = s->body.position[axis] + s->nearest.lever[axis];
    (void)csrd_height_over(csrd_scene_surface(scene, s->nearest.surface), &scene->fluid->lattice,
                           &(csrd_image){0}, point, normal);
}

/* Elastically and without friction, at the nearest site. False if that is not approaching. To the
 * bounce, the wall there is a projectile that does not yield. */
static bool bounce(const course *c, state *s)
{
    const csrd_fluid *fluid = c->scene->fluid;
    csrd_surface body;
    csrd_surface_describe(&body, fluid, c->solid, &s->body, (const double[3]){0});
    csrd_contact at;
    find_normal(c->scene, s, at.normal);
    memcpy(at.lever, s->nearest.lever, sizeof at.lever);
    csrd_cross(body.spin, at.lever, at.velocity);
    for (int axis = 0; axis < 3; axis++) {
        at.normal[axis] *= -1;
        at.velocity[axis] += s->body.velocity[axis];
    }
    const csrd_impulse taken = csrd_bounce(&body, &at, &(csrd_rebound){.slips = true},
                                           fluid->lattice.dim, &(csrd_projectile){.mass = 1});
    csrd_surface_recoil(&body, &taken);
    double *given = give_to(s, s->nearest.surface);
    for (int axis = 0; axis < 3; axis++) {
        s->body.velocity[axis] = body.centre.path.velocity[axis];
        s->body.spin[axis] = body.spin[axis];
        given[axis] = -fluid->options.model.mass * taken.momentum[axis];
    }
    return csrd_dot(at.velocity, at.normal) > 0;
}

/* Gliding -------------------------------------------------------------------------------------- */

/* Along the surface it goes on as in the flight that was `blocked`. It keeps its height and its
 * orientation, whose rates are reversed. */
static state glided(const course *c, state s, const state *blocked)
{
    csrd_state *body = &s.body;
    double normal[3], shift[3];
    find_normal(c->scene, blocked, normal);
    for (int axis = 0; axis < 3; axis++)
        shift[axis] = blocked->body.position[axis] - body->position[axis];
    const double rise = csrd_dot(normal, shift);
    const double kick = csrd_dot(normal, blocked->body.velocity) + csrd_dot(normal, body->velocity);
    double *given = give_to(&s, blocked->nearest.surface);
    for (int axis = 0; axis < 3; axis++) {
        body->position[axis] += shift[axis] - rise * normal[axis];
        body->velocity[axis] = blocked->body.velocity[axis] - kick * normal[axis];
        body->spin[axis] = 0 - body->spin[axis];
        given[axis] = body->mass * kick * normal[axis];
    }
    s.nearest = deepest_touch(c, body);
    return s;
}

static bool are_parallel(const csrd_scene *scene, const state *first, const state *second)
{
    double normals[2][3], sine[3];
    find_normal(scene, first, normals[0]);
    find_normal(scene, second, normals[1]);
    csrd_cross(normals[0], normals[1], sine);
    return csrd_length(sine) < FLAT && fabs(csrd_dot(normals[0], normals[1])) > 1 - FLAT;
}

/* Turning back --------------------------------------------------------------------------------- */

static bool is_open_along(const csrd_scene *scene, int axis)
{
    bool is_open = true;
    for (int32_t number = 0; number < scene->obstacles.end; number++)
        is_open &= csrd_scene_surface(scene, number)->shape.varies[axis] == 0;
    return is_open;
}

/* It stays where it is, with its motion reversed, except along the axes in which nothing can block
 * it. There it goes on as in the flight that was `blocked`. */
static state turned_back(const course *c, state s, const state *blocked)
{
    csrd_state *body = &s.body;
    double *given = give_to(&s, blocked->nearest.surface);
    for (int axis = 0; axis < 3; axis++) {
        body->spin[axis] = 0 - body->spin[axis];
        if (is_open_along(c->scene, axis)) {
            body->position[axis] = blocked->body.position[axis];
            body->velocity[axis] = blocked->body.velocity[axis];
            continue;
        }
        given[axis] = body->mass * (blocked->body.velocity[axis] + body->velocity[axis]);
        body->velocity[axis] = 0 - body->velocity[axis];
    }
    return s;
}

/* The choice ----------------------------------------------------------------------------------- */

/* Whether the body gets past what blocks its straight flight, and if so where to. */
typedef bool detour(const course *c, const state *start, double duration, state *end);

static bool flies(const course *c, const state *start, double duration, detour *passes, state *end)
{
    *end = coasted(c, *start, duration);
    state past;
    if (is_allowed(start, end))
        return true;
    if (!passes(c, start, duration, &past))
        return false;
    *end = past;
    return true;
}

static state chosen(const course *c, const state *start, double duration, detour *passes)
{
    state blocked, blocked_back;
    if (flies(c, start, duration, passes, &blocked))
        return blocked;
    const state end = glided(c, *start, &blocked), back = reversed(end);
    const bool may_glide = is_allowed(start, &end) &&
                           !flies(c, &back, duration, passes, &blocked_back) &&
                           are_parallel(c->scene, &blocked, &blocked_back);
    return may_glide ? end : turned_back(c, *start, &blocked);
}

static bool bounces_once(const course *c, const state *start, double duration, state *end)
{
    state middle = coasted(c, *start, duration / 2);
    if (!bounce(c, &middle))
        return false;
    *end = coasted(c, middle, duration / 2);
    return is_allowed(start, end) && !can_coast_back(c, *end, duration);
}

static bool hops(const course *c, const state *start, double duration, state *end)
{
    *end = *start;
    for (int hop = 0; hop < HOPS; hop++)
        *end = chosen(c, end, duration / HOPS, bounces_once);
    return !can_coast_back(c, *end, duration);
}

/* The body keeps its energy, so the work of a sliding surface comes back to that as heat. */
static void book(const csrd_scene *scene, csrd_solid *body, const struct push *push)
{
    const csrd_fluid *fluid = scene->fluid;
    csrd_solid *fixed = csrd_scene_solid(scene, push->surface);
    double given[3], taken[3];
    for (int axis = 0; axis < 3; axis++) {
        given[axis] = push->momentum[axis] / fluid->options.model.mass;
        taken[axis] = -given[axis];
    }
    const double work = csrd_dot(fixed->boundary.sliding, given);
    const double most = MOST_HEAT * pow(fluid->thermal_speed, 2);
    csrd_ledger_credit(&body->ledger, fluid, &(csrd_impulse){0}, taken);
    csrd_ledger_credit(&fixed->ledger, fluid,
                       &(csrd_impulse){.heat = -fmax(-most, fmin(work, most))}, given);
}

static bool may_touch(const csrd_scene *scene, const csrd_solid *body)
{
    const csrd_lattice *lattice = &scene->fluid->lattice;
    bool may = csrd_scene_has_obstacles(scene);
    for (int axis = 0; axis < 3; axis++) {
        const double height = body->state.position[axis] - lattice->origin[axis];
        may |= lattice->closed[axis] &&
               fmin(height, lattice->length[axis] - height) < body->shape.radius + lattice->cell;
    }
    return may;
}

void csrd_fly_sites(const csrd_scene *scene, csrd_solid *body)
{
    const csrd_state before = body->state;
    csrd_coast(&body->principal, scene->duration, &body->state);
    const course c = {scene, body};
    if (!csrd_solid_is_free(body) || !may_touch(scene, body) ||
        deepest_touch(&c, &body->state).depth <= 0)
        return;
    const state start = {.body = before, .nearest = deepest_touch(&c, &before)};
    const state end = chosen(&c, &start, scene->duration, hops);
    body->state = end.body;
    for (int k = 0; k < end.pushes; k++)
        book(scene, body, &end.given[k]);
}
