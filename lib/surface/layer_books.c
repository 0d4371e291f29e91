#include "surface/layer_books.h"

#include "fluid/species.h"
#include "surface/density.h"

void csrd_book_relabelling(const csrd_fluid *fluid, int thread, const csrd_particle *particle,
                           uint64_t tag)
{
    if (tag == particle->tag)
        return;
    csrd_workspace *work = &csrd_surfaces_find(fluid)->flights.workers[thread].work;
    csrd_layer_search search = {work->scene, .images = &work->images};
    fluid->workers[thread].chemical_work += csrd_sum_term(csrd_find_chemical_work(
        &search, particle->position, csrd_tag_species(particle->tag), csrd_tag_species(tag)));
    work->out_of_memory |= search.out_of_memory;
}

static void add_tile(void *context, int64_t index, int thread)
{
    const csrd_surfaces *surfaces = context;
    const csrd_fluid *fluid = surfaces->scene.fluid;
    const csrd_tile *tile = &fluid->tiles->tile[index];
    csrd_workspace *work = &surfaces->flights.workers[thread].work;
    csrd_layer_search search = {work->scene, .images = &work->images};
    for (int64_t i = 0; i < tile->count; i++) {
        const csrd_particle particle = csrd_tile_get(tile, i);
        const int species = csrd_distinct_species(csrd_tag_species(particle.tag));
        const double energy = csrd_find_energies(&search, particle.position).of_old[species];
        fluid->workers[thread].sums[0] += csrd_sum_term(energy / fluid->options.model.kT);
    }
    work->out_of_memory |= search.out_of_memory;
}

/* Of this rank's particles, in kT. */
static csrd_status sum_energies(csrd_surfaces *surfaces, csrd_sum *sum, csrd_error *error)
{
    csrd_fluid *fluid = surfaces->scene.fluid;
    CSRD_TRY(csrd_scene_set(&surfaces->scene, 0, 0, error));
    csrd_fluid_settle(fluid);
    csrd_parallel_for(fluid->team, fluid->tiles->count, add_tile, surfaces);
    for (int thread = 0; thread < fluid->options.threads; thread++) {
        *sum += fluid->workers[thread].sums[0];
        fluid->workers[thread].sums[0] = 0;
    }
    return csrd_flights_gather_failures(&surfaces->flights, error);
}

csrd_status csrd_fluid_get_layer_totals(csrd_fluid *fluid, csrd_layer_totals *totals,
                                        csrd_error *error)
{
    CSRD_TRY(csrd_fluid_check(fluid, error));
    CSRD_REQUIRE_ON_ALL(fluid->comm, totals, error);
    const double kT = fluid->options.model.kT;
    csrd_sum energy = 0;
    if (csrd_any_has_layer(csrd_solids_of(fluid)))
        CSRD_TRY_ON_ALL(fluid->comm, sum_energies(csrd_surfaces_find(fluid), &energy, error),
                        error);
    csrd_mixture mixture = fluid->mixture;
    if (mixture.exists)
        CSRD_TRY(csrd_surfaces_find_mixture(csrd_surfaces_find(fluid), &mixture, error));
    csrd_comm_add_sums(fluid->comm, &energy, 1);
    *totals =
        (csrd_layer_totals){.energy = kT * csrd_sum_value(energy),
                            .chemical_work = kT * csrd_sum_value(csrd_total_chemical_work(fluid))};
    csrd_find_outer_densities(fluid, &mixture, totals->outer_densities);
    return CSRD_OK;
}
