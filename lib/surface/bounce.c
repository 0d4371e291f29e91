/* The one bounce, for every flier and every surface.
 *
 * A kick k to the flier changes its velocity relative to the surface by W·k, where the mobility W
 * counts the recoil of both. Negating that relative velocity, or its normal part, is then a
 * reflection in the metric of kinetic energy. In equilibrium the relative velocity is Gaussian with
 * the covariance W·kT/mass, so a warm surface draws it from that, weighted by flux. Either way the
 * bounce keeps equilibrium exactly, whatever the two masses. */
#include "surface/leaving.h"

#include <string.h>

/* A flier that a force presses on a surface leaves fast enough to be away for this share of the
 * flight. At rest there, it would bounce infinitely often. */
#define SHORTEST_HOP 0x1p-11

typedef struct contact {
    double normal[3];   /* toward the flier */
    double lever[3];    /* from the surface's centre */
    double relative[3]; /* the flier's velocity, less the surface's */
    double least_rebound;
} contact;

typedef struct mobility {
    double w[3][3];
} mobility;

/* Sets the normal and the lever, and gives the velocity of the surface there. */
static void touch_body(const csrd_surface *body, const csrd_lattice *lattice, const double shift[3],
                       const csrd_path *path, contact *at, double velocity[3])
{
    double centre[3], offset[3], direction[3], spin[3];
    csrd_path_at(&body->centre.path, path->time, centre, velocity);
    csrd_surface_offset(body, lattice, centre, shift, path->position, offset);
    csrd_surface_direction(body, offset, direction);
    for (int axis = 0; axis < 3; axis++) {
        at->normal[axis] = body->form == CSRD_FORM_CAVITY ? -direction[axis] : direction[axis];
        at->lever[axis] = body->centre.radius * direction[axis];
        spin[axis] = body->spin[axis] +
                     body->spin_acceleration[axis] * (path->time - body->centre.path.time);
    }
    csrd_surface_add_sliding(body, spin, direction, velocity);
}

/* Its velocity lies along it only as nearly as its voxels follow the shape. */
static void touch_obstacle(const csrd_surface *obstacle, const double normal[3], contact *at,
                           double velocity[3])
{
    const double *sliding = obstacle->centre.path.velocity, across = csrd_dot(sliding, normal);
    for (int axis = 0; axis < 3; axis++) {
        at->normal[axis] = normal[axis];
        velocity[axis] = sliding[axis] - across * normal[axis];
    }
}

static void touch_wall(const csrd_surface *wall, contact *at, double velocity[3])
{
    static const double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        at->normal[axis] = wall->facing * axes[wall->axis][axis];
        velocity[axis] = wall->centre.path.velocity[axis];
    }
}

static void find_contact(const csrd_surface *surface, const csrd_lattice *lattice,
                         const double shift[3], const csrd_path *path, double duration, contact *at)
{
    double velocity[3];
    at->lever[0] = at->lever[1] = at->lever[2] = 0;
    if (surface->form == CSRD_FORM_WALL)
        touch_wall(surface, at, velocity);
    else if (surface->form == CSRD_FORM_OBSTACLE)
        touch_obstacle(surface, shift, at, velocity);
    else
        touch_body(surface, lattice, shift, path, at, velocity);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        at->relative[axis] = path->velocity[axis] - velocity[axis];
    const double pressing = csrd_dot(surface->centre.path.acceleration, at->normal) -
                            csrd_dot(path->acceleration, at->normal);
    const double hopping = pressing * duration * (SHORTEST_HOP / 2);
    const double glancing =
        surface->form == CSRD_FORM_CAVITY || surface->form == CSRD_FORM_OBSTACLE
            ? CSRD_LEAST_ANGLE_IN_CAVITY * csrd_sum_of_sizes(path->velocity)
            : CSRD_LEAST_ANGLE * (csrd_sum_of_sizes(path->velocity) + csrd_sum_of_sizes(velocity));
    at->least_rebound = hopping > glancing ? hopping : glancing;
}

static mobility mobility_at(const csrd_surface *surface, const csrd_flier *flier,
                            const double lever[3])
{
    const double *r = lever, *per = surface->per_inertia, *yields = surface->centre.yields;
    const double m = flier->mass, ratio = m / surface->centre.mass;
    const double xx = m * (per[1] * r[2] * r[2] + per[2] * r[1] * r[1]);
    const double yy = m * (per[2] * r[0] * r[0] + per[0] * r[2] * r[2]);
    const double zz = m * (per[0] * r[1] * r[1] + per[1] * r[0] * r[0]);
    const double xy = -m * per[2] * r[0] * r[1], xz = -m * per[1] * r[0] * r[2],
                 yz = -m * per[0] * r[1] * r[2];
    return (mobility){{{flier->yields[0] + ratio * yields[0] + xx, xy, xz},
                       {xy, flier->yields[1] + ratio * yields[1] + yy, yz},
                       {xz, yz, flier->yields[2] + ratio * yields[2] + zz}}};
}

/* Specular reflection, or its thermal or sticking kind. A push along the normal has no torque. */
static double kick_along_normal(const csrd_surface *surface, const csrd_flier *flier,
                                const contact *at, const csrd_rebound *rule, double kick[3])
{
    const double *n = at->normal, ratio = flier->mass / surface->centre.mass;
    double w = 0;
    for (int axis = 0; axis < 3; axis++)
        w += (flier->yields[axis] + ratio * surface->centre.yields[axis]) * n[axis] * n[axis];
    const double before = csrd_dot(at->relative, n);
    double after = rule->sticks ? 0
                   : rule->random
                       ? csrd_draw_crossing_speed(rule->random, w * surface->kT / flier->mass)
                       : fabs(before);
    after = after > at->least_rebound ? after : at->least_rebound;
    const double size = w > 0 ? (after - before) / w : 0;
    for (int axis = 0; axis < 3; axis++)
        kick[axis] = size * n[axis];
    return size * (before + after) / 2;
}

/* W = L·D·Lᵀ, where L has a unit diagonal. */
typedef struct factors {
    double yx, zx, zy, per_d[3];
} factors;

static factors factorise(const mobility *m)
{
    factors f = {.per_d = {1 / m->w[0][0]}};
    f.yx = m->w[1][0] * f.per_d[0];
    f.zx = m->w[2][0] * f.per_d[0];
    f.per_d[1] = 1 / (m->w[1][1] - f.yx * m->w[1][0]);
    const double rest = m->w[2][1] - f.zx * m->w[1][0];
    f.zy = rest * f.per_d[1];
    f.per_d[2] = 1 / (m->w[2][2] - f.zx * m->w[2][0] - f.zy * rest);
    return f;
}

/* Makes a change of relative velocity into the kick that gives it. */
static void solve(mobility m, double kick[3])
{
    const factors f = factorise(&m);
    const double y = kick[1] - f.yx * kick[0];
    kick[2] = (kick[2] - f.zx * kick[0] - f.zy * y) * f.per_d[2];
    kick[1] = y * f.per_d[1] - f.zy * kick[2];
    kick[0] = kick[0] * f.per_d[0] - f.yx * kick[1] - f.zx * kick[2];
}

/* A Gaussian velocity, given that its normal part is a crossing speed. */
static void draw_emitted(mobility m, const double normal[3], double variance, int dim,
                         csrd_random *random, double emitted[3])
{
    const factors f = factorise(&m);
    double g[3] = {0};
    for (int axis = 0; axis < 3 && axis < dim; axis++)
        g[axis] = sqrt(variance / f.per_d[axis]) * csrd_random_normal(random);
    const double drawn[3] = {g[0], g[1] + f.yx * g[0], g[2] + f.zx * g[0] + f.zy * g[1]};
    const double along[3] = {csrd_dot(m.w[0], normal), csrd_dot(m.w[1], normal),
                             csrd_dot(m.w[2], normal)};
    const double w = csrd_dot(along, normal);
    const double change =
        (csrd_draw_crossing_speed(random, w * variance) - csrd_dot(drawn, normal)) / w;
    for (int axis = 0; axis < 3; axis++)
        emitted[axis] = drawn[axis] + change * along[axis];
}

/* Without locks, the mobility of a round body has one value along the normal and one across it. */
static bool solve_unlocked(const csrd_surface *body, double mass, const double normal[3], int dim,
                           double kick[3])
{
    const double *yields = body->centre.yields, *per_inertia = body->per_inertia;
    if (yields[0] + yields[1] + yields[2] < dim ||
        (dim == 3 && (per_inertia[0] != per_inertia[2] || per_inertia[1] != per_inertia[2])))
        return false;
    const double along = 1 + mass / body->centre.mass, radius = body->centre.radius;
    const double per_across = 1 / (along + mass * per_inertia[2] * radius * radius);
    const double extra = (1 / along - per_across) * csrd_dot(kick, normal);
    for (int axis = 0; axis < 3; axis++)
        kick[axis] = per_across * kick[axis] + extra * normal[axis];
    return true;
}

/* Bounce-back, or its thermal or sticking kind, of a flier that yields along every axis. */
static double kick_freely(const csrd_surface *surface, const csrd_flier *flier, const contact *at,
                          const csrd_rebound *rule, int dim, double kick[3])
{
    const double *before = at->relative;
    /* Rounding can make a grazing flier seem to be leaving already. */
    const double sign = rule->sticks ? 0 : csrd_dot(before, at->normal) > 0 ? 1 : -1;
    double after[3] = {sign * before[0], sign * before[1], sign * before[2]}, mean[3];
    if (rule->random && surface->form == CSRD_FORM_WALL)
        csrd_draw_emitted_by_wall(surface, surface->kT / flier->mass, dim, rule->random, after);
    else if (rule->random)
        draw_emitted(mobility_at(surface, flier, at->lever), at->normal, surface->kT / flier->mass,
                     dim, rule->random, after);
    const double lacking = at->least_rebound - csrd_dot(after, at->normal);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        after[axis] += lacking > 0 ? lacking * at->normal[axis] : 0;
        kick[axis] = after[axis] - before[axis];
        mean[axis] = (before[axis] + after[axis]) / 2;
    }
    if (surface->recoils && !solve_unlocked(surface, flier->mass, at->normal, dim, kick))
        solve(mobility_at(surface, flier, at->lever), kick);
    return csrd_dot(kick, mean);
}

csrd_impulse csrd_bounce(const csrd_surface *surface, const csrd_lattice *lattice,
                         const double shift[3], const csrd_rebound *rule, double time,
                         csrd_flier *flier)
{
    csrd_path *path = &flier->path;
    csrd_path_advance(path, time);
    contact at;
    find_contact(surface, lattice, shift, path, rule->duration, &at);
    double kick[3];
    const double energy_gained = rule->slips
                                     ? kick_along_normal(surface, flier, &at, rule, kick)
                                     : kick_freely(surface, flier, &at, rule, lattice->dim, kick);
    csrd_impulse taken = {.heat = rule->random || rule->sticks ? -flier->mass * energy_gained : 0};
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        path->velocity[axis] += flier->yields[axis] * kick[axis];
        taken.momentum[axis] = -flier->mass * kick[axis];
    }
    /* An obstacle's ledger is in the frame of its whole velocity, of which a rough voxel lacks a
     * part. */
    if (surface->form == CSRD_FORM_OBSTACLE)
        taken.heat -= csrd_dot(surface->centre.path.velocity, at.normal) *
                      csrd_dot(taken.momentum, at.normal);
    if (!rule->slips && surface->form != CSRD_FORM_WALL)
        csrd_cross(at.lever, taken.momentum, taken.angular_momentum);
    if (rule->random)
        flier->first_speed_squared = csrd_dot(path->velocity, path->velocity);
    flier->bounces++;
    return taken;
}

/* Stuck is this many bounces within this share of the flight. In equilibrium that takes a gap of
 * about 4e-6 of a thermal flight. */
#define STUCK_BOUNCES 1024
#define STUCK_SHARE 0x1p-8

bool csrd_flier_is_stuck(csrd_flier *flier, double duration)
{
    if (flier->bounces - flier->checked_bounces < STUCK_BOUNCES)
        return false;
    const double taken = flier->path.time - flier->checked_time;
    flier->checked_bounces = flier->bounces;
    flier->checked_time = flier->path.time;
    return taken < STUCK_SHARE * duration;
}

/* Racing is faster, after this many bounces, than both of these: a little more than it started
 * with, and what heat and one or two bounces could give it. */
#define PUMPED_BOUNCES 16
#define TIMES_FIRST 1.05
#define TIMES_THERMAL 10.0
#define TIMES_BODY 4.0

#define UNYIELDING 1e8 /* times the flier's mass */

bool csrd_body_is_forced(const csrd_surface *body, double mass)
{
    const bool is_heavy = body->centre.mass >= UNYIELDING * mass;
    bool forced = body->squirm[0] != 0 || body->squirm[1] != 0;
    for (int axis = 0; axis < 3; axis++)
        forced |= (body->centre.path.velocity[axis] != 0 &&
                   (is_heavy || body->centre.yields[axis] == 0)) ||
                  (body->spin[axis] != 0 && (is_heavy || body->per_inertia[axis] == 0));
    return forced;
}

bool csrd_flier_is_racing(const csrd_flier *flier, const csrd_surface *body, double thermal_speed)
{
    if (flier->bounces < PUMPED_BOUNCES)
        return false;
    const double speed = csrd_length(flier->path.velocity);
    const double usual = TIMES_THERMAL * thermal_speed / sqrt(flier->mass) +
                         TIMES_BODY * csrd_length(body->centre.path.velocity);
    return speed > usual && speed > TIMES_FIRST * sqrt(flier->first_speed_squared);
}
