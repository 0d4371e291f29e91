#include "fluid/species.h"

#include "fluid/inside.h"

#include <string.h>

typedef struct counting {
    const csrd_fluid *fluid;
    int64_t *counts;
} counting;

static void count_tile(void *context, int64_t index, int thread)
{
    (void)thread;
    const counting *c = context;
    const csrd_tile *tile = &c->fluid->tiles->tile[index];
    int64_t own[2][CSRD_SPECIES_LIMIT] = {
        {0}}; /* two, so that a count need not wait for the last */
    for (int64_t chunk = 0; chunk < csrd_tile_chunk_count(tile); chunk++) {
        const void *stored = csrd_tile_chunk(tile, chunk);
        for (int i = csrd_tile_chunk_size(tile, chunk) - 1; i >= 0; i--)
            own[i & 1][csrd_tag_species(csrd_packed_tag(&tile->packing, stored, i))]++;
    }
    for (int species = 0; species < CSRD_SPECIES_LIMIT; species++)
        if (own[0][species] + own[1][species] > 0)
            __atomic_fetch_add(&c->counts[species], own[0][species] + own[1][species],
                               __ATOMIC_RELAXED);
}

void csrd_count_species(csrd_fluid *fluid, int64_t counts[CSRD_SPECIES_LIMIT])
{
    if (fluid->pending->relabels)
        csrd_fluid_settle(fluid);
    memset(counts, 0, CSRD_SPECIES_LIMIT * sizeof *counts);
    csrd_parallel_for(fluid->team, fluid->tiles->count, count_tile, &(counting){fluid, counts});
    csrd_comm_reduce(fluid->comm, counts, CSRD_SPECIES_LIMIT, CSRD_REDUCE_SUM);
}

void csrd_count_distinct_species(csrd_fluid *fluid, int64_t counts[CSRD_DISTINCT_SPECIES])
{
    int64_t all[CSRD_SPECIES_LIMIT];
    csrd_count_species(fluid, all);
    memset(counts, 0, CSRD_DISTINCT_SPECIES * sizeof *counts);
    for (int species = 0; species < CSRD_SPECIES_LIMIT; species++)
        counts[csrd_distinct_species(species)] += all[species];
}

void csrd_find_outer_densities(csrd_fluid *fluid, const csrd_mixture *mixture,
                               double densities[CSRD_SPECIES_LIMIT])
{
    const csrd_model *model = &fluid->options.model;
    int64_t counts[CSRD_SPECIES_LIMIT];
    csrd_count_species(fluid, counts);
    for (int species = 0; species < CSRD_SPECIES_LIMIT; species++) {
        const double cells = mixture->exists ? mixture->cells[csrd_distinct_species(species)]
                                             : (double)fluid->particles / model->per_cell;
        densities[species] =
            cells > 0 ? (double)counts[species] / (cells * pow(model->cell, model->dim)) : 0;
    }
}

csrd_sum csrd_total_chemical_work(const csrd_fluid *fluid)
{
    csrd_sum total = 0;
    for (int thread = 0; thread < fluid->options.threads; thread++)
        total += fluid->workers[thread].chemical_work;
    csrd_comm_add_sums(fluid->comm, &total, 1);
    return total;
}
