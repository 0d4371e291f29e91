/* How particles lie in memory: in chunks, each a structure of arrays. A tile, which is a block of
 * cells that one thread handles, keeps its particles in a list of them. */
#ifndef CSRD_LIB_CHUNK_H
#define CSRD_LIB_CHUNK_H

#include <stdbool.h>
#include <stdint.h>

/* Few enough that a chunk and its scratch arrays stay in the first-level cache between loops. */
#define CSRD_CHUNK 128

/* Vector loops take particles in groups of this many, so they may run past a chunk's last. */
#define CSRD_GROUP 16

static inline int csrd_round_up_to_groups(int count)
{
    return (count + CSRD_GROUP - 1) / CSRD_GROUP * CSRD_GROUP;
}

/* A particle's cell index is stored times this. x86 can scale an index by at most 8 as it loads, so
 * this lets it address arrays with 8 or 32 bytes a cell without a multiplication. */
#define CSRD_CELL_STRIDE 4
#define CSRD_LARGEST_WINDOW (UINT16_MAX / CSRD_CELL_STRIDE) /* cells, apart from one spare */

/* One vector for each particle of a chunk. */
typedef struct csrd_chunk_vectors {
    _Alignas(64) double along[3][CSRD_CHUNK];
} csrd_chunk_vectors;

/* The arrays are in the order that a step reads them. Tags, which pack an id and a species, come
 * last because a step with nothing attached does not read them. */
typedef struct csrd_chunk {
    csrd_chunk_vectors velocity;
    /* From binning until the collision is applied: the index of the particle's cell among those
     * that its tile overlaps, times CSRD_CELL_STRIDE. */
    uint16_t cell[CSRD_CHUNK];
    csrd_chunk_vectors position;
    uint64_t tag[CSRD_CHUNK];
} csrd_chunk;

/* The same in single precision, in the units of a csrd_packing. Cells are found afresh, so
 * positions are read first. */
typedef struct csrd_single_chunk {
    struct {
        _Alignas(64) int32_t along[3][CSRD_CHUNK];
    } position;
    struct {
        float along[3][CSRD_CHUNK];
    } velocity;
    uint32_t tag[CSRD_CHUNK]; /* its lower bits */
    uint16_t upper_tag[CSRD_CHUNK];
} csrd_single_chunk;

typedef union csrd_any_chunk {
    csrd_chunk doubles;
    csrd_single_chunk singles;
} csrd_any_chunk;

/* One bit for each particle of a chunk. */
typedef struct csrd_chunk_marks {
    uint64_t words[CSRD_CHUNK / 64];
} csrd_chunk_marks;

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "marks are read as words and in parts");

/* Marks the particles from `first` on whose `bits` are set; they must not straddle two groups. */
static inline void csrd_chunk_mark(csrd_chunk_marks *marks, int first, unsigned bits)
{
    typedef uint16_t group_marks __attribute__((may_alias));
    ((group_marks *)marks)[(unsigned)first / CSRD_GROUP] |=
        (uint16_t)(bits << (unsigned)first % CSRD_GROUP);
}

static inline bool csrd_chunk_has_marks(const csrd_chunk_marks *marks)
{
    return marks->words[0] | marks->words[1];
}

static inline bool csrd_chunk_is_marked(const csrd_chunk_marks *marks, int i)
{
    return marks->words[(unsigned)i / 64] >> (unsigned)i % 64 & 1;
}

static inline csrd_chunk_marks csrd_chunk_marks_in_either(csrd_chunk_marks a, csrd_chunk_marks b)
{
    return (csrd_chunk_marks){{a.words[0] | b.words[0], a.words[1] | b.words[1]}};
}

/* Marks the first `count` particles. */
static inline csrd_chunk_marks csrd_chunk_marks_below(int count)
{
    const uint64_t part = (UINT64_C(1) << (unsigned)count % 64) - 1;
    return (csrd_chunk_marks){{count < 64 ? part : UINT64_MAX, count < 64    ? 0
                                                               : count < 128 ? part
                                                                             : UINT64_MAX}};
}

/* Those of the marks that are on the first `count` particles. */
static inline csrd_chunk_marks csrd_chunk_marks_among(csrd_chunk_marks marks, int count)
{
    const csrd_chunk_marks real = csrd_chunk_marks_below(count);
    return (csrd_chunk_marks){{marks.words[0] & real.words[0], marks.words[1] & real.words[1]}};
}

/* Clears the highest mark, of which there must be one, and returns its index. It does not branch,
 * because marks fall at random. */
static inline int csrd_chunk_take_highest_mark(csrd_chunk_marks *marks)
{
    _Static_assert(CSRD_CHUNK == 128, "marks are two words");
    const uint64_t in_upper = -(uint64_t)(marks->words[1] != 0);
    const int bit = 63 - __builtin_clzll(marks->words[1] | (marks->words[0] & ~in_upper));
    marks->words[1] ^= UINT64_C(1) << bit & in_upper;
    marks->words[0] ^= UINT64_C(1) << bit & ~in_upper;
    return bit + (int)(64 & in_upper);
}

/* The same for the lowest, which is quicker to find on some processors. */
static inline int csrd_chunk_take_lowest_mark(csrd_chunk_marks *marks)
{
    const uint64_t in_upper = -(uint64_t)(marks->words[0] == 0);
    const int bit = __builtin_ctzll(marks->words[0] | (marks->words[1] & in_upper));
    marks->words[0] &= marks->words[0] - 1;
    marks->words[1] &= marks->words[1] + in_upper;
    return bit + (int)(64 & in_upper);
}

/* A particle outside any chunk. */
typedef struct csrd_particle {
    double position[3], velocity[3];
    uint64_t tag;
} csrd_particle;

static inline uint64_t csrd_tag(int64_t id, uint8_t species)
{
    return (uint64_t)id << 8 | species;
}

static inline int64_t csrd_tag_id(uint64_t tag)
{
    return (int64_t)(tag >> 8);
}

static inline uint8_t csrd_tag_species(uint64_t tag)
{
    return (uint8_t)tag;
}

#endif
