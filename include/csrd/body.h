/* Rigid bodies in the solvent: colloids, swimmers, obstacles and containers.
 *
 * One csrd_bodies holds all the bodies of a fluid, numbered from 0 in the order given. Under MPI
 * every rank holds all of them, and passes the same arguments to each call. */
#ifndef CSRD_BODY_H
#define CSRD_BODY_H

#include <csrd/layer.h>
#include <csrd/reaction.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_bodies csrd_bodies;

typedef enum csrd_shape {
    CSRD_SHAPE_SPHERE = 0,   /* a disc in 2D */
    CSRD_SHAPE_CYLINDER = 1, /* through the whole box along `axis`; 3D only */
    CSRD_SHAPE_CAPSULE = 2,  /* a rod along `heading`, with round ends */
    CSRD_SHAPE_SPHEROID = 3, /* round about `heading`, prolate or oblate; an ellipse in 2D */
    CSRD_SHAPE_CLUSTER = 4   /* of `spheres`, which may overlap or lie apart */
} csrd_shape;

/* One sphere of a cluster. Its fields have the meaning and the limits of a body's. */
typedef struct csrd_sphere {
    double radius;
    double position[3]; /* in the cluster's own frame, from its centre of mass */
    bool slip;
    double kT;
    csrd_conversion conversion;
    csrd_layer layer;
    uint64_t reserved[12];
} csrd_sphere;

#define CSRD_MOST_SPHERES 4096

/* While the fluid streams, the library moves and turns every body. */
typedef enum csrd_motion {
    /* Keeps its velocity and spin whatever it meets. With both zero it is fixed. */
    CSRD_MOTION_DRIVEN = 0,
    /* Takes impulses from the solvent and from free bodies, and feels `force` and `torque`. It
     * passes through walls, obstacles and other bodies: keeping it off them is the host's job. */
    CSRD_MOTION_HOSTED = 1,
    /* Also bounces, elastically and without friction, off walls, obstacles and other bodies. */
    CSRD_MOTION_FREE = 2
} csrd_motion;

/* Components of `velocity`, of `spin` × `radius` and of `squirm` have the speed limit of
 * csrd_fluid_write. In one step a body may travel at most the length of the box along each axis.
 * In 2D, `spin` and `torque` have only their third component.
 *
 * In all limits but its own, the radius of a capsule, a spheroid or a cluster is that of the ball
 * that holds it. A step may turn one by at most 1000 radians. */
typedef struct csrd_body {
    /* Cylinders and hollow bodies stay in place. They may spin, and a cylinder may slide: only
     * about and along its axis. Unless they are driven, every other motion must be locked. */
    csrd_shape shape;
    csrd_axis axis; /* of a cylinder */
    csrd_motion motion;
    bool hollow; /* the solvent is inside; one sphere or cylinder at most */
    bool slip;   /* the surface exerts no tangential stress */
    /* From 0.5 to 1e6 cells, and at most half of each periodic side it is round in. A cluster
     * ignores it, and reads back that of the ball that holds it. */
    double radius;

    /* The centre, within 1e9 cells of the box, and between the walls if the body is free. Steps
     * never wrap it, so it gives displacements. A new wall brings it into the box, unless it
     * already reaches in and cannot move across that wall. */
    double position[3];
    double velocity[3];
    double spin[3];    /* angular velocity */
    double heading[3]; /* any direction; it is made a unit vector and turns with the body */

    /* A driven body ignores these four. In one step the external force and torque may each speed up
     * the surface by a cell a step, or by the speed limit if that is less. */
    double mass; /* from 1 to 1e30 solvent masses */
    /* From 0.01 to 100 times mass·radius², or 0 for a uniform body or a thin shell. It is the
     * moment about the own z axis, and the rest of the tensor is in a uniform body's proportion. */
    double inertia;
    double force[3], torque[3];

    /* The surface's temperature, from 1e-6 to 1e8 times the model's; or 0 if it insulates. */
    double kT;
    /* B1 and B2 of a squirmer, which is a no-slip sphere, spheroid or capsule that is not driven.
     * Where its normal is at the angle a from `heading`, its surface moves backward at
     * (B1 + B2·ζ)·sin a. ζ is the place along the heading, from −1 to 1, and so cos a on a sphere.
     */
    double squirm[2];

    /* A locked component of `velocity` or `spin` keeps its value, as if the body were driven. Lock
     * the whole velocity and all but one spin for a rotor on an axle. */
    bool lock_velocity[3], lock_spin[3];

    /* A catalytic surface. With a `cap` above 0, only within that angle of `heading`, in radians up
     * to π. */
    csrd_conversion conversion;
    double cap;

    /* Half the length of a capsule or a spheroid along `heading`, with the limits of a radius. A
     * capsule's is at least its radius. Other shapes have 0. */
    double axial;

    /* A cluster's own x axis is its `heading`, and its own y axis is the direction across that
     * which is nearest to `lateral`. That is ignored in 2D, and zeros leave it to the library.
     *
     * Its spheres are copied, and have the `slip`, `kT`, `conversion` and `layer` that the body
     * then lacks. Reading gives the library's copy, which lasts for as long as the body has those
     * spheres. */
    double lateral[3];
    const csrd_sphere *spheres;
    int64_t sphere_count; /* from 1 to CSRD_MOST_SPHERES */

    /* It covers the whole surface, whatever the `cap`. Its width counts in the limit that periodic
     * sides set to the radius. In a hollow body it must be less than the radius. */
    csrd_layer layer;
    uint64_t reserved[5];
} csrd_body;

/* What a body has had. The first three are from the solvent and solutes, in bounces and through
 * virtual particles. Under a rule that does not keep angular momentum, a container whose spin is
 * held has the torque of a symmetric stress, and the work of the difference is taken off its heat.
 */
typedef struct csrd_body_impulse {
    double momentum[3];
    double angular_momentum[3]; /* about the centre */
    double heat;                /* the energy given, less the work done on the moving surface */
    double contact_momentum[3]; /* from walls and other bodies */

    /* These stay 0 unless something is squeezed with no way out, by a driven or very heavy body or
     * in an exact fit. Each one is a departure from the true motion. */
    int64_t crushed; /* particles that it stopped, and that were moved to a free place nearby */
    int64_t jammed;  /* flights in which it was stopped where it was */

    int64_t converted;                  /* particles whose species it changed */
    double contact_angular_momentum[3]; /* about the centre, from walls and other bodies */
} csrd_body_impulse;

/* A fixed, insulating, no-slip sphere of radius 4 at zero, with its heading and axis along x and z.
 * It has no mass yet. */
CSRD_API csrd_body csrd_body_defaults(void);

/* What its surface encloses in the fluid's box, from which to find a mass. Only its shape counts.
 */
CSRD_API csrd_status csrd_body_get_volume(const csrd_fluid *fluid, const csrd_body *body,
                                          double *volume, csrd_error *error);

/* Attaches the `count` bodies of `list`, as csrd_bodies_carve does. `count` may be 0. It fails with
 * CSRD_ERROR_STATE if the fluid already has a csrd_bodies. */
CSRD_API csrd_status csrd_bodies_create(csrd_fluid *fluid, int64_t count, const csrd_body *list,
                                        csrd_bodies **bodies, csrd_error *error);

/* Gives the bodies of a fluid that was restored from a checkpoint. */
CSRD_API csrd_status csrd_bodies_claim(csrd_fluid *fluid, csrd_bodies **bodies, csrd_error *error);

/* Removes them all, as csrd_bodies_remove does. */
CSRD_API void csrd_bodies_destroy(csrd_bodies *bodies);

/* The number of bodies, or 0 for NULL. */
CSRD_API int64_t csrd_bodies_count(const csrd_bodies *bodies);

/* Appends bodies, up to 2^24 in all. They may overlap each other and the walls.
 *
 * The solvent in their way is spread at random over the free volume, and keeps its ids and
 * velocities. So the density there rises, and the fluid's per_cell follows. If no room is found for
 * it, the call is refused with CSRD_ERROR_RANGE. */
CSRD_API csrd_status csrd_bodies_add(csrd_bodies *bodies, int64_t count, const csrd_body *list,
                                     csrd_error *error);

/* Appends bodies as csrd_bodies_add does, but takes out the solvent in their way, so the model's
 * per_cell stays true. A few particles more or less go, at random, to match the bodies' volume.
 * Those that are left get new ids, and are adjusted to keep the whole box's mean velocity and
 * temperature. If solids have been removed since the last carving, the density is that from before.
 */
CSRD_API csrd_status csrd_bodies_carve(csrd_bodies *bodies, int64_t count, const csrd_body *list,
                                       csrd_error *error);

/* Gives the `count` solid bodies of `list` random positions in the box, at which they overlap
 * neither each other, nor the walls, obstacles and bodies of either kind that are there. It turns
 * all but spheres at random too, about the axes that their `lock_spin` leaves free. It changes
 * nothing else, so add or carve them next. The same `seed` gives the same places.
 *
 * Spheres may fill 45% of the free volume, and usually more; long rods fill less. If no room is
 * found, the call is refused with CSRD_ERROR_RANGE. It involves no other rank. */
CSRD_API csrd_status csrd_bodies_scatter(const csrd_bodies *bodies, uint64_t seed, int64_t count,
                                         csrd_body *list, csrd_error *error);

/* The same, with a `progress` that can cancel it: a packing near jamming may take minutes. */
CSRD_API csrd_status csrd_bodies_scatter_with(const csrd_bodies *bodies, uint64_t seed,
                                              int64_t count, csrd_body *list,
                                              const csrd_progress *progress, csrd_error *error);

/* Removes `count` bodies from number `first` on. Later ones move down to close the gap. The solvent
 * flows into the holes that they leave, and the fluid's per_cell follows. */
CSRD_API csrd_status csrd_bodies_remove(csrd_bodies *bodies, int64_t first, int64_t count,
                                        csrd_error *error);

/* Copies out `count` bodies from number `first` on, as they are now. */
CSRD_API csrd_status csrd_bodies_get(const csrd_bodies *bodies, int64_t first, int64_t count,
                                     csrd_body *list, csrd_error *error);

/* Overwrites the bodies that csrd_bodies_get would give. If a place or a shape changes, solvent
 * under a cell deep in a body is mirrored in its surface, and the rest is spread as by
 * csrd_bodies_add. That scans the fluid, so set all such bodies in one call. The fluid's per_cell
 * follows a change of shape, and the jump of a fixed body by over a cell. */
CSRD_API csrd_status csrd_bodies_set(csrd_bodies *bodies, int64_t first, int64_t count,
                                     const csrd_body *list, csrd_error *error);

/* Gives what `count` bodies from number `first` on have had since they were added
 * or reset. The velocity and spin of a body that is not driven already include it. */
CSRD_API csrd_status csrd_bodies_get_impulses(const csrd_bodies *bodies, int64_t first,
                                              int64_t count, csrd_body_impulse *impulses,
                                              csrd_error *error);

/* Sets the impulses of those bodies to zero. */
CSRD_API csrd_status csrd_bodies_reset_impulses(csrd_bodies *bodies, int64_t first, int64_t count,
                                                csrd_error *error);

CSRD_END_DECLARATIONS

#endif
