/* A kick k to the projectile changes its velocity relative to the surface by W·k, where the
 * mobility W counts the recoil of both. Negating that relative velocity, or its normal part, is
 * then a reflection in the metric of kinetic energy. In equilibrium the relative velocity is
 * Gaussian with the covariance W·kT/mass, so a warm surface draws it from that, weighted by flux.
 * Either way the bounce keeps equilibrium exactly, whatever the two masses. So does passing the
 * edge of a layer, which is Newton's motion over a step in the potential. */
#include "surface/flight/bounce.h"

#include "base/invariant.h"

/* A projectile that a force presses on a surface leaves fast enough to be away for this share of
 * the flight. At rest there, it would bounce infinitely often. */
#define SHORTEST_HOP 0x1p-11

typedef struct mobility {
    double w[3][3];
} mobility;

/* A contact, as one projectile meets it. */
typedef struct meeting {
    const double *normal, *lever;
    double relative[3]; /* the projectile's velocity, less the surface's */
    double least_rebound;
} meeting;

/* An obstacle's velocity lies along it only as nearly as its voxels follow the shape. */
static void touch_fixed(const csrd_surface *surface, const csrd_lattice *lattice,
                        const csrd_approach *approach, const csrd_path *path, csrd_contact *at)
{
    const csrd_shape_kind *kind = surface->shape.kind;
    if (!kind->has_creases)
        (void)kind->height(&surface->shape, lattice, path->position, at->normal);
    at->boundary = &surface->solid->boundary;
    const double *sliding = at->boundary->sliding;
    const double *normal = kind->has_creases ? approach->normal : at->normal;
    const double side = !kind->has_creases && approach->meeting == CSRD_LEAVES ? -1 : 1;
    const double across = csrd_dot(sliding, normal);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        at->lever[axis] = 0;
        at->velocity[axis] = sliding[axis] - across * normal[axis];
        at->normal[axis] = side * normal[axis];
    }
}

/* The lever reaches the edge, where the impulse is given. */
static void find_edge(const csrd_surface *body, const csrd_approach *approach,
                      const csrd_pose *pose, const double offset[3], csrd_nearest *nearest)
{
    double own[3], normal[3];
    nearest->primitive = NULL;
    if (pose) {
        nearest->primitive = csrd_primitive_of(&body->shape, approach->primitive);
        csrd_rotate_back(&pose->rotation, offset, own);
        (void)csrd_primitive_height(nearest->primitive, own, normal);
        csrd_rotate(&pose->rotation, normal, nearest->normal);
    } else {
        (void)csrd_round_nearest(body, offset, nearest->normal, own);
    }
    for (int axis = 0; axis < 3; axis++) {
        nearest->normal[axis] *= approach->meeting == CSRD_LEAVES ? -1 : 1;
        nearest->lever[axis] = offset[axis];
    }
}

void csrd_touch(const csrd_surface *surface, const csrd_lattice *lattice,
                const csrd_approach *approach, const csrd_path *path, csrd_contact *at)
{
    if (csrd_surface_is_fixed(surface)) {
        touch_fixed(surface, lattice, approach, path, at);
        return;
    }
    const double time = path->time, since = time - surface->centre.path.time;
    double centre[3], offset[3], spin[3], turning[3];
    csrd_path_at(&surface->centre.path, time, centre, at->velocity);
    csrd_shape_offset(&surface->shape, lattice, centre, &approach->image, time, path->position,
                      offset);
    csrd_pose room;
    const csrd_pose *pose =
        surface->shape.kind->is_compound ? csrd_pose_at(&surface->turning, time, &room) : NULL;
    csrd_nearest nearest;
    if (approach->meeting == CSRD_HITS)
        (void)csrd_find_nearest(surface, lattice, pose, offset, &nearest);
    else
        find_edge(surface, approach, pose, offset, &nearest);
    at->boundary =
        csrd_boundary_of(surface->solid, nearest.primitive ? nearest.primitive->part : 0);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        at->normal[axis] = nearest.normal[axis];
        at->lever[axis] = nearest.lever[axis];
        spin[axis] = surface->spin[axis] + surface->spin_acceleration[axis] * since;
    }
    csrd_cross(spin, at->lever, turning);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        at->velocity[axis] += approach->image.velocity[axis] + turning[axis];
    csrd_surface_add_squirm(surface, at->lever, at->normal, at->velocity);
}

static double least_rebound(const csrd_surface *surface, const csrd_contact *at,
                            const csrd_path *path, const csrd_rebound *rule)
{
    const double pressing = csrd_dot(surface->centre.path.acceleration, at->normal) -
                            csrd_dot(path->acceleration, at->normal);
    const double hopping = pressing * rule->duration * (SHORTEST_HOP / 2);
    const double own = csrd_sum_of_sizes(path->velocity);
    const double glancing =
        surface->shape.hollow || surface->shape.kind->has_creases || rule->step != 0
            ? CSRD_LEAST_ANGLE_IN_CAVITY * own
            : CSRD_LEAST_ANGLE * (own + csrd_sum_of_sizes(at->velocity));
    return hopping > glancing ? hopping : glancing;
}

static mobility mobility_at(const csrd_surface *surface, const csrd_projectile *projectile,
                            const double lever[3])
{
    const double ratio = projectile->mass / surface->centre.mass;
    const double torques[3][3] = {
        {0, lever[2], -lever[1]}, {-lever[2], 0, lever[0]}, {lever[1], -lever[0], 0}};
    mobility found;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        double spin[3];
        csrd_apply(surface->per_inertia, torques[axis], spin);
        for (int other = 0; other <= axis; other++)
            found.w[axis][other] = found.w[other][axis] =
                projectile->mass * csrd_dot(torques[other], spin);
        found.w[axis][axis] += projectile->yields[axis] + ratio * surface->centre.yields[axis];
    }
    return found;
}

/* Specular reflection, its thermal or sticking kind, or passing an edge. Returns the energy gained
 * over the mass. */
static double kick_along_normal(const csrd_surface *surface, const csrd_projectile *projectile,
                                const meeting *at, csrd_rebound *rule, double kick[3])
{
    const double *n = at->normal, ratio = projectile->mass / surface->centre.mass;
    double w = projectile->mass * rule->turning;
    for (int axis = 0; axis < 3; axis++)
        w += (projectile->yields[axis] + ratio * surface->centre.yields[axis]) * n[axis] * n[axis];
    if (surface->recoils && !surface->shape.kind->is_round) {
        double torque[3], spin[3];
        csrd_cross(at->lever, n, torque);
        csrd_apply(surface->per_inertia, torque, spin);
        w += projectile->mass * csrd_dot(torque, spin);
    }
    const double before = csrd_dot(at->relative, n);
    double after = rule->sticks ? 0
                   : rule->random
                       ? csrd_draw_crossing_speed(rule->random, w * rule->kT / projectile->mass)
                       : fabs(before);
    after = after > at->least_rebound ? after : at->least_rebound;
    const double left = before * before - 2 * w * rule->step; /* the square of the speed beyond */
    rule->passes = rule->step != 0 && left > 0;
    after = rule->passes ? -sqrt(left) : after;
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
    const double *yields = body->centre.yields;
    if (!body->is_uniform || yields[0] + yields[1] + yields[2] < dim)
        return false;
    const double along = 1 + mass / body->centre.mass, radius = body->centre.radius;
    const double per_across = 1 / (along + mass * body->per_inertia[2][2] * radius * radius);
    const double extra = (1 / along - per_across) * csrd_dot(kick, normal);
    for (int axis = 0; axis < 3; axis++)
        kick[axis] = per_across * kick[axis] + extra * normal[axis];
    return true;
}

/* Bounce-back, or its thermal or sticking kind, of a projectile that yields along every axis. */
static double kick_freely(const csrd_surface *surface, const csrd_projectile *projectile,
                          const meeting *at, const csrd_rebound *rule, int dim, double kick[3])
{
    const double *before = at->relative;
    /* Rounding can make a grazing projectile seem to be leaving already. */
    const double sign = rule->sticks ? 0 : csrd_dot(before, at->normal) > 0 ? 1 : -1;
    double after[3] = {sign * before[0], sign * before[1], sign * before[2]}, mean[3];
    if (rule->random && surface->shape.kind == &csrd_plane_shape)
        csrd_draw_emitted_by_wall(surface, rule->kT / projectile->mass, dim, rule->random, after);
    else if (rule->random)
        draw_emitted(mobility_at(surface, projectile, at->lever), at->normal,
                     rule->kT / projectile->mass, dim, rule->random, after);
    const double lacking = at->least_rebound - csrd_dot(after, at->normal);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        after[axis] += lacking > 0 ? lacking * at->normal[axis] : 0;
        kick[axis] = after[axis] - before[axis];
        mean[axis] = (before[axis] + after[axis]) / 2;
    }
    if (surface->recoils && !solve_unlocked(surface, projectile->mass, at->normal, dim, kick))
        solve(mobility_at(surface, projectile, at->lever), kick);
    return csrd_dot(kick, mean);
}

csrd_impulse csrd_bounce(const csrd_surface *surface, const csrd_contact *at, csrd_rebound *rule,
                         int dim, csrd_projectile *projectile)
{
    csrd_path *path = &projectile->path;
    CSRD_INVARIANT(fabs(csrd_dot(at->normal, at->normal) - 1) < 1e-9);
    meeting met = {at->normal, at->lever, .least_rebound = least_rebound(surface, at, path, rule)};
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        met.relative[axis] = path->velocity[axis] - at->velocity[axis];
    double kick[3];
    const double gained = rule->slips ? kick_along_normal(surface, projectile, &met, rule, kick)
                                      : kick_freely(surface, projectile, &met, rule, dim, kick);
    csrd_impulse taken = {.heat = rule->random || rule->sticks ? -projectile->mass * gained : 0};
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        path->velocity[axis] += projectile->yields[axis] * kick[axis];
        taken.momentum[axis] = -projectile->mass * kick[axis];
    }
    /* An obstacle's ledger is in the frame of its whole velocity, of which a rough voxel lacks a
     * part. */
    if (csrd_surface_is_fixed(surface))
        taken.heat -= csrd_dot(surface->solid->boundary.sliding, at->normal) *
                      csrd_dot(taken.momentum, at->normal);
    else if (!rule->slips || !surface->shape.kind->is_round)
        csrd_cross(at->lever, taken.momentum, taken.angular_momentum);
    if (rule->random)
        projectile->first_speed_squared = csrd_dot(path->velocity, path->velocity);
    projectile->bounces++;
    return taken;
}

/* Stuck is this many bounces within this share of the flight. In equilibrium that takes a gap of
 * about 4e-6 of a thermal flight. */
#define STUCK_BOUNCES 1024
#define STUCK_SHARE 0x1p-8

bool csrd_projectile_is_stuck(csrd_projectile *projectile, double duration)
{
    if (projectile->bounces - projectile->checked_bounces < STUCK_BOUNCES)
        return false;
    const double taken = projectile->path.time - projectile->checked_time;
    projectile->checked_bounces = projectile->bounces;
    projectile->checked_time = projectile->path.time;
    return taken < STUCK_SHARE * duration;
}

/* Racing is faster, after this many bounces, than both of these: a little more than it started
 * with, and what heat and one or two bounces could give it. */
#define PUMPED_BOUNCES 16
#define TIMES_FIRST 1.05
#define TIMES_THERMAL 10.0
#define TIMES_BODY 4.0

#define UNYIELDING 1e8 /* times the projectile's mass */

bool csrd_body_is_forced(const csrd_surface *body, double mass)
{
    const bool is_heavy = body->centre.mass >= UNYIELDING * mass;
    bool forced = body->squirms;
    for (int axis = 0; axis < 3; axis++)
        forced |= (body->centre.path.velocity[axis] != 0 &&
                   (is_heavy || body->centre.yields[axis] == 0)) ||
                  (body->spin[axis] != 0 && (is_heavy || body->per_inertia[axis][axis] == 0));
    return forced;
}

bool csrd_projectile_is_racing(const csrd_projectile *projectile, const csrd_surface *surface,
                               double thermal_speed)
{
    if (projectile->bounces < PUMPED_BOUNCES)
        return false;
    const double speed = csrd_length(projectile->path.velocity);
    const double usual = TIMES_THERMAL * thermal_speed / sqrt(projectile->mass) +
                         TIMES_BODY * (csrd_length(surface->centre.path.velocity) +
                                       csrd_length(surface->solid->boundary.sliding));
    return speed > usual && speed > TIMES_FIRST * sqrt(projectile->first_speed_squared);
}
