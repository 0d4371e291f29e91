/* What differs between the precisions, as a table, so that other code need not ask which it has. */
#ifndef CSRD_LIB_KERNEL_PRECISION_H
#define CSRD_LIB_KERNEL_PRECISION_H

#include "kernel/kernel.h"

#define CSRD_LONGEST_THERMAL_FLIGHT 1e4 /* cells */

typedef struct csrd_number_format {
    bool stores_cells; /* in a chunk, until its collision; otherwise they are found again */
    int64_t most_particles;
    double longest_tile;     /* in cells; it leaves a position room for flights out of the tile */
    double tick, shift_step; /* in cells: between positions or 0, and between grid shifts */
    double kick_quantum;     /* over the limit of the sums, or 0 if kicks are not rounded */
    double plain_cell_bytes; /* of cache, for a cell of one slot and its particles */
    double wrapping_pays; /* the share of crossing particles from which wrapping all is cheaper */
    int fetch_lead;       /* chunks ahead; a small one takes too little time for memory to answer */
    /* How far into a chunk the loop that collides fetches, and its velocities and motions reach. */
    size_t collided_bytes, velocity_bytes, motion_bytes, chunk_bytes;
    size_t positions_at, position_bytes; /* in a chunk */
} csrd_number_format;

extern const csrd_number_format csrd_number_formats[2]; /* by csrd_precision */

/* Checks the precision, and the limits that it sets on a fluid with this thermal flight in cells.
 */
csrd_status csrd_precision_check(const csrd_fluid_options *options, double flight, double particles,
                                 csrd_error *error);

const csrd_particle_loops *csrd_particle_loops_for(csrd_precision precision, csrd_kernel kernel);

/* For a tile whose lowest cell is `low`. */
csrd_packing csrd_packing_for(const csrd_number_format *format, const csrd_lattice *lattice,
                              double thermal_speed, const int64_t low[3]);

#endif
