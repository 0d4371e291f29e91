/* Flat walls on the faces of the box. */
#ifndef CSRD_WALL_H
#define CSRD_WALL_H

#include <csrd/layer.h>
#include <csrd/reaction.h>

CSRD_BEGIN_DECLARATIONS

/* A wall closes its axis: until the opposite face gets a wall of its own, it reflects like a slip
 * wall. When an axis loses its last wall it is periodic again.
 *
 * Closing an axis leaves bodies and regions where they are in the box: the coordinates of one that
 * lay there only as a periodic image are changed to that image's. A body that reaches into the
 * box and is driven or locked at rest along that axis stays, as a bump on the wall. If the
 * wall cuts off part of a body that was carved, solvent is added or taken out to keep the density.
 */
typedef struct csrd_wall csrd_wall;

typedef enum csrd_side {
    CSRD_LOW = 0, /* the face at the origin */
    CSRD_HIGH = 1
} csrd_side;

typedef struct csrd_wall_options {
    csrd_axis axis; /* normal to the wall */
    csrd_side side;
    /* A slip wall exerts no force along itself. No-slip needs the fluid's grid shift. */
    bool slip;
    double velocity[3]; /* of sliding; the normal component must be 0 */
    double kT;          /* up to 1e8 times the fluid's; 0 insulates */
    /* The chance of each species for a particle that leaves the wall. They add up to 1, or are all
     * 0 for a wall that keeps species as they are. */
    double fractions[CSRD_SPECIES_LIMIT];
    csrd_conversion conversion; /* it acts after the fractions */
    csrd_layer layer;
    uint64_t reserved[5];
} csrd_wall_options;

/* What a wall or an obstacle has taken from the solvent, solutes and bodies since it was made or
 * reset. */
typedef struct csrd_wall_uptake {
    double momentum[3];
    double heat; /* energy in the wall's own frame; the fluid lost heat + velocity·momentum */
    int64_t species[CSRD_SPECIES_LIMIT]; /* particles that arrived, less those that left */
    int64_t crushed; /* by an obstacle, as in csrd_body_impulse; always 0 for a wall */
    uint64_t reserved[15];
} csrd_wall_uptake;

/* A no-slip, insulating wall at rest, closed to species, on the low face of z. A 2D fluid has no
 * such face, so set the axis there. */
CSRD_API csrd_wall_options csrd_wall_defaults(void);

/* Each face takes one wall. */
CSRD_API csrd_status csrd_wall_create(csrd_fluid *fluid, const csrd_wall_options *options,
                                      csrd_wall **wall, csrd_error *error);

/* Changes anything but the axis and the side, from now on. */
CSRD_API csrd_status csrd_wall_set_options(csrd_wall *wall, const csrd_wall_options *options,
                                           csrd_error *error);

CSRD_API csrd_status csrd_wall_get_options(const csrd_wall *wall, csrd_wall_options *options,
                                           csrd_error *error);

CSRD_API csrd_status csrd_wall_get_uptake(const csrd_wall *wall, csrd_wall_uptake *uptake,
                                          csrd_error *error);

/* Sets the uptake to zero. */
CSRD_API csrd_status csrd_wall_reset(csrd_wall *wall, csrd_error *error);

/* Takes the next wall, in the order of creation, of a fluid loaded from a checkpoint. */
CSRD_API csrd_status csrd_wall_claim(csrd_fluid *fluid, csrd_wall **wall, csrd_error *error);

CSRD_API void csrd_wall_destroy(csrd_wall *wall);

CSRD_END_DECLARATIONS

#endif
