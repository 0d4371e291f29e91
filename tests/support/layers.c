#include "support/layers.h"

#include <stdlib.h>

csrd_layer_totals layer_totals(csrd_fluid *fluid)
{
    csrd_layer_totals totals;
    assert_ok(csrd_fluid_get_layer_totals(fluid, &totals, &test_error));
    return totals;
}

void mix_species(csrd_fluid *fluid, double share)
{
    const int64_t count = csrd_fluid_particle_count(fluid);
    uint8_t *species = malloc(count);
    ck_assert_ptr_nonnull(species);
    for (int64_t id = 0; id < count; id++)
        species[id] = floor((id + 1) * share) > floor(id * share);
    assert_ok(csrd_fluid_write(fluid, count, NULL, NULL, NULL, species, &test_error));
    free(species);
}

csrd_force *push_species(csrd_fluid *fluid, int species, const double force[3])
{
    csrd_force_options options = csrd_force_defaults();
    memcpy(options.uniform, force, sizeof options.uniform);
    options.felt_by = CSRD_FELT_BY_SPECIES;
    options.species = species;
    csrd_force *made;
    assert_ok(csrd_force_create(fluid, &options, &made, &test_error));
    return made;
}
