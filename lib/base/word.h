/* Numbers as eight little-endian bytes. Compilers make one move of each call. */
#ifndef CSRD_LIB_WORD_H
#define CSRD_LIB_WORD_H

#include <stdint.h>
#include <string.h>

#define CSRD_WORD_BYTES 8

static inline void csrd_word_put(unsigned char *bytes, uint64_t word)
{
#pragma GCC unroll 8
    for (int i = 0; i < CSRD_WORD_BYTES; i++)
        bytes[i] = (unsigned char)(word >> 8 * i);
}

static inline uint64_t csrd_word_get(const unsigned char *bytes)
{
    uint64_t word = 0;
#pragma GCC unroll 8
    for (int i = 0; i < CSRD_WORD_BYTES; i++)
        word |= (uint64_t)bytes[i] << 8 * i;
    return word;
}

static inline void csrd_real_put(unsigned char *bytes, double value)
{
    uint64_t word;
    memcpy(&word, &value, sizeof word);
    csrd_word_put(bytes, word);
}

static inline double csrd_real_get(const unsigned char *bytes)
{
    uint64_t word = csrd_word_get(bytes);
    double value;
    memcpy(&value, &word, sizeof value);
    return value;
}

#endif
