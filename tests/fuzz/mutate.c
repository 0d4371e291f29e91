/* A checkpoint is mostly words of zeros, among which random changes of bytes seldom meet a limit.
 * So half of the changes give an extreme value to a word that is in use, or to one just after it.
 */
#include "support/reseal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);

static size_t below(size_t limit, unsigned short random[3])
{
    return (size_t)nrand48(random) % limit;
}

static uint64_t extreme_for(uint64_t word, unsigned short random[3])
{
    static const double reals[] = {0,     -1,  0.5,  1,     4,        1e-320,
                                   1e-40, 1e6, 1e40, 1e308, INFINITY, NAN};
    switch (below(5, random)) {
    case 0:
        memcpy(&word, &reals[below(sizeof reals / sizeof *reals, random)], sizeof word);
        return word;
    case 1:
        return below(6, random) - 1;
    case 2:
        return (UINT64_C(1) << below(64, random)) - below(2, random);
    case 3:
        return word ^ UINT64_C(1) << 63;
    default: /* scales a double by up to 2^±40 */
        return word + ((uint64_t)(below(81, random) - 40) << 52);
    }
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    unsigned short random[3] = {1, (unsigned short)seed, (unsigned short)(seed >> 16)};
    const size_t words = size / 8, reach = 4;
    if (words <= reach || below(2, random))
        return LLVMFuzzerMutate(data, size, room);
    size_t at = 0;
    /* Favours the start, where the fluid's section is, over the particles at the end. */
    for (int tries = 0; tries < 50 && (at == 0 || get_word(data, 8 * at) == 0); tries++)
        at = below(words - reach, random) >> 6 * (below(8, random) == 0);
    at += below(2, random) * below(reach + 1, random);
    put_word(data, 8 * at, extreme_for(get_word(data, 8 * at), random));
    return size;
}
