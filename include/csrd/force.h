/* Body forces that drive the solvent. */
#ifndef CSRD_FORCE_H
#define CSRD_FORCE_H

#include <csrd/fluid.h>

CSRD_BEGIN_DECLARATIONS

/* A force on every solvent particle while it streams, evaluated half way along each flight. Several
 * forces add up. The work that they do heats the fluid, so a long run needs a thermostat or a wall
 * at a set temperature. */
typedef struct csrd_force csrd_force;

/* Whether the uniform part stands for a drop in pressure. Spheres and cylinders that are not driven
 * then feel it too, beside their own `force`, as the solvent that they displace would. */
typedef enum csrd_on_bodies {
    /* Along each axis on which the solvent can flow round the box, if something fixed takes up the
     * momentum: a no-slip wall, an obstacle, or a body that is driven or locked. So gravity across
     * walls or in a container acts on the solvent alone, as does a counterforce in a free box. */
    CSRD_ON_BODIES_AUTO = 0,
    CSRD_ON_BODIES_ALWAYS = 1,
    CSRD_ON_BODIES_NEVER = 2
} csrd_on_bodies;

/* The force on one particle is the sum of three parts. No component may change a velocity in one
 * step by more than the limit of csrd_fluid_write. */
typedef struct csrd_force_options {
    double uniform[3];

    /* amplitude · sin(k·(r − origin) + phase), where k fits waves[axis] wavelengths in the box. */
    double amplitude[3];
    int64_t waves[3]; /* within ±2^20 */
    double phase;     /* within ±2π */

    /* A table, or NULL: three doubles for each centre of a grid of field_size points that divides
     * the box evenly, x fastest and z slowest. It is interpolated linearly, and copied. An axis of
     * size 1 is one along which the force does not vary. */
    const double *field;
    int64_t field_size[3]; /* each from 1 to 2^20, and at most 2^32 points in all */

    csrd_on_bodies on_bodies;
    uint64_t reserved[15];
} csrd_force_options;

/* No force, with a field size of 1 along each axis. */
CSRD_API csrd_force_options csrd_force_defaults(void);

CSRD_API csrd_status csrd_force_create(csrd_fluid *fluid, const csrd_force_options *options,
                                       csrd_force **force, csrd_error *error);

/* Changes the force from now on. Call it between steps for one that varies in time. */
CSRD_API csrd_status csrd_force_set_options(csrd_force *force, const csrd_force_options *options,
                                            csrd_error *error);

/* The options in force. `field` is the library's copy, valid until the force is given another. */
CSRD_API csrd_status csrd_force_get_options(const csrd_force *force, csrd_force_options *options,
                                            csrd_error *error);

/* Takes the next force, in the order of creation, of a fluid loaded from a checkpoint. */
CSRD_API csrd_status csrd_force_claim(csrd_fluid *fluid, csrd_force **force, csrd_error *error);

CSRD_API void csrd_force_destroy(csrd_force *force);

CSRD_END_DECLARATIONS

#endif
