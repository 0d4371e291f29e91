#include "base/random.h"

#include <Random123/philox.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

uint64_t csrd_random_bits(csrd_random *random)
{
    if (random->has_spare) {
        random->has_spare = false;
        return random->spare;
    }
    uint64_t key = csrd_random_key(random);
    philox4x32_ctr_t counter = {{(uint32_t)random->item, (uint32_t)(random->item >> 32),
                                 (uint32_t)random->step, (uint32_t)(random->step >> 32)}};
    philox4x32_key_t halves = {{(uint32_t)key, (uint32_t)(key >> 32)}};
    philox4x32_ctr_t words = philox4x32(counter, halves);
    random->draw++;
    random->spare = (uint64_t)words.v[2] << 32 | words.v[3];
    random->has_spare = true;
    return (uint64_t)words.v[0] << 32 | words.v[1];
}

double csrd_random_uniform(csrd_random *random)
{
    return csrd_uniform_from_bits(csrd_random_bits(random));
}

csrd_cell_random csrd_cell_random_open(uint64_t seed, csrd_purpose purpose, int64_t step)
{
    csrd_random random =
        csrd_random_open(seed, purpose, step, (UINT64_C(1) << CSRD_RANDOM_ID_BITS) - 1);
    const uint64_t offset = csrd_random_bits(&random);
    return (csrd_cell_random){offset, (uint32_t)csrd_random_bits(&random)};
}

static unsigned long next_word(void *random)
{
    return (unsigned long)(csrd_random_bits(random) >> 32);
}

static double next_uniform(void *random)
{
    return csrd_random_uniform(random);
}

/* Lets GSL's distributions draw from a sequence, without any allocation by GSL. */
static gsl_rng as_gsl(csrd_random *random)
{
    static const gsl_rng_type philox = {
        .name = "philox", .max = UINT32_MAX, .get = next_word, .get_double = next_uniform};
    return (gsl_rng){.type = &philox, .state = random};
}

double csrd_random_normal(csrd_random *random)
{
    gsl_rng generator = as_gsl(random);
    return gsl_ran_gaussian_ziggurat(&generator, 1);
}

double csrd_random_gamma(csrd_random *random, double shape)
{
    gsl_rng generator = as_gsl(random);
    return gsl_ran_gamma(&generator, shape, 1);
}

int64_t csrd_random_binomial(csrd_random *random, int64_t trials, double chance)
{
    const int64_t most = INT32_MAX; /* GSL counts in int */
    gsl_rng generator = as_gsl(random);
    int64_t successes = 0;
    for (; trials > 0; trials -= most)
        successes +=
            gsl_ran_binomial(&generator, chance, (unsigned)(trials < most ? trials : most));
    return successes;
}

uint64_t csrd_hash_reals(uint64_t hash, const double *values, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        hash = csrd_mix(hash + 1) ^ bits;
    }
    return csrd_mix(hash);
}

uint64_t csrd_hash_bytes(const void *bytes, size_t size)
{
    uint64_t hash = size;
    for (size_t i = 0; i < size; i++)
        hash = csrd_mix(hash + ((const unsigned char *)bytes)[i]);
    return hash;
}
