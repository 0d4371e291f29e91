/* Between the bins of the box and those of the tiles. */
#include "measurement/state.h"

#include <string.h>

/* The number that tile number `index` has for the bin of `cell`. */
static int bin_in_tile(const csrd_measurement *m, int64_t index, const int64_t cell[3])
{
    const csrd_tile *tile = &m->attachment.fluid->tiles->tile[index];
    const csrd_tally *tally = &m->tallies[index];
    int64_t bin = 0;
    for (int axis = 0; axis < 3; axis++)
        bin += tally->stride[axis] * (cell[axis] - tile->low[axis]);
    return (int)bin;
}

/* Finds the block of this rank's tiles that the bin of `cell` spans. False if there is none. */
static bool find_tiles(const csrd_measurement *m, const int64_t cell[3], int64_t *first,
                       int64_t span[3])
{
    const csrd_lattice *lattice = &m->attachment.fluid->lattice;
    const csrd_tiles *tiles = m->attachment.fluid->tiles;
    *first = 0;
    for (int axis = 0; axis < 3; axis++) {
        span[axis] = m->options.resolve[axis] ? 1 : tiles->across[axis];
        if (!m->options.resolve[axis])
            continue;
        if (cell[axis] < lattice->low[axis] || cell[axis] >= lattice->high[axis])
            return false;
        *first += tiles->step_to[axis][cell[axis] - lattice->low[axis]];
    }
    return true;
}

static void add_tiles(csrd_measurement *m, int64_t bin, csrd_bin_sums total)
{
    const int64_t *across = m->attachment.fluid->tiles->across;
    int64_t cell[3], first, span[3];
    csrd_measurement_place(m, bin, cell);
    if (!find_tiles(m, cell, &first, span))
        return;
    for (int64_t z = 0; z < span[2]; z++)
        for (int64_t y = 0; y < span[1]; y++)
            for (int64_t x = 0; x < span[0]; x++) {
                const int64_t index = first + x + across[0] * (y + across[1] * z);
                csrd_tally_read(&m->tallies[index], &m->rule, bin_in_tile(m, index, cell), total);
            }
}

void csrd_measurement_gather(csrd_measurement *measurement, int64_t first, int count,
                             csrd_bin_sums *sums)
{
    memset(sums, 0, (size_t)count * sizeof *sums);
    for (int i = 0; i < count; i++)
        add_tiles(measurement, first + i, sums[i]);
    csrd_comm_add_sums(measurement->attachment.fluid->comm, (csrd_sum *)sums,
                       count * (CSRD_MOST_TERMS + 1));
}

bool csrd_measurement_is_too_fast(const csrd_measurement *measurement)
{
    int64_t too_fast = 0;
    for (int64_t i = 0; i < measurement->tally_count; i++)
        too_fast |= measurement->tallies[i].too_fast;
    csrd_comm_reduce(measurement->attachment.fluid->comm, &too_fast, 1, CSRD_REDUCE_MAX);
    return too_fast;
}

void csrd_measurement_deposit(csrd_measurement *measurement, int64_t bin, const csrd_bin_sums sums)
{
    const csrd_fluid *fluid = measurement->attachment.fluid;
    int64_t cell[3], first, span[3];
    csrd_measurement_place(measurement, bin, cell);
    if (csrd_lattice_rank_of(&fluid->lattice, cell) != csrd_comm_rank(fluid->comm) ||
        !find_tiles(measurement, cell, &first, span))
        return;
    csrd_tally_deposit(&measurement->tallies[first], &measurement->rule,
                       bin_in_tile(measurement, first, cell), sums);
}
