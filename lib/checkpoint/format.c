#include "checkpoint/format.h"

#include "fluid/fluid.h"

#include <inttypes.h>
#include <string.h>

/* As in PNG, the unprintable bytes reveal a transfer that took the file for text. */
static const unsigned char magic[CSRD_WORD_BYTES] = {0x89, 'C', 'S', 'R', 'D', '\r', '\n', 0x1a};

/* Offsets in the header. */
enum {
    VERSION = 8,
    RELEASE = 16,
    DESCRIPTION_BYTES = 24,
    PARTICLES = 32,
    DESCRIPTION_CHECKSUM = 40,
    CHECKSUM = 48
};

/* A checksum is a polynomial over the bits, modulo CRC-32's. Its highest bit is the constant term.
 */
static uint32_t times_x(uint32_t polynomial)
{
    return polynomial >> 1 ^ (polynomial & 1) * UINT32_C(0xedb88320);
}

static uint32_t product(uint32_t a, uint32_t b)
{
    uint32_t sum = 0;
    for (; a; a <<= 1, b = times_x(b))
        sum ^= (a >> 31) * b;
    return sum;
}

/* Each byte that follows multiplies a checksum by x^8. */
uint32_t csrd_crc_join(uint32_t first, uint32_t second, int64_t second_size)
{
    for (uint32_t power = UINT32_C(1) << (31 - 8); second_size > 0; second_size /= 2) {
        if (second_size % 2)
            first = product(first, power);
        power = product(power, power);
    }
    return first ^ second;
}

void csrd_crc_init(csrd_crc *crc)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t rest = byte;
        for (int later = 0; later < CSRD_WORD_BYTES; later++) {
            for (int bit = 0; bit < 8; bit++)
                rest = times_x(rest);
            crc->table[later][byte] = rest;
        }
    }
}

uint32_t csrd_crc_of(const csrd_crc *crc, uint32_t start, const unsigned char *bytes, int64_t size)
{
    uint32_t rest = ~start;
    for (; size >= CSRD_WORD_BYTES; size -= CSRD_WORD_BYTES, bytes += CSRD_WORD_BYTES) {
        uint64_t word = csrd_word_get(bytes) ^ rest;
        rest = 0;
#pragma GCC unroll 8
        for (int i = 0; i < CSRD_WORD_BYTES; i++)
            rest ^= crc->table[CSRD_WORD_BYTES - 1 - i][word >> 8 * i & 0xff];
    }
    for (; size > 0; size--)
        rest = rest >> 8 ^ crc->table[0][(rest ^ *bytes++) & 0xff];
    return ~rest;
}

void csrd_header_encode(const csrd_header *header, const csrd_crc *crc,
                        unsigned char bytes[CSRD_HEADER_BYTES])
{
    memcpy(bytes, magic, sizeof magic);
    csrd_word_put(bytes + VERSION, CSRD_FORMAT_VERSION);
    csrd_word_put(bytes + RELEASE, CSRD_RELEASE);
    csrd_word_put(bytes + DESCRIPTION_BYTES, (uint64_t)header->description_bytes);
    csrd_word_put(bytes + PARTICLES, (uint64_t)header->particles);
    csrd_word_put(bytes + DESCRIPTION_CHECKSUM, header->description_checksum);
    csrd_word_put(bytes + CHECKSUM, csrd_crc_of(crc, 0, bytes, CHECKSUM));
}

static csrd_status recognise(const csrd_crc *crc, const unsigned char *bytes, int64_t size,
                             csrd_error *error)
{
    if (size == 0)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "it is empty");
    if (memcmp(bytes, magic, size < CSRD_WORD_BYTES ? (size_t)size : sizeof magic) != 0)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "it is not a libcsrd checkpoint");
    if (size < CSRD_HEADER_BYTES)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "it is truncated, within its header");
    uint64_t version = csrd_word_get(bytes + VERSION);
    if (version > CSRD_FORMAT_VERSION)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT,
                         "it has the newer format version %" PRIu64
                         ", and libcsrd %s reads only version %d",
                         version, csrd_version(), CSRD_FORMAT_VERSION);
    if (version == 0 || csrd_word_get(bytes + CHECKSUM) != csrd_crc_of(crc, 0, bytes, CHECKSUM))
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT, "it is damaged: its header fails its checksum");
    return CSRD_OK;
}

csrd_status csrd_header_decode(csrd_header *header, const csrd_crc *crc,
                               const unsigned char bytes[CSRD_HEADER_BYTES], int64_t size,
                               csrd_error *error)
{
    CSRD_TRY(recognise(crc, bytes, size, error));
    uint64_t description_bytes = csrd_word_get(bytes + DESCRIPTION_BYTES);
    uint64_t particles = csrd_word_get(bytes + PARTICLES);
    if (description_bytes > UINT64_C(1) << 60 || particles > (uint64_t)CSRD_MOST_PARTICLES)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT,
                         "it claims an impossible size: %" PRIu64 " particles and %" PRIu64
                         " bytes of description",
                         particles, description_bytes);
    *header = (csrd_header){(int64_t)description_bytes, (int64_t)particles,
                            (uint32_t)csrd_word_get(bytes + DESCRIPTION_CHECKSUM),
                            csrd_word_get(bytes + RELEASE)};
    int64_t claimed = csrd_header_total_size(header);
    if (claimed != size)
        return CSRD_FAIL(error, CSRD_ERROR_FORMAT,
                         "it is %s: it has %" PRId64 " bytes, but its header claims %" PRId64,
                         size < claimed ? "truncated" : "too long", size, claimed);
    return CSRD_OK;
}
