#include "support/reseal.h"

uint64_t get_word(const unsigned char *bytes, size_t offset)
{
    uint64_t word = 0;
    for (int i = 7; i >= 0; i--)
        word = word * 256 + bytes[offset + i];
    return word;
}

void put_word(unsigned char *bytes, size_t offset, uint64_t word)
{
    for (int i = 0; i < 8; i++, word /= 256)
        bytes[offset + i] = word % 256;
}

static uint32_t crc32(uint32_t start, const unsigned char *bytes, size_t size)
{
    uint32_t crc = ~start;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc / 2 ^ crc % 2 * 0xedb88320;
    }
    return ~crc;
}

void reseal(unsigned char *bytes, size_t size)
{
    const size_t whole_block = 1024 * 49;
    if (size < AT_DESCRIPTION)
        return;
    uint64_t description = get_word(bytes, AT_DESCRIPTION_SIZE);
    if (description <= size - AT_DESCRIPTION) {
        uint32_t start = crc32(0, bytes + AT_DESCRIPTION, description);
        put_word(bytes, AT_DESCRIPTION_CHECKSUM, start);
        for (size_t at = AT_DESCRIPTION + description; at + 8 < size; at += whole_block + 8) {
            size_t block = size - at - 8 < whole_block ? size - at - 8 : whole_block;
            put_word(bytes, at + block, crc32(start++, bytes + at, block));
        }
    }
    put_word(bytes, AT_HEADER_CHECKSUM, crc32(0, bytes, AT_HEADER_CHECKSUM));
}
