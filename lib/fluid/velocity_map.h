/* What forces that depend on velocity do to the solvent, at either end of a flight.
 *
 * A turn of all velocities, or a draw from their exact decay with its noise, keeps equilibrium. So
 * does the straight flight between two of them, whatever it meets. */
#ifndef CSRD_LIB_VELOCITY_MAP_H
#define CSRD_LIB_VELOCITY_MAP_H

#include "fluid/fluid.h"
#include "kernel/isa.h"

/* A velocity v, relative to a shear's flow, becomes matrix·(v + noise[0]·ξ) + noise[1]·ξ, where ξ
 * is a normal variate. */
typedef struct csrd_velocity_map {
    bool exists;
    double matrix[3][3], noise[2];
    uint64_t seed; /* of ξ, with the step and an id */
} csrd_velocity_map;

/* Undoes a map, of which noise[0] is zero, to rounding. */
csrd_velocity_map csrd_inverse_map(const csrd_velocity_map *map);

/* For one thing, whose ξ differs from that in a chunk. */
void csrd_map_velocity(const csrd_fluid *fluid, const csrd_velocity_map *map, uint64_t id,
                       const double position[3], double velocity[3]);

typedef void csrd_map_loop(const csrd_fluid *fluid, const csrd_velocity_map *map,
                           const struct csrd_chunk_visit *visit);

CSRD_SIMD_DECLARE(csrd_map_loop, csrd_map_velocities);

#endif
