/* Drawing temperatures and species, for thermostats, reservoirs and walls. */
#ifndef CSRD_LIB_BATH_H
#define CSRD_LIB_BATH_H

#include <csrd/reaction.h>

#include "fluid/fluid.h"

/* The limit on the kT of any bath, in units of the model's. */
#define CSRD_HOTTEST 1e8

csrd_status csrd_check_temperature(const csrd_fluid *fluid, double kT, csrd_error *error);

/* The fractions must add up to 1, or else be all zero if `may_be_empty`. */
csrd_status csrd_check_fractions(const double fractions[CSRD_SPECIES_LIMIT], bool may_be_empty,
                                 csrd_error *error);

/* One more than the highest species with a fraction above zero. */
int csrd_fractions_used(const double fractions[CSRD_SPECIES_LIMIT]);

static inline uint64_t csrd_relabel(uint64_t tag, const double *fractions, int used, double uniform)
{
    int species = 0;
    for (; species < used - 1 && uniform >= fractions[species]; species++)
        uniform -= fractions[species];
    return csrd_tag(csrd_tag_id(tag), (uint8_t)species);
}

csrd_status csrd_check_conversion(const csrd_conversion *conversion, csrd_error *error);
void csrd_conversion_archive(csrd_conversion *conversion, csrd_archive *archive);

static inline uint64_t csrd_convert(uint64_t tag, const csrd_conversion *conversion,
                                    csrd_random *random)
{
    const bool reacts = conversion->chance > 0 && csrd_tag_species(tag) == conversion->reactant &&
                        csrd_random_uniform(random) < conversion->chance;
    return reacts ? csrd_tag(csrd_tag_id(tag), conversion->product) : tag;
}

/* A cell's thermal motion is the difference of two sums. Below this much for each particle, plus
 * this share of the larger sum, it is mostly rounding, and scaling it would break conservation. */
#define CSRD_LEAST_THERMAL_QUANTA 1024
#define CSRD_LEAST_THERMAL_SHARE 1e-12

#endif
