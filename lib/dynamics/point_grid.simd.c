#include "dynamics/point_grid.h"

#include "kernel/vector.h"

/* It takes a row of three cells so many points at a time. Few rows have more, so its loop is
 * predictable. */
#define STRIDE (2 * LANES)
_Static_assert(STRIDE <= CSRD_GRID_BLOCK, "the columns are padded for it");

int32_t CSRD_SIMD(csrd_point_grid_search)(const csrd_point_grid *grid, const double centre[3],
                                          const int32_t skipped[2], int32_t *labels,
                                          double *squares)
{
    int32_t low[3], high[3], found = 0;
    UNROLLED
    for (int axis = 0; axis < 3; axis++) {
        const int32_t cell = csrd_point_grid_cell(grid, axis, centre[axis]);
        low[axis] = cell - (cell > 0);
        high[axis] = cell + (cell + 1 < grid->across[axis]);
    }
    const double *columns = grid->columns.items, *named = csrd_point_grid_labels(grid);
    const int64_t stride = grid->stride;
    const vec limit = vec_all(grid->range * grid->range);
    const vec first_skipped = vec_all(skipped[0]), last_skipped = vec_all(skipped[1]);
    const vec from[3] = {vec_all(centre[0]), vec_all(centre[1]), vec_all(centre[2])};
    for (int32_t z = low[2]; z <= high[2]; z++)
        for (int32_t y = low[1]; y <= high[1]; y++) {
            const int32_t *row = &grid->first.items[(z * grid->across[1] + y) * grid->across[0]];
            int32_t at = row[low[0]];
            const int32_t end = row[high[0] + 1];
            do {
                const unsigned in_row = (1U << (end - at < STRIDE ? end - at : STRIDE)) - 1;
                UNROLLED
                for (int k = 0; k < STRIDE; k += LANES, at += LANES) {
                    vec way[3];
                    UNROLLED
                    for (int axis = 0; axis < 3; axis++)
                        way[axis] = vec_load(&columns[axis * stride + at]) - from[axis];
                    const vec square = vec_dot(way, way), label = vec_load(&named[at]);
                    const vec_mask counts =
                        mask_or(vec_less(label, first_skipped), vec_less(last_skipped, label));
                    const vec_mask hits = mask_and(mask_and(vec_less(square, limit), counts),
                                                   mask_from_bits(in_row >> k));
                    const vec_int packed = vec_to_int(vec_pack(hits, label));
                    memcpy(&labels[found], &packed, sizeof packed);
                    vec_store(&squares[found], vec_pack(hits, square));
                    found += __builtin_popcount(mask_bits(hits));
                }
            } while (at < end);
        }
    return found;
}
