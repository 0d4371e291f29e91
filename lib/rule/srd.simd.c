/* Stochastic rotation dynamics: velocities rotate about their cell's mean.
 *
 * A cell's record is its centre. Drawing its rotation again for each tile that shares the cell is
 * cheaper than keeping that in memory. */
#include "rule/rule.h"

#include "kernel/vector.h"

static void fit(const csrd_cell_totals *totals, int count, int dim, csrd_cell_centres *centres)
{
    for (int i = 0; i < count; i += LANES) {
        vec thermal = vec_load(&totals->squares[i]);
        UNROLLED
        for (int axis = 0; axis < 3; axis++)
            thermal -= vec_load(&totals->momentum[axis][i]) * vec_load(&centres->velocity[axis][i]);
        vec_store(&centres->thermal[i], thermal);
        vec_store(&centres->freedom[i], (double)dim * (vec_load(&totals->particles[i]) - 1));
    }
}

static void decide(const csrd_decision *decision, csrd_cell *cells)
{
    const csrd_cell_centres *centres = decision->centres;
    for (int i = 0, count = decision->count; i < count; i += LANES) {
        const vec centre[4] = {
            vec_load(&centres->velocity[0][i]), vec_load(&centres->velocity[1][i]),
            vec_load(&centres->velocity[2][i]), vec_load(&centres->scale_less_one[i])};
        vec_store_slots_spaced(&cells[i], 4, centre);
    }
}

static void collide(const csrd_binning *binning, csrd_chunk *chunk, int count, const void *records,
                    bool rescales, const void *next)
{
    (void)binning;
    CSRD_SIMD(csrd_double_loops).rotate(chunk, chunk->cell, count, records, rescales, next);
}

const csrd_rule CSRD_SIMD(csrd_srd) = {.width = 1,
                                       .record_slots = {1, 1},
                                       .rotation = CSRD_ROTATION_REDRAWN,
                                       .fit = fit,
                                       .decide = decide,
                                       .collide = collide};
