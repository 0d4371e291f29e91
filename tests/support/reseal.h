/* The checkpoint format as docs/files.md gives it, written apart from the library. */
#ifndef TESTS_SUPPORT_RESEAL_H
#define TESTS_SUPPORT_RESEAL_H

#include <stddef.h>
#include <stdint.h>

/* Offsets in a checkpoint. */
enum {
    AT_VERSION = 8,
    AT_RELEASE = 16,
    AT_DESCRIPTION_SIZE = 24,
    AT_PARTICLE_COUNT = 32,
    AT_DESCRIPTION_CHECKSUM = 40,
    AT_HEADER_CHECKSUM = 48,
    AT_DESCRIPTION = 56
};

uint64_t get_word(const unsigned char *bytes, size_t offset);
void put_word(unsigned char *bytes, size_t offset, uint64_t word);

/* Makes every checksum of an edited checkpoint right again, as far as its sizes allow. */
void reseal(unsigned char *bytes, size_t size);

#endif
