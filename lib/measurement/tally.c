#include "measurement/tally.h"

#include "fluid/fluid.h"

#include <string.h>

/* Half the number of particles that a bin's words can hold. */
#define HALF_FULL 32768

csrd_tally_rule csrd_tally_rule_for(const csrd_fluid *fluid,
                                    const csrd_measurement_options *options)
{
    /* The usual speeds end between 16 and 32 thermal speeds. Their terms are below 2^46 quanta. */
    const int usual = ilogb(fluid->thermal_speed) + 5;
    csrd_tally_rule rule = {.fluid = fluid,
                            .species = options->species,
                            .terms = (options->stress      ? CSRD_STRESS_TERMS
                                      : options->heat_flux ? CSRD_HEAT_TERMS
                                                           : CSRD_FLOW_TERMS) +
                                     (options->species != CSRD_NO_SPECIES ? CSRD_SPECIES_TERMS : 0),
                            .usual_square = ldexp(1, 2 * usual)};
    for (int degree = 0; degree < CSRD_DEGREES; degree++)
        rule.rounder[degree] = ldexp(0x1.8p52, degree * usual - 45);
    for (int term = 0; term < rule.terms; term++)
        rule.quantum[term] = rule.rounder[csrd_term_degree(term, rule.terms)] / 0x1.8p52;
    return rule;
}

bool csrd_tally_init(csrd_tally *tally, const csrd_tally_rule *rule, const csrd_tile *tile,
                     const bool resolve[3])
{
    *tally = (csrd_tally){.bins = 1};
    for (int axis = 0; axis < 3; axis++)
        if (resolve[axis]) {
            tally->stride[axis] = tally->bins;
            tally->bins *= (int)(tile->high[axis] - tile->low[axis]);
        }
    tally->counts = csrd_allocate_zeroed(tally->bins + 1, sizeof *tally->counts);
    tally->words = csrd_allocate_zeroed((tally->bins + 1) * rule->terms, sizeof *tally->words);
    tally->sums = csrd_allocate_zeroed(tally->bins * (rule->terms + 1), sizeof *tally->sums);
    return tally->counts && tally->words && tally->sums;
}

void csrd_tally_free(csrd_tally *tally)
{
    free(tally->counts);
    free(tally->words);
    free(tally->sums);
}

void csrd_tally_clear(csrd_tally *tally, const csrd_tally_rule *rule)
{
    const size_t bins = (size_t)tally->bins, terms = (size_t)rule->terms;
    memset(tally->counts, 0, bins * sizeof *tally->counts);
    memset(tally->words, 0, bins * terms * sizeof *tally->words);
    memset(tally->sums, 0, bins * (terms + 1) * sizeof *tally->sums);
    tally->too_fast = false;
}

csrd_sum *csrd_tally_spill(csrd_tally *tally, const csrd_tally_rule *rule, int bin)
{
    uint64_t *words = &tally->words[bin * rule->terms];
    csrd_sum *sums = &tally->sums[bin * (rule->terms + 1)];
    for (int term = 0; term < rule->terms; term++) {
        uint64_t rounder;
        memcpy(&rounder, &rule->rounder[csrd_term_degree(term, rule->terms)], sizeof rounder);
        const csrd_signed_sum total = (int64_t)(words[term] - tally->counts[bin] * rounder);
        sums[term] += (csrd_sum)total;
        words[term] = 0;
    }
    sums[rule->terms] += tally->counts[bin];
    tally->counts[bin] = 0;
    return sums;
}

void csrd_tally_make_room(csrd_tally *tally, const csrd_tally_rule *rule, int count)
{
    tally->unchecked += count;
    if (tally->unchecked <= HALF_FULL)
        return;
    tally->unchecked = count;
    for (int bin = 0; bin < tally->bins; bin++)
        if (tally->counts[bin] > HALF_FULL)
            csrd_tally_spill(tally, rule, bin);
}

void csrd_tally_add_fast(csrd_tally *tally, const csrd_tally_rule *rule, int bin,
                         const double *terms)
{
    const double fastest = CSRD_TALLY_FASTEST * rule->fluid->thermal_speed;
    if (!(terms[CSRD_TERM_SQUARE] <= 2 * fastest * fastest)) {
        tally->too_fast = true;
        return;
    }
    csrd_sum *sums = &tally->sums[bin * (rule->terms + 1)];
    for (int term = 0; term < rule->terms; term++)
        sums[term] += (csrd_sum)(csrd_signed_sum)round(terms[term] / rule->quantum[term]);
    sums[rule->terms]++;
}
