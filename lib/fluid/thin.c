#include "fluid/thin.h"

#include "fluid/images.h"
#include "fluid/inside.h"

static int64_t block_count(const csrd_fluid *fluid)
{
    return fluid->particles / 64 + 1;
}

csrd_id_block *csrd_id_set_for(int64_t particles)
{
    return csrd_allocate_zeroed(particles / 64 + 1, sizeof(csrd_id_block));
}

/* A permutation of the numbers below `count` that looks random: a Feistel network on a few more,
 * applied until its result is among them. */
static int64_t shuffled(int64_t number, int64_t count, uint64_t key)
{
    const int half = (65 - __builtin_clzll((uint64_t)count)) / 2;
    const uint64_t mask = (UINT64_C(1) << half) - 1;
    uint64_t word = (uint64_t)number;
    do
        for (uint64_t round = 0; round < 4; round++)
            word = (word & mask) << half |
                   ((word >> half ^ csrd_mix(csrd_mix(key + round) + (word & mask))) & mask);
    while (word >= (uint64_t)count);
    return (int64_t)word;
}

/* Adds ids to the set at random, or takes them out, until it leaves out so many of each species. */
static void resize(const csrd_fluid *fluid, csrd_id_block *set,
                   const int64_t counts[CSRD_DISTINCT_SPECIES], const uint8_t *species)
{
    int64_t surplus[CSRD_DISTINCT_SPECIES] = {0}, changes = 0;
    for (int64_t id = 0; species && id < fluid->particles; id++)
        surplus[csrd_distinct_species(species[id])] += !(set[id / 64].marks >> id % 64 & 1);
    for (int64_t block = 0; !species && block < block_count(fluid); block++)
        surplus[CSRD_PLAIN_SPECIES] -= __builtin_popcountll(set[block].marks);
    surplus[CSRD_PLAIN_SPECIES] += species ? 0 : fluid->particles;
    for (int k = 0; k < CSRD_DISTINCT_SPECIES; k++)
        changes += llabs(surplus[k] -= counts[k]);
    const uint64_t key = csrd_mix(fluid->options.seed) + (uint64_t)fluid->particles;
    for (int64_t number = 0; changes > 0; number++) {
        const int64_t id = shuffled(number, fluid->particles, key);
        const uint64_t bit = UINT64_C(1) << id % 64;
        int64_t *own = &surplus[species ? csrd_distinct_species(species[id]) : CSRD_PLAIN_SPECIES];
        if (set[id / 64].marks & bit ? *own < 0 : *own > 0) {
            set[id / 64].marks ^= bit;
            *own += *own > 0 ? -1 : 1;
            changes--;
        }
    }
}

typedef struct thinning {
    csrd_fluid *fluid;
    const csrd_id_block *going;
} thinning;

static void thin_tile(void *context, int64_t index, int thread)
{
    (void)thread;
    const thinning *t = context;
    csrd_tile *tile = &t->fluid->tiles->tile[index];
    for (int64_t i = tile->count - 1; i >= 0; i--) {
        const uint64_t tag = csrd_tile_tag(tile, i);
        const csrd_id_block *block = &t->going[csrd_tag_id(tag) / 64];
        const uint64_t bit = UINT64_C(1) << csrd_tag_id(tag) % 64;
        const int64_t id = block->kept_before + __builtin_popcountll(~block->marks & (bit - 1));
        csrd_tile_set_tag(tile, i, csrd_tag(id, csrd_tag_species(tag)));
        if (block->marks & bit)
            csrd_tile_remove(tile, i);
    }
}

void csrd_fluid_thin(csrd_fluid *fluid, const int64_t counts[CSRD_DISTINCT_SPECIES],
                     const uint8_t *species, csrd_id_block *going)
{
    csrd_comm_reduce(fluid->comm, going, block_count(fluid) * (int64_t)sizeof *going,
                     CSRD_REDUCE_OR);
    resize(fluid, going, counts, species);
    for (int64_t block = 1; block < block_count(fluid); block++)
        going[block].kept_before =
            going[block - 1].kept_before + __builtin_popcountll(~going[block - 1].marks);
    csrd_parallel_for(fluid->team, fluid->tiles->count, thin_tile, &(thinning){fluid, going});
    fluid->particles = 0;
    for (int k = 0; k < CSRD_DISTINCT_SPECIES; k++)
        fluid->particles += counts[k];
    fluid->renumberings++;
    csrd_images_stop(fluid);
    fluid->revision++;
}
