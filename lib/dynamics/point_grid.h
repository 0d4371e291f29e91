/* Finding the points near a place: cell lists over a window of the box. Points near its faces are
 * entered with their periodic images, so a search knows nothing of boundaries or of shear. */
#ifndef CSRD_LIB_POINT_GRID_H
#define CSRD_LIB_POINT_GRID_H

#include "base/runs.h"
#include "grid/slide.h"
#include "kernel/isa.h"

#define CSRD_MOST_IMAGES 27

/* A search may read, and write, so many points past the last. */
#define CSRD_GRID_BLOCK 16

typedef struct csrd_grid_entry {
    double position[3];
    int32_t row, cell; /* the second is within the first */
    int32_t label;
} csrd_grid_entry;

typedef CSRD_LIST(csrd_grid_entry) csrd_grid_entries;

/* What one thread finds as the grid is filled. */
typedef struct csrd_grid_run {
    csrd_grid_entries entries;
    int32_t fullest; /* of its cells */
    bool out_of_memory;
} csrd_grid_run;

/* Point k is at `positions` + `stride` × its id, which is `ids`[k], or k if there are none. */
typedef struct csrd_points {
    const double *positions;
    size_t stride; /* in bytes */
    const int32_t *ids;
    int64_t count;
} csrd_points;

/* All zeros is empty. */
typedef struct csrd_point_grid {
    const csrd_lattice *lattice;
    double range;
    double low[3], high[3], per_length[3];
    int32_t across[3];
    CSRD_LIST(csrd_grid_run) runs;
    csrd_buckets rows;
    csrd_grid_entries entries; /* row by row */
    CSRD_LIST(int32_t) first;  /* where each cell begins in the columns, and the last ends */
    CSRD_LIST(double) columns; /* x, y, z and the label, each `stride` long */
    int64_t stride;
    int32_t most_found; /* the room that any search needs */
} csrd_point_grid;

/* The image in the box of a position, and then the others within `range` of the box. Returns their
 * number. */
int csrd_list_near_images(const csrd_lattice *lattice, const double position[3], double range,
                          double images[CSRD_MOST_IMAGES][3]);

/* Sizes it for searches up to `range` from within the cells from `low` up to `high`. */
void csrd_point_grid_start(csrd_point_grid *grid, const csrd_lattice *lattice, const int64_t low[3],
                           const int64_t high[3], double range);

/* The image in the box of point k gets the label k, and the others its complement. `team` may be
 * NULL. False if memory ran out. */
bool csrd_point_grid_fill(csrd_point_grid *grid, csrd_points points, csrd_team *team);

static inline double *csrd_point_grid_labels(const csrd_point_grid *grid)
{
    return grid->columns.items + 3 * grid->stride;
}

/* The cell of a coordinate, or the nearest one. */
static inline int32_t csrd_point_grid_cell(const csrd_point_grid *grid, int axis, double coordinate)
{
    const int32_t cell = (int32_t)((coordinate - grid->low[axis]) * grid->per_length[axis]);
    return cell < 0 ? 0 : cell < grid->across[axis] ? cell : grid->across[axis] - 1;
}

/* Lists the labels and squared distances of the points within the range of `centre`, which is in
 * the box, but for those with labels from `skipped[0]` to `skipped[1]`. Returns their number. */
typedef int32_t csrd_grid_search(const csrd_point_grid *grid, const double centre[3],
                                 const int32_t skipped[2], int32_t *labels, double *squares);
CSRD_SIMD_DECLARE(csrd_grid_search, csrd_point_grid_search);

void csrd_point_grid_free(csrd_point_grid *grid);

#endif
