/* Forces on the solvent: a probe finds the particles near a point, and gives them the host's
 * impulses. Use it between calls to csrd_fluid_stream, as for Lennard-Jones or phoretic colloids.
 *
 * Under MPI, finding and applying involve no other rank: each rank finds the particles that it
 * holds, and the host adds up the forces on its colloids. A checkpoint does not hold probes. */
#ifndef CSRD_PROBE_H
#define CSRD_PROBE_H

#include <csrd/fluid.h>

CSRD_BEGIN_DECLARATIONS

typedef struct csrd_probe csrd_probe;

/* A solvent particle, as it was when found. */
typedef struct csrd_neighbour {
    int64_t id;
    double offset[3]; /* from the point to the particle's nearest image */
    double velocity[3];
    double impulse[3]; /* zero at first: set it to force × time */
    uint8_t species;   /* change it for a reaction */
    uint64_t reserved[3];
} csrd_neighbour;

/* One probe serves any number of points in turn. */
CSRD_API csrd_status csrd_probe_create(csrd_fluid *fluid, csrd_probe **probe, csrd_error *error);

CSRD_API void csrd_probe_destroy(csrd_probe *probe);

/* Finds the particles closer than `radius` to `point`, each once and in the order of their ids. The
 * array belongs to the probe, and lasts until its next successful search or its destruction.
 *
 * The point need not be wrapped, and may lie beyond a wall. It must be within 1e12 cells of the
 * box's origin along each axis, and the radius from 0 to 1e12 cells. A search scans blocks of about
 * ten cells a side around the point, so its cost does not grow with the box. */
CSRD_API csrd_status csrd_probe_find(csrd_probe *probe, const double point[3], double radius,
                                     csrd_neighbour **neighbours, int64_t *count,
                                     csrd_error *error);

/* Adds each neighbour's impulse to its particle's momentum, and stores each species that the host
 * has changed. Impulses add up, from several probes or from calling this again. The new velocities
 * have the limits of csrd_fluid_write.
 *
 * Returns CSRD_ERROR_STATE if the fluid has streamed, collided or been written since the search. */
CSRD_API csrd_status csrd_probe_apply(csrd_probe *probe, csrd_error *error);

CSRD_END_DECLARATIONS

#endif
