#include "fluid/footprint.h"

#include "fluid/inside.h"

#include <stdio.h>

#define MEAN_FLIGHT 0.8 /* along an axis, in thermal flights */

typedef struct parts {
    csrd_bytes cells, particles, migrants;
} parts;

static double cells_in_part(const csrd_lattice *lattice)
{
    double cells = 1;
    for (int axis = 0; axis < 3; axis++)
        cells *= (double)(lattice->high[axis] - lattice->low[axis]);
    return cells;
}

static parts find_parts(const csrd_fluid *fluid, double particles)
{
    const csrd_lattice *lattice = &fluid->lattice;
    const csrd_tiling tiling = csrd_fluid_tiling(fluid);
    int64_t across[3];
    (void)csrd_tiles_plan(lattice, &tiling, across);
    double cells = 1, staying = 1;
    for (int axis = 0; axis < lattice->dim; axis++) {
        const double side = (double)(lattice->high[axis] - lattice->low[axis]);
        cells *= side + (double)across[axis]; /* with the rims */
        staying /= 1 + MEAN_FLIGHT * tiling.flight * (double)across[axis] / side;
    }
    /* Only some steps touch a cell's sum of squares. */
    const double slots = cells * fluid->rule->width * (double)sizeof(csrd_cell);
    const double own = particles * cells_in_part(lattice) / csrd_lattice_volume(lattice);
    const double stored = own * (double)fluid->format->chunk_bytes / CSRD_CHUNK;
    const double migrants = own * (1 - staying) * (double)sizeof(csrd_particle);
    return (parts){.cells = {slots, slots + cells * (double)sizeof(uint64_t)},
                   .particles = {stored, stored},
                   .migrants = {migrants, migrants}};
}

csrd_bytes csrd_fluid_footprint(const csrd_fluid *fluid, double particles)
{
    const parts p = find_parts(fluid, particles);
    return csrd_bytes_add(csrd_bytes_add(p.cells, 1, p.particles), 1, p.migrants);
}

static csrd_status check(const csrd_fluid *fluid, double particles, csrd_bytes need,
                         csrd_extra_bytes extra, csrd_error *error)
{
    need = csrd_bytes_add(need, cells_in_part(&fluid->lattice), extra.a_cell);
    need = csrd_bytes_add(need, 1, extra.a_rank);
    char what[80];
    (void)snprintf(what, sizeof what, "a box of %.3g cells and %.3g particles",
                   csrd_lattice_volume(&fluid->lattice), particles);
    return csrd_memory_check(fluid->comm, need, what, error);
}

csrd_status csrd_fluid_check_footprint(const csrd_fluid *fluid, double particles,
                                       csrd_extra_bytes extra, csrd_error *error)
{
    return check(fluid, particles, csrd_fluid_footprint(fluid, particles), extra, error);
}

csrd_status csrd_fluid_check_growth(const csrd_fluid *fluid, double particles,
                                    csrd_extra_bytes extra, csrd_error *error)
{
    const parts p = find_parts(fluid, particles);
    csrd_bytes need = find_parts(fluid, particles - (double)fluid->particles).particles;
    need.touched += p.cells.touched;
    return check(fluid, particles, csrd_bytes_add(need, 1, p.migrants), extra, error);
}
