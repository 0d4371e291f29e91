/* Point solutes: the host's own particles, which join the solvent's collisions.
 *
 * The host moves them; <csrd/bead.h> has solutes that the library moves. The host lends its arrays
 * to one call at a time. The library keeps nothing of them, so between calls the host may move,
 * reorder, add and remove solutes freely, and a checkpoint of the fluid does not hold them. Results
 * do not depend on their order, but that two which are alike in every number may trade fates under
 * an Andersen rule.
 *
 * Solutes count in their cell's mean velocity and in its thermostat. They feel no csrd_force, and
 * are left out of the solvent's totals, hash and measurements. They are never inside a solid: each
 * call either bounces them, or refuses one that is more than a tenth of a cell in. */
#ifndef CSRD_SOLUTE_H
#define CSRD_SOLUTE_H

#include <csrd/fluid.h>

CSRD_BEGIN_DECLARATIONS

/* Where the host keeps its solutes. Solute i has its x at i × position_stride bytes after
 * position[0], and so on. Strides are from sizeof(double) to 2^20. In 2D, position[2] and
 * velocity[2] are never used.
 *
 * Positions and velocities have the limits of csrd_fluid_write, so positions need not be wrapped.
 * A mass may be from 1e-6 to 1e6 times the solvent's. */
typedef struct csrd_solutes {
    int64_t count;       /* from 0 to 2^40; with 0, the other fields are ignored */
    double *position[3]; /* the first solute's x, y and z */
    double *velocity[3];
    const double *masses; /* the first solute's mass, or NULL if all have `mass` */
    double mass;
    size_t position_stride, velocity_stride, mass_stride;
    bool hit_bodies; /* clear it to let them pass through bodies and containers */
    uint64_t reserved[15];
} csrd_solutes;

/* Describes `count` solutes of one mass, in arrays of three doubles a solute, with `hit_bodies`
 * set. For other layouts, change the strides or the pointers afterwards; mass_stride starts as
 * sizeof(double). */
CSRD_API csrd_solutes csrd_solutes_describe(int64_t count, double *position, double *velocity,
                                            double mass);

/* csrd_fluid_step, with the solutes in the collision. Move them for dt first. It changes their
 * velocities and only reads the rest. A bad solute is refused by its index, with nothing changed.
 * So is one that is beyond a wall or inside a solid, which csrd_fluid_bounce or your own forces
 * must prevent. Solutes that are just as the last such call left them have not been moved, and are
 * refused too.
 *
 * Under MPI every rank makes this call, and passes any share of the solutes, or a count of 0. Those
 * in the rank's own part of the box cost least. */
CSRD_API csrd_status csrd_fluid_step_with(csrd_fluid *fluid, const csrd_solutes *solutes,
                                          csrd_error *error);

/* The same for csrd_fluid_collide. */
CSRD_API csrd_status csrd_fluid_collide_with(csrd_fluid *fluid, const csrd_solutes *solutes,
                                             csrd_error *error);

/* csrd_fluid_stream, which also moves the solutes for `duration` in straight lines: call it in
 * place of your own drift. They bounce as in csrd_fluid_bounce, but each at its true time among the
 * moving bodies, which recoil. It changes their positions and velocities, and never wraps them.
 *
 * A solute beyond a wall is refused. So is one more than a tenth of a cell inside an obstacle or,
 * with `hit_bodies`, a body. Under MPI every rank makes this call, with any share of the solutes.
 * Until csrd_fluid_collide_with has followed, a collision without solutes is refused. */
CSRD_API csrd_status csrd_fluid_stream_with(csrd_fluid *fluid, const csrd_solutes *solutes,
                                            double duration, csrd_error *error);

/* Call this each time that you have moved the solutes by velocity × `duration`, from 0 to dt. Each
 * that is now beyond a wall is taken back along that line and bounced, as often as it takes, which
 * changes its position and its velocity. The others are neither changed nor checked. One whose
 * line starts more than a tenth of a cell beyond a wall is refused.
 *
 * A slip wall gives specular reflection, and a no-slip wall bounce-back in its own frame.
 * The momentum is added to the wall's uptake. A bounce passes no heat: solutes take a wall's
 * temperature in the collisions next to it. Under MPI this call involves no other rank.
 *
 * The same goes for obstacles and, with `hit_bodies`, for bodies that are driven and stay in place,
 * as a pipe does; every solute is then checked. The bodies' impulses show it after the next flight.
 * It passes over the other bodies: to bounce off those, use csrd_fluid_stream_with. */
CSRD_API csrd_status csrd_fluid_bounce(csrd_fluid *fluid, const csrd_solutes *solutes,
                                       double duration, csrd_error *error);

CSRD_END_DECLARATIONS

#endif
