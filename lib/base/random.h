/* Counter-based random numbers. Each depends only on (seed, purpose, step, id, draw), so it is the
 * same whichever thread or rank asks, and there is no generator state to save. */
#ifndef CSRD_LIB_RANDOM_H
#define CSRD_LIB_RANDOM_H

#include <csrd/base.h>

/* The values decide trajectories: never renumber them. */
typedef enum csrd_purpose {
    CSRD_RANDOM_OCCUPANCY = 1,
    CSRD_RANDOM_START = 2,
    CSRD_RANDOM_SHIFT = 3,
    CSRD_RANDOM_ROTATION = 4,
    CSRD_RANDOM_THERMOSTAT = 5,
    CSRD_RANDOM_RESERVOIR = 6,
    CSRD_RANDOM_BOUNCE = 7,
    CSRD_RANDOM_CUT_CELL = 8,
    CSRD_RANDOM_SCATTER = 9,
    CSRD_RANDOM_BODY_EXPEL = 11,
    CSRD_RANDOM_SOLUTE = 12,
    CSRD_RANDOM_LABEL = 13,
    CSRD_RANDOM_NOISE = 14,
    CSRD_RANDOM_SOLUTE_NOISE = 15,
    CSRD_RANDOM_CARVE = 16,
    CSRD_RANDOM_REACTION = 17,
    CSRD_RANDOM_REFILL = 18,
    CSRD_RANDOM_PIN = 19,
    CSRD_RANDOM_POLYMER = 20,
    CSRD_RANDOM_DRAG = 21,
    CSRD_RANDOM_LONE_DRAG = 22,
    CSRD_RANDOM_RESETTLE = 23,
    CSRD_RANDOM_OVERLAP = 24,
    CSRD_RANDOM_COIN = 25
} csrd_purpose;

#define CSRD_RANDOM_ID_BITS 56

/* A sequence of random numbers. Each draw is one Philox4x32-10 block, which gives two 64-bit words.
 * Set `draw` before the first use to pick a part of the sequence. */
typedef struct csrd_random {
    uint64_t seed, item, step, draw;
    uint64_t spare;
    bool has_spare;
} csrd_random;

/* A bijection that spreads every bit over the whole word, for hashes. */
static inline uint64_t csrd_mix(uint64_t word)
{
    word = (word ^ word >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    word = (word ^ word >> 27) * UINT64_C(0x94D049BB133111EB);
    return word ^ word >> 31;
}

/* Seeds that differ by a multiple of the stride in csrd_random_key would share their keys, and
 * hosts do space seeds by that number. Folding the upper half into the lower is a bijection that
 * breaks any such pattern, and leaves the seeds below 2^32 as they are. */
static inline uint64_t csrd_folded_seed(uint64_t seed)
{
    return seed ^ csrd_mix(seed >> 32) >> 32;
}

static inline csrd_random csrd_random_open(uint64_t seed, csrd_purpose purpose, int64_t step,
                                           uint64_t id)
{
    return (csrd_random){.seed = csrd_folded_seed(seed),
                         .item = (uint64_t)purpose << CSRD_RANDOM_ID_BITS | id,
                         .step = (uint64_t)step};
}

/* The purpose, id and step fill Philox's counter, so the draw's number goes into its key. The
 * golden-ratio stride keeps one seed's draws away from the keys of nearby seeds. */
static inline uint64_t csrd_random_key(const csrd_random *random)
{
    return random->seed + random->draw * UINT64_C(0x9E3779B97F4A7C15);
}

/* Never 0 or 1, so logarithms are safe. */
static inline double csrd_uniform_from_bits(uint64_t bits)
{
    return ((double)(int64_t)(bits >> 12) + 0.5) * 0x1p-52;
}

uint64_t csrd_random_bits(csrd_random *random);
double csrd_random_uniform(csrd_random *random);
double csrd_random_normal(csrd_random *random);
double csrd_random_gamma(csrd_random *random, double shape);
int64_t csrd_random_binomial(csrd_random *random, int64_t trials, double chance);

/* For what every cell draws in every step: two 32-bit words of Philox2x32-10, which costs half as
 * much. The counter is the cell's id plus `offset`, with its lower half first. */
typedef struct csrd_cell_random {
    uint64_t offset;
    uint32_t key;
} csrd_cell_random;

/* The key and the offset come from the sequence whose id is 2^56 − 1, which no cell has. */
csrd_cell_random csrd_cell_random_open(uint64_t seed, csrd_purpose purpose, int64_t step);

/* Folds the bits of `count` doubles into `hash`. */
uint64_t csrd_hash_reals(uint64_t hash, const double *values, int64_t count);

uint64_t csrd_hash_bytes(const void *bytes, size_t size);

#endif
