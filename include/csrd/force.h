/* Body forces that drive the solvent, and forces that depend on velocity. */
#ifndef CSRD_FORCE_H
#define CSRD_FORCE_H

#include <csrd/interaction.h>

CSRD_BEGIN_DECLARATIONS

/* A force on every solvent particle while it streams, evaluated half way along each flight. Several
 * forces add up. The work that they do heats the fluid, so a long run needs a thermostat or a wall
 * at a set temperature. */
typedef struct csrd_force csrd_force;

/* Whether the uniform part stands for a drop in pressure. Solid bodies that are not driven
 * then feel it too, beside their own `force`, as the solvent that they displace would. What a layer
 * attracts counts against that, and what it repels counts with it. */
typedef enum csrd_on_bodies {
    /* Along each axis on which the solvent can flow round the box, if something fixed takes up the
     * momentum: a no-slip wall, an obstacle, a substrate, or a body that is driven or locked. So
     * gravity across walls or in a container acts on the solvent alone, as does a counterforce in a
     * free box. A force on one species always acts on bodies. */
    CSRD_ON_BODIES_AUTO = 0,
    CSRD_ON_BODIES_ALWAYS = 1,
    CSRD_ON_BODIES_NEVER = 2
} csrd_on_bodies;

typedef enum csrd_felt_by {
    CSRD_FELT_BY_ALL = 0,
    CSRD_FELT_BY_SOLVENT = 1,
    CSRD_FELT_BY_BEADS = 2,
    CSRD_FELT_BY_BODIES = 3, /* of either kind, unless they are driven */
    /* The solvent of one `species`. Its uniform part stands for minus the gradient of that species'
     * chemical potential, so give the other species forces that balance it. */
    CSRD_FELT_BY_SPECIES = 4
} csrd_felt_by;

/* The force on one particle is the sum of three parts, and of those that depend on its velocity. No
 * component of the three may change a velocity in one step by more than the limit of
 * csrd_fluid_write. */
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

    /* The next three act on the velocity v of a thing of mass m, or under a csrd_shear on its
     * velocity relative to the linear flow. In 2D the two vectors have only their third component.
     *
     * Together those may turn a velocity by a radian in a step, or by π if nothing but solvent is
     * in the box. Then a particle's helix is exact; otherwise its energy and its turning still are.
     */
    double rotation[3]; /* of the frame, Ω: the Coriolis force 2m·v × Ω, and its torque on bodies */
    double magnetic[3]; /* charge times field, qB: the Lorentz force v × qB */
    /* A substrate's: the force −m·drag·v, and the like on a spin, with the noise that gives them
     * the temperature `drag_kT`. That is the model's if it is 0. The rate may be up to 10 / dt. */
    double drag, drag_kT;

    /* What feels those three, and of the beads only this type unless it is CSRD_ALL_LABELS. Solutes
     * never do. A force with any other part must include the solvent, and one on a single species
     * can have only those other parts. */
    csrd_felt_by felt_by;
    int32_t bead_type;
    int64_t species; /* from 0 to 255 with CSRD_FELT_BY_SPECIES, and otherwise 0 */
    uint64_t reserved[5];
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
