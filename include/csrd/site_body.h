/* Moving rigid bodies of any shape, made of sites that join the collision.
 *
 * A cell that holds a site collides about the body's own velocity there, as the cut cells of a
 * no-slip surface do, and the body takes the recoil. That keeps momentum, energy and equilibrium
 * exactly, for any mass. Solvent, solutes and beads pass through the body, so use it where the flow
 * matters and their exclusion does not.
 *
 * One csrd_site_bodies holds bodies of one shape, and a fluid may have many. Under MPI every rank
 * holds all of them, and passes the same arguments to each call. */
#ifndef CSRD_SITE_BODY_H
#define CSRD_SITE_BODY_H

#include <csrd/body.h>

CSRD_BEGIN_DECLARATIONS

/* A shape: the places of its sites in the body's own frame, about its centre of mass. For a body
 * without gaps, keep neighbours within half a cell. */
typedef struct csrd_sites {
    int64_t count;    /* from 1 to 2^24 */
    double *position; /* three doubles a site, within 1e4 cells; in 2D the third is ignored */
} csrd_sites;

typedef struct csrd_site_bodies csrd_site_bodies;

/* The limits of its numbers are those of csrd_body, with the distance of the farthest site as the
 * radius. A step may turn a body by at most 1000 radians and, among other bodies, move a site by
 * four times the box's shortest side. In 2D only the parts for turning about z are used. */
typedef struct csrd_site_body {
    /* The library moves and turns every body while the fluid streams. A host with its own
     * integrator overwrites that before the collision, and reads the velocities afterwards.
     *
     * The sites of a free body also bounce, elastically and without friction, off all solids, and
     * at a distance of a cell off the sites of other bodies. One that starts partly inside a wall,
     * an obstacle or a container can only come out. Two bodies that start overlapping pass through
     * each other until they have come apart. */
    csrd_motion motion;
    double position[3]; /* of the centre of mass; steps never wrap it */
    /* The rotation from the body's frame, as a quaternion (w, x, y, z). It is made a unit one. */
    double orientation[4];
    double velocity[3], spin[3]; /* in the box's frame, as are the force and the torque */

    /* A driven body ignores these four. */
    double mass;
    /* In the body's frame: symmetric, with principal values of at least 0.01 solvent mass·cell² and
     * 1e-10 of their sum, none above the sum of the other two. All zeros stand for the mass shared
     * equally among balls a cell wide, one on each site. */
    double inertia[3][3];
    double force[3], torque[3];
    bool phantom; /* it passes through all other bodies, hollow ones included */
    uint64_t reserved[15];
} csrd_site_body;

/* These three make a shape that is round, or wound, about x. Its sizes are in the model's lengths,
 * and at least half a cell. They are those that a flow finds, so the sites lie a little inside;
 * docs/bodies.md says how closely. In 2D the first two give an ellipse and a bar. */

/* With these semi-axes. */
CSRD_API csrd_status csrd_sites_spheroid(const csrd_model *model, double axial, double equatorial,
                                         csrd_sites *sites, csrd_error *error);

/* A cylinder with round ends, `length` from tip to tip. At a radius of half a cell it is a row of
 * sites, which a flow finds thinner than that. */
CSRD_API csrd_status csrd_sites_rod(const csrd_model *model, double length, double radius,
                                    csrd_sites *sites, csrd_error *error);

/* A row of sites that advances by `pitch` in each of its `turns`: right-handed, or left-handed if
 * the pitch is negative. 3D only. */
CSRD_API csrd_status csrd_sites_helix(const csrd_model *model, double radius, double pitch,
                                      double turns, csrd_sites *sites, csrd_error *error);

/* Frees a shape that one of those made, and empties it. */
CSRD_API void csrd_sites_free(csrd_sites *sites);

/* Free, at rest at zero, and not rotated. It has no mass yet. */
CSRD_API csrd_site_body csrd_site_body_defaults(void);

/* Attaches the `count` bodies of `list`, from 1 to 2^20. It copies the sites. */
CSRD_API csrd_status csrd_site_bodies_create(csrd_fluid *fluid, const csrd_sites *sites,
                                             int64_t count, const csrd_site_body *list,
                                             csrd_site_bodies **bodies, csrd_error *error);

/* The number of bodies, and of the sites of each. Both are 0 for NULL. */
CSRD_API int64_t csrd_site_bodies_count(const csrd_site_bodies *bodies);
CSRD_API int64_t csrd_site_bodies_site_count(const csrd_site_bodies *bodies);

/* Copies out `count` bodies from number `first` on, as they are now, with their inertia filled in.
 */
CSRD_API csrd_status csrd_site_bodies_get(const csrd_site_bodies *bodies, int64_t first,
                                          int64_t count, csrd_site_body *list, csrd_error *error);

/* Overwrites them. It touches no particle, so it is cheap enough for every step. */
CSRD_API csrd_status csrd_site_bodies_set(csrd_site_bodies *bodies, int64_t first, int64_t count,
                                          const csrd_site_body *list, csrd_error *error);

/* Copies out the sites in the bodies' own frame, three doubles each. */
CSRD_API csrd_status csrd_site_bodies_get_shape(const csrd_site_bodies *bodies, double *sites,
                                                csrd_error *error);

/* Where the sites of those bodies are now, not wrapped: three doubles a site, body after body. */
CSRD_API csrd_status csrd_site_bodies_get_sites(const csrd_site_bodies *bodies, int64_t first,
                                                int64_t count, double *positions,
                                                csrd_error *error);

/* As for csrd_bodies. Nothing is ever crushed or converted, and there is no heat. */
CSRD_API csrd_status csrd_site_bodies_get_impulses(const csrd_site_bodies *bodies, int64_t first,
                                                   int64_t count, csrd_body_impulse *impulses,
                                                   csrd_error *error);
CSRD_API csrd_status csrd_site_bodies_reset_impulses(csrd_site_bodies *bodies, int64_t first,
                                                     int64_t count, csrd_error *error);

/* Takes the next set, in the order of creation, of a fluid loaded from a checkpoint. */
CSRD_API csrd_status csrd_site_bodies_claim(csrd_fluid *fluid, csrd_site_bodies **bodies,
                                            csrd_error *error);

CSRD_API void csrd_site_bodies_destroy(csrd_site_bodies *bodies);

CSRD_END_DECLARATIONS

#endif
