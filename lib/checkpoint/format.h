/* The layout of a checkpoint, which docs/files.md describes: a header, a description made of
 * sections, and the particles in blocks. Each of these ends in a checksum. */
#ifndef CSRD_LIB_CHECKPOINT_FORMAT_H
#define CSRD_LIB_CHECKPOINT_FORMAT_H

#include "base/error.h"
#include "base/word.h"

enum {
    CSRD_FORMAT_VERSION = 1,
    CSRD_HEADER_BYTES = 7 * CSRD_WORD_BYTES,
    CSRD_PARTICLE_BYTES = 6 * CSRD_WORD_BYTES + 1,
    CSRD_BLOCK_SHIFT = 10,
    CSRD_BLOCK = 1 << CSRD_BLOCK_SHIFT /* particles */
};

/* The CRC-32 of zlib and PNG, a word at a time. Hosts need not link zlib for these few lines. */
typedef struct csrd_crc {
    uint32_t table[CSRD_WORD_BYTES][256];
} csrd_crc;

void csrd_crc_init(csrd_crc *crc);
uint32_t csrd_crc_of(const csrd_crc *crc, uint32_t start, const unsigned char *bytes, int64_t size);

/* The checksum of two runs of bytes in a row, from each one's own. */
uint32_t csrd_crc_join(uint32_t first, uint32_t second, int64_t second_size);

typedef struct csrd_header {
    int64_t description_bytes, particles;
    uint32_t description_checksum;
    uint64_t release; /* that wrote it, once it has been read */
} csrd_header;

/* Where the particle `id` starts. */
static inline int64_t csrd_header_offset_of(const csrd_header *header, int64_t id)
{
    return CSRD_HEADER_BYTES + header->description_bytes + id * CSRD_PARTICLE_BYTES +
           (id >> CSRD_BLOCK_SHIFT) * CSRD_WORD_BYTES;
}

/* The bytes of `count` particles that start a block, with their checksums. */
static inline int64_t csrd_blocks_size(int64_t count)
{
    return count * CSRD_PARTICLE_BYTES + (count + CSRD_BLOCK - 1) / CSRD_BLOCK * CSRD_WORD_BYTES;
}

static inline int64_t csrd_header_total_size(const csrd_header *header)
{
    return csrd_header_offset_of(header, 0) + csrd_blocks_size(header->particles);
}

void csrd_header_encode(const csrd_header *header, const csrd_crc *crc,
                        unsigned char bytes[CSRD_HEADER_BYTES]);

/* `bytes` starts a checkpoint of `size` bytes, and is padded with zeros if that is shorter. It
 * succeeds only if the header accounts for exactly that size. */
csrd_status csrd_header_decode(csrd_header *header, const csrd_crc *crc,
                               const unsigned char bytes[CSRD_HEADER_BYTES], int64_t size,
                               csrd_error *error);

#endif
