/* The one bounce, for every projectile and every surface. */
#ifndef CSRD_LIB_BOUNCE_H
#define CSRD_LIB_BOUNCE_H

#include "surface/shape/edge.h"

typedef struct csrd_contact {
    double normal[3];   /* toward the projectile */
    double lever[3];    /* from a body's centre */
    double velocity[3]; /* of the surface there */
    const csrd_boundary *boundary;
} csrd_contact;

/* Where a point on `path`, at that path's time, touches a surface or the edge of its layer. */
void csrd_touch(const csrd_surface *surface, const csrd_lattice *lattice,
                const csrd_approach *approach, const csrd_path *path, csrd_contact *at);

/* What a bounce does to the velocity relative to the surface. */
typedef struct csrd_rebound {
    bool slips;          /* only the normal part changes */
    bool sticks;         /* it becomes zero */
    csrd_random *random; /* for drawing it at the surface's temperature; NULL to negate it */
    double kT;           /* that temperature, over the solvent's mass */
    double duration;     /* of the whole flight */
    /* For a body that slips as the projectile: the speed that its turning gives its point of
     * contact along the normal, for a unit of momentum. */
    double turning;
    /* At the edge of a layer, which slips: the energy of the other side less that of this one, over
     * the projectile's mass. Otherwise 0. */
    double step;
    bool passes;
} csrd_rebound;

/* Returns what the surface is to take. The bounce has allowed for its recoil, but has not applied
 * that. At an edge, it also says whether the projectile `passes`. */
csrd_impulse csrd_bounce(const csrd_surface *surface, const csrd_contact *at, csrd_rebound *rule,
                         int dim, csrd_projectile *projectile);

/* Whether its bounces come so fast that its flight would never end. Ask after each. */
bool csrd_projectile_is_stuck(csrd_projectile *projectile, double duration);

/* Whether many bounces have given it a speed that heat hardly would. Then it is being pumped, as in
 * Fermi's acceleration, if a surface on either side of it keeps its motion whatever hits it. */
bool csrd_projectile_is_racing(const csrd_projectile *projectile, const csrd_surface *surface,
                               double thermal_speed);

/* Whether a body does that, against a projectile of this mass. */
bool csrd_body_is_forced(const csrd_surface *body, double mass);

/* The least angles at which a projectile leaves: enough to be seen to, and where the surface may be
 * concave, enough to get somewhere along it. */
#define CSRD_LEAST_ANGLE 1e-12
#define CSRD_LEAST_ANGLE_IN_CAVITY 1e-5

/* Fast particles cross a plane more often, hence Rayleigh's law. */
static inline double csrd_draw_crossing_speed(csrd_random *random, double variance)
{
    return sqrt(-2 * variance * log(csrd_random_uniform(random)));
}

/* A Gaussian velocity relative to a wall, given that it leaves the wall. */
static inline void csrd_draw_emitted_by_wall(const csrd_surface *wall, double variance, int dim,
                                             csrd_random *random, double emitted[3])
{
    emitted[2] = 0;
    emitted[wall->shape.axis] = wall->shape.facing * csrd_draw_crossing_speed(random, variance);
    for (int k = 1; k < dim; k++)
        emitted[(wall->shape.axis + k) % dim] = sqrt(variance) * csrd_random_normal(random);
}

#endif
