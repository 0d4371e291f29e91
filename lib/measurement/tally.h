/* Adding particles to the bins of one tile, in sums that do not depend on their order. */
#ifndef CSRD_LIB_TALLY_H
#define CSRD_LIB_TALLY_H

#include "fluid/inside.h"

#include <csrd/measurement.h>

/* What a particle adds to its bin. With u and v its velocities before and after the collision, and
 * r its offset from the centre of its shifted cell, in cells. Under shear both velocities are less
 * the linear flow at the particle, over that at the centre of its bin. A measurement takes only the
 * first few that it needs, and the terms of its species come last. */
enum {
    CSRD_TERM_VELOCITY = 0,       /* u + v */
    CSRD_TERM_SQUARE = 3,         /* u² + v² */
    CSRD_FLOW_TERMS = 4,          /* those above */
    CSRD_TERM_CUBE = 4,           /* u² u + v² v */
    CSRD_TERM_ENERGY_GAIN = 7,    /* (v² - u²) r */
    CSRD_TERM_PRODUCT = 10,       /* u_a u_b + v_a v_b, for xx, yy, xy, xz and yz */
    CSRD_TERM_MOMENTUM_GAIN = 15, /* (v - u)_a r_b, at 3a + b */
    CSRD_FLUX_TERMS = 24,         /* those above: the heat flux needs the stress, for its work */
    CSRD_SPECIES_TERMS = 4,       /* u + v and 1, if it is of the species */
    CSRD_MOST_TERMS = CSRD_FLUX_TERMS + CSRD_SPECIES_TERMS
};

#define CSRD_DEGREES 4

static inline bool csrd_terms_have_species(int terms)
{
    return terms != CSRD_FLOW_TERMS && terms != CSRD_FLUX_TERMS;
}

/* The power of velocity in one of `terms` terms. */
static inline int csrd_term_degree(int term, int terms)
{
    if (csrd_terms_have_species(terms) && term >= terms - CSRD_SPECIES_TERMS)
        return term == terms - 1 ? 0 : 1;
    if (term >= CSRD_TERM_CUBE && term < CSRD_TERM_ENERGY_GAIN)
        return 3;
    return term >= CSRD_TERM_SQUARE && term < CSRD_TERM_MOMENTUM_GAIN ? 2 : 1;
}

/* In thermal speeds. It leaves the 128-bit sums room for 2^55 particles at the limit. */
#define CSRD_TALLY_FASTEST 1e4

typedef struct csrd_tally_rule {
    const csrd_fluid *fluid;
    int species, terms;
    double usual_square; /* the terms of a particle with a greater u² + v² need 128 bits */
    double quantum[CSRD_MOST_TERMS]; /* of each sum, a power of two */
    /* 1.5·2^52 quanta, for the terms of each degree. Adding it to a term rounds that to whole
     * quanta: the bits of the result, as an integer, are the constant's bits plus their number. */
    double rounder[CSRD_DEGREES];
} csrd_tally_rule;

/* Half the number of particles that a bin's words can hold. */
#define CSRD_TALLY_HALF_FULL 32768

/* A tile's bins. Particles go into 64-bit words, which spill into 128-bit sums when they are full.
 */
typedef struct csrd_tally {
    _Alignas(CSRD_CACHE_LINE) int bins;
    int stride[3]; /* in bins for each cell; 0 along an averaged axis */
    int unchecked; /* particles since full bins were last looked for */
    bool too_fast;
    bool has_spilled; /* until then `sums` is left alone, and so takes no memory */
    uint32_t *counts; /* [bin]; this and `words` end in a spare bin, which is never read */
    /* [bin][term]: sums of the bits of (term + rounder). Spilling subtracts counts[bin] times the
     * rounder's bits, once, which is cheaper than doing so for each particle. */
    uint64_t *words;
    csrd_sum *sums; /* [bin][term], with the number of particles after each bin's terms */
} csrd_tally;

typedef void csrd_tally_loop(const csrd_tally_rule *rule, csrd_tally *tally,
                             const csrd_chunk_visit *visit, const csrd_chunk_vectors *before);

CSRD_SIMD_DECLARE(csrd_tally_loop, csrd_tally_chunk);

csrd_tally_rule csrd_tally_rule_for(const csrd_fluid *fluid,
                                    const csrd_measurement_options *options);

/* `sums` is lent, zeroed, and long enough for the tile's bins. On failure, still call
 * csrd_tally_free. */
bool csrd_tally_init(csrd_tally *tally, const csrd_tally_rule *rule, const csrd_tile *tile,
                     const bool resolve[3], csrd_sum *sums);
void csrd_tally_free(csrd_tally *tally);
void csrd_tally_clear(csrd_tally *tally, const csrd_tally_rule *rule);

/* Adds a bin's terms, and then its number of particles, to `total`. */
void csrd_tally_read(const csrd_tally *tally, const csrd_tally_rule *rule, int bin,
                     csrd_sum *total);

/* Puts such a total into an empty bin. */
void csrd_tally_deposit(csrd_tally *tally, const csrd_tally_rule *rule, int bin,
                        const csrd_sum *total);

/* Spills the bins that `count` more particles might overflow. */
void csrd_tally_make_room(csrd_tally *tally, const csrd_tally_rule *rule, int count);

/* Adds a particle that is too fast for the words, given its unrounded terms. */
void csrd_tally_add_fast(csrd_tally *tally, const csrd_tally_rule *rule, int bin,
                         const double *terms);

#endif
