/* The fluid's insides: its tiles, cells, workers and pending collision. They are for lib/fluid and
 * lib/step, and for those loops of surfaces, solutes, thermostats and measurements that run inside
 * a step. All other code makes do with fluid.h. */
#ifndef CSRD_LIB_FLUID_INSIDE_H
#define CSRD_LIB_FLUID_INSIDE_H

#include "fluid/plan.h"
#include "fluid/visit.h"

/* Where the cells of a window's rows are kept: two for each row, the second for its top cell. */
typedef struct csrd_row_home {
    csrd_cell *cells;
    uint64_t *squares;
} csrd_row_home;

#define CSRD_WORKER_SUMS 5

/* One thread's scratch and findings. Whoever gathers a finding clears it. */
typedef struct csrd_worker {
    _Alignas(CSRD_CACHE_LINE) void *records; /* of a tile's window */
    uint64_t *cell_ids;
    csrd_cell *cells; /* its sums, which are empty between tiles */
    uint64_t *squares;
    csrd_row_home *homes;
    csrd_sum sums[CSRD_WORKER_SUMS];
    csrd_sum chemical_work; /* its part of all that has been done, in kT; nothing clears it */
    double fastest;
    int64_t fullest;                           /* no cell of its windows had more particles */
    CSRD_LIST(struct csrd_crossing) crossings; /* for images.h */
    bool out_of_memory, crowded, missed_crossing;
} csrd_worker;

#define CSRD_WALL_FLIGHTS 32 /* at most, at once */

/* A flight that may meet a wall. */
typedef struct csrd_wall_flight {
    csrd_particle start;
    double half_kick[3];
} csrd_wall_flight;

static inline csrd_tiling csrd_fluid_tiling(const csrd_fluid *fluid)
{
    return (csrd_tiling){fluid->options.threads,
                         fluid->rule->width,
                         csrd_thermal_flight(&fluid->options.model),
                         fluid->thermal_speed,
                         fluid->format,
                         csrd_particle_loops_for(fluid->options.precision, fluid->options.kernel)};
}

/* pending.c. Applies any pending collision to a tile, chunk by chunk, and shows each chunk to a
 * visitor, for which it fetches the first `bytes` ahead. Clear pending->exists after the last tile.
 */
void csrd_sweep_tile(const csrd_fluid *fluid, const csrd_tile *tile, int thread,
                     const csrd_visitor *visitor, size_t bytes);

/* colliding.c. Makes a chunk's cells those of the last collision, once that has been applied. */
void csrd_fluid_recall_cells(const csrd_fluid *fluid, const csrd_chunk_visit *visit);

/* migration.c. Brings a particle whose flight has ended into the box, and puts it in an outbox. */
void csrd_send_on(csrd_fluid *fluid, int thread, const csrd_particle *end);

/* rotations.c. Sets the quaternions of `count` cells. Both arrays have room for `count` rounded up
 * to whole vectors. */
void csrd_draw_rotations(const csrd_fluid *fluid, const csrd_collision_plan *collision,
                         uint64_t *ids, int count, csrd_cell_collision *collisions);

/* rotations.c. For up to CSRD_BATCH cells, whose `ids` the last call has padded. */
void csrd_draw_phases(const csrd_fluid *fluid, const csrd_collision_plan *collision,
                      const uint64_t *ids, int count, csrd_cell_phases *phases);

/* rotations.c. Completes the records of a tile's window with the pending collision's rotations. */
void csrd_redraw_window(const csrd_fluid *fluid, const csrd_tile *tile, csrd_worker *worker);

#endif
