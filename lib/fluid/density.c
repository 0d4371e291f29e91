#include "fluid/density.h"

#include "base/model.h"
#include "fluid/scale.h"
#include "fluid/species.h"

csrd_status csrd_fluid_find_free_cells(csrd_fluid *fluid, double *cells, csrd_error *error)
{
    *cells = csrd_lattice_volume(&fluid->lattice);
    CSRD_EACH_ATTACHMENT (each, fluid, find_free_cells)
        CSRD_TRY(each->kind->find_free_cells(each, cells, error));
    return CSRD_OK;
}

double csrd_fluid_true_per_cell(const csrd_fluid *fluid, double free_cells, double slack)
{
    const double particles = (double)fluid->particles, own = fluid->options.model.per_cell;
    if (particles == 0 || free_cells == 0 ||
        fabs(own * free_cells - particles) <= fmax(1, slack * particles))
        return own;
    return fmin(fmax(particles / free_cells, CSRD_LEAST_PER_CELL), CSRD_MOST_PER_CELL);
}

double csrd_effective_cells(const csrd_mixture *mixture)
{
    double particles = 0, per_cell = 0;
    for (int species = 0; species < CSRD_DISTINCT_SPECIES; species++) {
        const double count = (double)mixture->counts[species];
        particles += count;
        per_cell += mixture->cells[species] > 0 ? count / mixture->cells[species] : 0;
    }
    return per_cell > 0 ? particles / per_cell : mixture->cells[CSRD_PLAIN_SPECIES];
}

void csrd_fluid_follow_species(csrd_fluid *fluid)
{
    if (!fluid->mixture.exists)
        return;
    csrd_count_distinct_species(fluid, fluid->mixture.counts);
    csrd_fluid_set_per_cell(
        fluid,
        csrd_fluid_true_per_cell(fluid, csrd_effective_cells(&fluid->mixture), CSRD_DENSITY_SLACK));
}

/* The scale of single precision follows per_cell at once, because it would after a restart. */
void csrd_fluid_set_per_cell(csrd_fluid *fluid, double per_cell)
{
    if (per_cell == fluid->options.model.per_cell)
        return;
    csrd_fluid_settle(fluid);
    fluid->options.model.per_cell = per_cell;
    csrd_fluid_start_scale(fluid);
}

void csrd_fluid_keep_solvent(csrd_fluid *fluid, double free_cells)
{
    fluid->density = (csrd_density_rule){.keeps_solvent = true};
    csrd_fluid_set_per_cell(fluid, csrd_fluid_true_per_cell(fluid, free_cells, 0));
}
