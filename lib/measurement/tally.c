#include "measurement/tally.h"

#include "fluid/fluid.h"
#include "measurement/size.h"

#include <string.h>

#define GREATEST_USUAL_TERM ((csrd_sum)1 << 46) /* quanta */

static int count_terms(const csrd_measurement_options *options)
{
    return (options->stress || options->heat_flux ? CSRD_FLUX_TERMS : CSRD_FLOW_TERMS) +
           (options->species != CSRD_NO_SPECIES ? CSRD_SPECIES_TERMS : 0);
}

csrd_bytes csrd_measurement_bin_bytes(const csrd_measurement_options *options, double particles)
{
    const size_t terms = (size_t)count_terms(options);
    const double words = (double)(sizeof(uint32_t) + terms * sizeof(uint64_t));
    const double sums = (double)((terms + 1) * sizeof(csrd_sum));
    return (csrd_bytes){words + (particles > CSRD_TALLY_HALF_FULL ? sums : 0), words + sums};
}

csrd_tally_rule csrd_tally_rule_for(const csrd_fluid *fluid,
                                    const csrd_measurement_options *options)
{
    /* A particle is "usual" below a power of two that is from 16 to 32 thermal speeds. Its terms
     * are then below 2^46 quanta, and are summed in 64-bit words. */
    const int usual = ilogb(fluid->thermal_speed) + 5;
    csrd_tally_rule rule = {.fluid = fluid,
                            .species = options->species,
                            .terms = count_terms(options),
                            .usual_square = ldexp(1, 2 * usual)};
    for (int degree = 0; degree < CSRD_DEGREES; degree++)
        rule.rounder[degree] = ldexp(0x1.8p52, degree * usual - 45);
    for (int term = 0; term < rule.terms; term++)
        rule.quantum[term] = rule.rounder[csrd_term_degree(term, rule.terms)] / 0x1.8p52;
    return rule;
}

bool csrd_tally_init(csrd_tally *tally, const csrd_tally_rule *rule, const csrd_tile *tile,
                     const bool resolve[3], csrd_sum *sums)
{
    *tally = (csrd_tally){.bins = 1, .sums = sums};
    for (int axis = 0; axis < 3; axis++)
        if (resolve[axis]) {
            tally->stride[axis] = tally->bins;
            tally->bins *= (int)(tile->high[axis] - tile->low[axis]);
        }
    tally->counts = csrd_allocate_zeroed(tally->bins + 1, sizeof *tally->counts);
    tally->words = csrd_allocate_zeroed((tally->bins + 1) * rule->terms, sizeof *tally->words);
    return tally->counts && tally->words;
}

void csrd_tally_free(csrd_tally *tally)
{
    free(tally->counts);
    free(tally->words);
}

void csrd_tally_clear(csrd_tally *tally, const csrd_tally_rule *rule)
{
    const size_t bins = (size_t)tally->bins, terms = (size_t)rule->terms;
    memset(tally->counts, 0, bins * sizeof *tally->counts);
    memset(tally->words, 0, bins * terms * sizeof *tally->words);
    if (tally->has_spilled)
        memset(tally->sums, 0, bins * (terms + 1) * sizeof *tally->sums);
    tally->too_fast = tally->has_spilled = false;
}

static csrd_sum *open_sums(csrd_tally *tally, const csrd_tally_rule *rule, int bin)
{
    tally->has_spilled = true;
    return &tally->sums[bin * (rule->terms + 1)];
}

static uint64_t rounder_bits(const csrd_tally_rule *rule, int term)
{
    uint64_t bits;
    memcpy(&bits, &rule->rounder[csrd_term_degree(term, rule->terms)], sizeof bits);
    return bits;
}

static void add_words(const csrd_tally *tally, const csrd_tally_rule *rule, int bin,
                      csrd_sum *total)
{
    const uint64_t *words = &tally->words[bin * rule->terms];
    for (int term = 0; term < rule->terms; term++) {
        const csrd_signed_sum quanta =
            (int64_t)(words[term] - tally->counts[bin] * rounder_bits(rule, term));
        total[term] += (csrd_sum)quanta;
    }
    total[rule->terms] += tally->counts[bin];
}

static void spill(csrd_tally *tally, const csrd_tally_rule *rule, int bin)
{
    add_words(tally, rule, bin, open_sums(tally, rule, bin));
    memset(&tally->words[bin * rule->terms], 0, (size_t)rule->terms * sizeof *tally->words);
    tally->counts[bin] = 0;
}

void csrd_tally_read(const csrd_tally *tally, const csrd_tally_rule *rule, int bin, csrd_sum *total)
{
    add_words(tally, rule, bin, total);
    for (int term = 0; tally->has_spilled && term <= rule->terms; term++)
        total[term] += tally->sums[bin * (rule->terms + 1) + term];
}

/* Whether usual particles could have left this total in words that are at most half full. */
static bool fits_in_words(const csrd_tally_rule *rule, const csrd_sum *total)
{
    const csrd_sum count = total[rule->terms], most = count * GREATEST_USUAL_TERM;
    bool fits = count <= CSRD_TALLY_HALF_FULL;
    for (int term = 0; term < rule->terms; term++)
        fits &= total[term] <= most || -total[term] <= most;
    return fits;
}

void csrd_tally_deposit(csrd_tally *tally, const csrd_tally_rule *rule, int bin,
                        const csrd_sum *total)
{
    if (!fits_in_words(rule, total)) {
        memcpy(open_sums(tally, rule, bin), total, (size_t)(rule->terms + 1) * sizeof *total);
        return;
    }
    tally->counts[bin] = (uint32_t)total[rule->terms];
    for (int term = 0; term < rule->terms; term++)
        tally->words[bin * rule->terms + term] =
            (uint64_t)total[term] + tally->counts[bin] * rounder_bits(rule, term);
}

void csrd_tally_make_room(csrd_tally *tally, const csrd_tally_rule *rule, int count)
{
    tally->unchecked += count;
    if (tally->unchecked <= CSRD_TALLY_HALF_FULL)
        return;
    tally->unchecked = count;
    for (int bin = 0; bin < tally->bins; bin++)
        if (tally->counts[bin] > CSRD_TALLY_HALF_FULL)
            spill(tally, rule, bin);
}

void csrd_tally_add_fast(csrd_tally *tally, const csrd_tally_rule *rule, int bin,
                         const double *terms)
{
    const double fastest = CSRD_TALLY_FASTEST * rule->fluid->thermal_speed;
    if (!(terms[CSRD_TERM_SQUARE] <= 2 * fastest * fastest)) {
        tally->too_fast = true;
        return;
    }
    csrd_sum *sums = open_sums(tally, rule, bin);
    for (int term = 0; term < rule->terms; term++)
        sums[term] += (csrd_sum)(csrd_signed_sum)round(terms[term] / rule->quantum[term]);
    sums[rule->terms]++;
}
